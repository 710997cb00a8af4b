"""A short certificate that asks for absurd work or memory is refused before the work is begun."""

import json
import random
import tracemalloc
from itertools import count, product

import pytest
from checker.handmade import HAIR, cells, connected, cover, cut, l1, link, verdict
from checker.handmade_plants import by_filter, by_volume

from exactbisim.checker import main
from exactbisim.checker.reading import Rejected

LONG = "9" * 99_999


def drawing(boxes, a="1/2", extent=10):
    covers = [cover(f"{extent} {extent}", {(0, 0): boxes}, "1 0; 0 1")]
    return connected(f"{a} 0; 0 {a}", "0 0", covers=covers, gamma="1/2")


def with_entry(certificate, key, entry):
    certificate["system"][key][0][0] = entry
    return certificate


def many_states():
    rng = random.Random(0)
    P = [[str(rng.randrange(10**500) if i == j else 0) for j in range(60)] for i in range(60)]
    return connected(";".join(["0 " * 60] * 60), "0 " * 60, norm={"kind": "quadratic", "P": P}, gamma="1/2")


def long_sum():
    steps = link("periodic", *[(0, 1)] * 5000, period=1)
    return with_entry(
        connected(";".join(["0 " * 20] * 20), "0; 1", steps, B=";".join("1" * 20), gamma="1/2"), "B", LONG
    )


def many_differences():
    U = ";".join(str(i * i) for i in range(9000))
    return cells(10**9, U=U, blocks=[[[0]], [[u] for u in range(1, 9000)]], branches=[[0]])


def many_branches():
    blocks = [[list(word)] for word in product((0, 1), repeat=8)]
    pairs = len(blocks) * (len(blocks) - 1) // 2
    certificate = cells("1/2", depth=9, blocks=blocks, pairs=list(range(-pairs, 0)), branches=[[0, 0, 0]] * pairs)
    certificate["claim"]["radius"] = f"{LONG}/{3**9 // 2}"
    return with_entry(certificate, "B", LONG)


def deep_branches():
    """A full tree whose numbers are short at its root and long at its leaves."""
    size = 3**11 // 2
    branches = [[-1 - child if child < size else 0 for child in range(3 * i + 1, 3 * i + 4)] for i in range(size)]
    return with_entry(cells("1/2", depth=12, pairs=[-1], branches=branches), "A", f"1/{LONG[:2000]}")


def many_cases():
    classes = [{"name": "", "polyhedra": [[{"a": ["1"], "relation": "<", "b": "1"}] * 9500]}]
    return connected("1", "0", gamma="1/2") | {
        "claim": {"kind": "polyhedra", "classes": classes, "transitions": [[0]]},
        "proof": {"points": [[["0"]]], "disjoint": [], "images": [[[[0]]]]},
    }


def many_cells():
    """Forty coordinates with two cells each."""
    p, certificate = 40, by_filter()
    found = {"frame": [["0"]] * p, "basis": [["0"] * p], "grid": [["-1", "0", "1"]] * p}
    found |= {"taps": [["0"] * p] * p, "inverse": [["0"]] * p}
    certificate["proof"]["filters"][0] |= found
    return certificate


def many_steps():
    """The steps and the channels are short lists, but the table of each step's channels is not."""
    m, size = 4000, 5000
    U = "; ".join(f"{u}" + " 0" * (m - 1) for u in range(2))
    certificate = by_filter(U=U, B="1" + " 0" * (m - 1), frame="1" + " 0" * (m - 1))
    certificate["proof"]["filters"][0] |= {"grid": [["0"] * (size + 1)], "steps": [[0, 0]] * size}
    return certificate


ABSURD = {
    "depth": lambda: cells("1/2", depth=10**9, terms=1, cuts=[cut(1, 1)]),
    "refinements": lambda: cells("1/2", refinements=10**9),
    "terms of the closure": lambda: cells("1/2", "0.3", depth=10**7),
    "terms of a cut": lambda: cells("1/2", depth=10**7, terms=1),
    "l_k": lambda: cells(
        "1/2", "0.3", norm=l1(1), depth=10**7, terms=1, paper=dict.fromkeys(["d_k", "l_k", "kappa"], "1"), closest=[]
    ),
    "a word": lambda: cells("1/2", depth=99, blocks=f"{'0' * 65} | {'1' * 65}"),
    "digits": lambda: with_entry(cells("1/2"), "B", LONG + "99"),
    "a long number times many inputs": lambda: with_entry(
        connected("0", ";".join("1" * 15_000), gamma="1/2"), "B", LONG
    ),
    "a long denominator under many inputs": lambda: with_entry(
        connected("0", ";".join("1" * 50_000), gamma="1/2"), "U", f"1/{LONG}"
    ),
    "a long number to a power": lambda: with_entry(
        connected("1/2", "0; 1", link("periodic", *[(0, 1)] * 2000, period=1), norm=l1(1)), "A", f"1/{LONG[:9999]}"
    ),
    "a long number in a long sum": long_sum,
    "states": many_states,
    "a wide box": lambda: drawing("0 0 9000000 1"),
    "many boxes": lambda: drawing(";".join(["0 0 100000 1"] * 200)),
    "a box far away": lambda: drawing(f"{10**4000} 0 {10**4000 + 10**5} 1"),
    "a wide preimage": lambda: drawing("0 0 1 1", "1/100000000", 10**9),
    "the cells of a grid": many_cells,
    "the steps of a filter": many_steps,
    "the rows of a basis": lambda: by_volume("0.9", "1", basis=";".join("1" * 4000)),
}


def refusal(certificate, steps):
    """The rule that rejects it within so many of the checker's steps and 64 MiB."""
    ticks = count()

    def tick():
        assert next(ticks) < steps

    tracemalloc.start()
    try:
        with pytest.raises(Rejected) as caught:
            main.check_certificate(certificate, tick)
        assert tracemalloc.get_traced_memory()[1] < 2**26
    finally:
        tracemalloc.stop()
    return caught.value.args[0]


@pytest.mark.parametrize("what", ABSURD)
def test_it_is_refused_at_once(what):
    assert refusal(ABSURD[what](), 500) == "limit"


@pytest.mark.parametrize("make", [many_branches, deep_branches, many_cases])
def test_what_waits_to_be_checked_counts_as_memory(make):
    assert refusal(make(), 500_000) == "limit"


def test_differences_are_not_listed_for_a_branch_too_short_to_hold_them():
    assert refusal(many_differences(), 500) == "format"


def test_large_claims_with_short_proofs_are_accepted():
    assert verdict(cells("1/4", "0.1", depth=10**7, terms=1, cuts=[cut(1, 1)], refinements=10**7)) == "accepted"
    assert verdict(cells(HAIR, depth=200, terms=0)) == "accepted"
    certificate = cells("1/2")
    certificate["claim"]["radius"] = f"{LONG[:5000]}/1{'0' * 5000}"
    assert f"radius {certificate['claim']['radius']})" in main.check_certificate(certificate)


def test_a_file_past_the_limit_is_not_parsed(tmp_path, monkeypatch, capsys):
    file = tmp_path / "large.json"
    monkeypatch.setattr(main, "MAX_BYTES", file.write_text(json.dumps(cells("1/2"))) - 1)
    assert main.run_checker([str(file)]) == 2
    assert "rule 'limit'" in capsys.readouterr().out
