"""exactbisim's own paper method passes the oracle, with which it shares no computation."""

from fractions import Fraction

import pytest

import exactbisim as eb
from exactbisim.oracle.cases import oracle_cases


@pytest.mark.parametrize("case", oracle_cases(seed=0, count=200), ids=str)
def test_certify_passes(case):
    request = case.request
    data = request["exact"]
    is_real = all(y == "0" for row in data["T_imaginary"] for y in row)
    T = [[f"{x} + ({y})*I" for x, y in zip(*rows)] for rows in zip(data["T"], data["T_imaginary"])]
    result = eb.certify(
        eb.System(A=data["A"], B=data["B"], U=data["U"]),
        method="paper",
        transform=data["T"] if is_real else T,
        gamma=data["gamma"],
        classes=request["z"] + 1 if "z" in request else None,
    )
    assert result.verdict == "separated"
    claim = result.certificate["claim"]
    blocks = [[word[0] for word in block] for block in claim["blocks"]]
    answer = {**result.summary["paper"], "classes": result.summary["classes"], "blocks": blocks}
    if is_real:
        answer["radius"] = claim["radius"]
    elif isinstance(kappa := answer["kappa"], dict):  # moduli are only bounded, so κ comes as an enclosure
        answer["kappa"] = case.expected["kappa"]
        assert Fraction(kappa["lower"]) <= Fraction(answer["kappa"]) <= Fraction(kappa["upper"])
    case.check(answer)
