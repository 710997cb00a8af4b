"""An entry is taken for a rational only with a proof."""

import random
from fractions import Fraction as F

import mpmath as mp
import pytest

import exactbisim as eb
from exactbisim.model.expressions.forms import TooLarge
from exactbisim.model.expressions.identities import _form, is_equal
from exactbisim.model.expressions.parser import parse
from exactbisim.model.expressions.terms import fold
from exactbisim.model.expressions.values import Term
from exactbisim.model.limits import Refusal

IDENTITIES = {
    "cos(pi/7) - cos(2*pi/7) + cos(3*pi/7)": F(1, 2),
    "cos(2*pi/5) - sqrt(5)/4": F(-1, 4),
    "cosd(20)*cosd(40)*cosd(80)": F(1, 8),
    "sind(1)^2 + sind(89)^2": 1,
    "tan(pi/8) - sqrt(2)": -1,
    "cos(2*pi*50/300)": F(1, 2),
    "sqrt(3 + 2*sqrt(2)) - sqrt(2)": 1,
    "(sqrt(5) + 2)^(1/3) - (sqrt(5) - 2)^(1/3)": 1,
    "((1 + sqrt(5))/2)^10 + ((1 - sqrt(5))/2)^10": 123,
    "5200/(sqrt(2/3)*3300)*sqrt(6)": F(52, 11),
    "sqrt(1 + pi)*sqrt(1 + pi) - pi": 1,
    "sqrt(4*pi^2)/pi": 2,
    "(1 + pi)/(2 + 2*pi)": F(1, 2),
    "abs(1 - sqrt(2)) - sqrt(2)": -1,
    "exp(-log(2))": F(1, 2),
    "exp(35*log(0.9))": F(9, 10) ** 35,
    "exp(log(1 + pi)) - pi": 1,
    "log(exp(2)*sqrt(exp(1)))": F(5, 2),
    "log(6) - log(2) - log(3)": 0,
    "log10(1e-300)": -300,
    "10^log10(3)": 3,
    "(2^sqrt(2))^sqrt(2)": 4,
    "exp(pi)*exp(1 - pi)/exp(1)": 1,
    "cosh(2)^2 - sinh(2)^2": 1,
    "tanh(log(3))": F(4, 5),
    "sin(2)/(sin(1)*cos(1))": 2,
    "cos(atan(3/4))": F(4, 5),
    "sin(2*acos(0.6))": F(24, 25),
    "sin(asin(0.3))": F(3, 10),
    "acos(-1/2)/pi": F(2, 3),
    "asin(sqrt(2)/2)/pi": F(1, 4),
}
NEARLY_RATIONAL = [
    "sin(log(1 + exp(-400)))",
    "abs(log(1 + exp(-400)) - exp(-500)) + log(1 + exp(-400)) - exp(-500)",
    "log(tanh(200)) + exp(-500)",
    "exp(log(1 + exp(-400))^2)",
    "(1 + sqrt(2))^900 - 2*((1 + sqrt(2))^900/2 + (1 - sqrt(2))^900/2)",
    "(sqrt(2) - 1)^900",
    "(1 - cos(pi/7))^300",
    "(sqrt(2 + sqrt(2)) - 1.85)^100",
    "asin(1/2 + exp(-400))/pi",
    "exp(-99999)*(1 + pi)^30*(1 + log(2))^30*sqrt(1 + log(3))^60",
    "log((2^9999*exp(-6931))^6)*exp(-99999)",
]


def value_of(written):
    return fold(parse(written).tree, {})


@pytest.mark.parametrize("written", IDENTITIES)
def test_an_identity_is_proved(written):
    assert value_of(written) == IDENTITIES[written]


@pytest.mark.parametrize("written", NEARLY_RATIONAL)
def test_a_near_miss_stays_a_term(written):
    assert isinstance(value_of(written), Term)


@pytest.mark.parametrize(
    ("entry", "verdict"),
    [("1/4 + y", "unstable"), ("1 + y", "unstable"), ("5/4 - y", "separated"), ("7/4 - y", "connected")],
)
def test_a_tiny_value_that_is_magnified_gives_the_true_verdict(entry, verdict):
    system = eb.System(A=[[entry]], U=[0, 1], parameters={"y": "exp(400)*sin(log(1 + exp(-400)))"})
    assert eb.certify(system).verdict == verdict


def real(x):
    return mp.mpf(x.numerator) / x.denominator


def term_by_mpmath(value):
    if not isinstance(value, Term):
        return real(value)
    special = {"pi": lambda: +mp.pi, "sum": lambda *x: mp.fsum(x), "product": lambda *x: mp.fprod(x), "abs": abs}
    special |= {"inverse": lambda x: 1 / x, "root": mp.power}
    return (special.get(value.op) or getattr(mp, value.op))(*map(term_by_mpmath, value.args))


def form_by_mpmath(form):
    def power(base, e):
        if base.kind in ("integer", "pi", "turn"):
            return mp.expjpi(e) if base.kind == "turn" else mp.power(base.of or mp.pi, e)
        if base.kind == "power":
            return mp.power(*map(form_by_mpmath, base.of)) ** e
        of = mp.re(form_by_mpmath(base.of))
        if base.kind in ("exp", "cis"):
            return (mp.exp if base.kind == "exp" else mp.expj)(e * of)
        return (of if base.kind == "root" else abs(of) if base.kind == "abs" else getattr(mp, base.kind)(of)) ** e

    top, bottom = (
        mp.fsum(real(c) * mp.fprod(power(base, real(e)) for base, e in monomial) for monomial, c in side)
        for side in (form.top, form.bottom)
    )
    return top / bottom


def random_entry(rng, depth):
    if not depth:
        return rng.choice(["1", "2", "6", "(1/2)", "(-3/4)", "(-1)", "pi", "(pi/6)", "(-5*pi/4)", "sqrt(3)", "log(2)"])
    a, b = (random_entry(rng, rng.randrange(depth)) for _ in range(2))
    calls = "sqrt exp log abs sin cos tan asin acos atan sinh cosh tanh".split()  # noqa: SIM905
    shapes = [f"({a} {sign} {b})" for sign in "+-*/^"] * 2 + [f"({a})^{e}" for e in ("2", "-3", "(2/3)", "(-1/2)")]
    return rng.choice(shapes + [f"{name}({a})" for name in calls])


def check_random_entries(seed, count):
    rng, compared = random.Random(seed), 0
    for _ in range(count):
        written = random_entry(rng, 5)
        try:
            term = value_of(written)
            form = _form(term)
        except (Refusal, TooLarge):
            continue
        with mp.workdps(400):
            truth = term_by_mpmath(term)
            if isinstance(term, Term) and 1e-20 < abs(truth) < 1e20:
                assert abs(form_by_mpmath(form) - truth) < 1e-60, written
                assert not is_equal(term, F(int(truth * 10**90) + 2, 10**90)), written
                compared += 1
    return compared


def test_a_form_has_the_value_of_its_term_and_equals_no_rational_beside_it():
    assert check_random_entries(0, 1000) > 400
