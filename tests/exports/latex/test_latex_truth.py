"""What the LaTeX prints is true."""

import operator
import re
from collections import defaultdict
from fractions import Fraction
from itertools import combinations, product

import mpmath
import pytest
from exports.exported import NAMES, VERSION_2, comparisons, record, source, value
from hypothesis import given
from hypothesis import strategies as st
from sympy import I, Matrix, Rational, sympify

import exactbisim as eb
from exactbisim.exports.latex.document import latex
from exactbisim.exports.latex.numbers import chain, exact

HOLDS = {r"\le": operator.le, r"\ge": operator.ge, "<": operator.lt, "=": operator.eq}
long_numbers = st.builds(
    lambda top, bottom, power: Fraction(top, bottom) * Fraction(10) ** power,
    st.integers(0, 10**40),
    st.integers(1, 10**40) | st.sampled_from([1, 8, 2**70, 10**9]),
    st.integers(-40, 40),
)


def numeric(tex):
    found = [(value(left), relation, value(right)) for left, relation, right in comparisons(tex)]
    return [triple for triple in found if None not in triple]


@given(long_numbers, st.booleans(), st.booleans())
def test_a_number_reads_back(number, negative, decimal):
    number = -number if negative else number
    assert value(exact(number, decimal)) == number


@given(st.lists(long_numbers, min_size=1, max_size=4), st.integers(0, 100))
def test_rounding_is_outward_and_keeps_any_gap(terms, places):
    least = sum(terms) + (sum(terms) + 1) / 10**places
    (_, _, above), (_, _, below), _ = comparisons(f"${chain('L', terms, 'R', least, strict=True)}$")
    assert all(value(printed) >= term for printed, term in zip(above.split("+"), terms, strict=True))
    assert value(above) < value(below) <= least


def test_a_tie_is_printed_exactly_or_not_at_all():
    third = Fraction(10**20 + 1, 3 * 10**20)
    (_, _, above), (_, _, below), _ = comparisons(f"${chain('L', [third, Fraction(1)], 'R', third + 1)}$")
    assert value(above) == value(below) == third + 1
    long = Fraction(3**900, 7**500)
    assert chain("L", [long, long], "R", 2 * long).startswith(r"L \le R \quad")


def test_a_false_inequality_is_never_printed():
    with pytest.raises(ArithmeticError):
        chain("L", [Fraction(2)], "R", Fraction(1))


@pytest.mark.parametrize("name", NAMES)
def test_every_comparison_of_numbers_is_true(name):
    tex = latex(source(name))
    triples = numeric(tex)
    assert [triple for triple in triples if not HOLDS[triple[1]](triple[0], triple[2])] == []
    assert triples or record(name)["claim"]["kind"] != "bisimulation"
    assert tex.isascii()
    assert len(tex) < 12_000


@pytest.mark.parametrize("rule", ["determinant", "cyclic", "periodic", "cover", "filter", "trace on a subspace"])
def test_each_kind_of_link_is_written(rule):
    words = {"determinant": "the whole space", "cyclic": "the least such", "periodic": r"^\infty", "cover": "covers[0]"}
    words |= {"filter": "filters[0]", "trace on a subspace": "volumes[0]"}
    assert [kind for kind in words if words[kind] in latex(source(rule))] == [rule]


def test_a_tiny_gap_gets_its_digits():
    gaps = [right - left for left, _, right in numeric(latex(source("tiny gap, paper"))) if left > 0.1]
    assert min(gaps) < Fraction(1, 10**29)
    assert value(re.search(r"\$A = (.*?)\$", latex(source("tiny gap")))[1]) == Fraction(1, 2) - Fraction(1, 10**30)


class Meanings:
    """The quantities that a page names, from their definitions and with none of the checker's code."""

    def __init__(self, certificate):
        self.claim, self.proof = certificate["claim"], certificate["proof"]
        self.A, B, U = (Matrix(certificate["system"][key]) for key in "ABU")
        self.digits, self.k = [B * U.row(u).T for u in range(U.rows)], self.claim["depth"]
        self.r, self.gamma, norm = (
            Rational(self.claim["radius"]),
            Rational(self.claim["contraction"]),
            self.claim["norm"],
        )
        self.P = Matrix(norm["P"]) if "P" in norm else None
        if self.P is None:
            self.T = Matrix(norm["T"]) + I * Matrix(norm.get("T_imaginary", self.A * 0))

    def norm(self, x):
        return (x.T * self.P * x)[0] ** Rational(1, 2) if self.P else (self.T.inv() * x).expand().norm(1)

    def closure(self):
        return self.gamma * self.r + max(self.norm(self.A**self.k * d) for d in self.digits)

    def needed(self, a, m):
        row, total = a.T * self.A**m, 0
        for _ in range(m, self.k):
            heights = [(row * d)[0] for d in self.digits]
            row, total = row * self.A, total + max(heights) - min(heights)
        if "paper" in self.claim:
            d = self.claim["paper"]["d_k"]
            return total + Rational(d["lower"] if isinstance(d, dict) else d) * max(map(abs, a))
        return total + 2 * self.r * (a.T * self.P.inv() * a)[0] ** Rational(1, 2)

    def heights(self):
        found, differences = defaultdict(list), sorted({tuple(d - e) for d, e in product(self.digits, repeat=2)})

        def walk(entry, m, p):
            if entry >= 0:
                a = Matrix(self.proof["cuts"][entry]["direction"])
                return found[m, tuple(a)].append(abs(a.dot(p)))
            for child, delta in zip(self.proof["branches"][-1 - entry], differences):
                walk(child, m + 1, p + self.A**m * Matrix(delta))

        pairs = (pair for both in combinations(self.claim["blocks"], 2) for pair in product(*both))
        for entry, (w, v) in zip(self.proof["pairs"], pairs):
            steps = [self.A**i * (self.digits[a] - self.digits[b]) for i, (a, b) in enumerate(zip(w, v))]
            walk(entry, len(w), sum(steps[1:], steps[0]))
        return found


@pytest.mark.parametrize(
    "name",
    [
        "example4-25",
        "example4-sharp",
        "example2-printed-paper",
        "tiny gap, paper",
        "complex",
        "skew",
        "deep blocks",
        "branches",
        "box",
        "irrational, paper",
    ],
)
def test_the_numbers_bound_what_they_are_said_to(name):
    tex, meaning = latex(source(name)), Meanings(record(name))
    ((closure, radius),) = re.findall(r"\\gamma r \+ .*? \\le (.*?) \\le (.*?) (?:\\le|=) r\$", tex)
    assert meaning.closure() <= value("+".join(closure.split("+")[:2]))
    assert value(radius) <= meaning.r
    cases = re.findall(r"\$m = (\d+)\$, \$a = \(?(.*?)\)?\$.*?g \\le (.*?) \\le (.*?) \\le \|a", tex)
    heights = meaning.heights()
    assert len(cases) == min(8, len(heights))
    for m, direction, above, below in cases:
        a = Matrix([value(x) for x in direction.split(",")])
        assert meaning.needed(a, int(m)) <= value(above)
        assert value(below) <= min(heights[int(m), tuple(a)])


def test_the_paper_numbers_of_example_4():
    tex = latex(source("example4-5"))
    assert all(
        words in tex for words in ("$k = 3$", "$d_k = 3/8$", "$l_k = 1/64$", r"$\kappa = 80/7$", "with 5 classes")
    )


def test_an_irrational_kappa_is_enclosed():
    low, high = map(value, re.search(r"\$([\d.]+) \\le \\kappa \\le ([\d.]+)\$", latex(source("complex"))).groups())
    assert low <= Fraction(80, 11) <= high  # 2·2·1/(1 − 0.45)
    stretch = value(re.search(r"AT\\\|_1 \\le ([\d.]+)", latex(source("complex")))[1])
    assert 0 <= float(stretch) - mpmath.sqrt(0.18) < 1e-3


def test_a_box_pays_for_its_radii():
    tex = latex(source("scalar box"))
    gamma, alpha = map(value, re.search(r"\\gamma \+ \\alpha \\le (.*?) \+ (.*?) < 1", tex).groups())
    *_, spill, beta = map(value, re.search(r"\\beta \\le (.*?) \\le", tex)[1].split("+"))
    assert gamma >= Fraction(1, 4)
    assert alpha >= Fraction(1, 1000)
    assert spill >= Fraction(1, 1000) * Fraction(4, 3)
    assert beta >= Fraction(1, 100)


def test_determinants_are_bounded_from_below():
    assert 0.5 <= value(re.search(r"0\.5 \\le ([\d.]+) \\le \|\\det", latex(source("determinant")))[1]) <= 0.5**0.5
    assert r"0.25 \le 0.49 \le (\det A|_V)^2" in latex(source("cyclic"))


def test_the_images_of_polyhedra_are_bounded_as_printed():
    east = product((Fraction(5, 9), Fraction(13, 9)), (Fraction(-1, 9), Fraction(1, 9)))
    first = [x / 4 - 3 * y / 20 + 1 for x, y in east]
    line = re.search(r"\$u_\{0\}\$ sends \$X_\{0\}\$ into \$X_\{0\}\$.*", latex(source("example4-boxes")))[0]
    bounds = {left.replace(" ", ""): value(right) for left, _, right in comparisons(line)}
    assert (bounds["y_{1}"], bounds["-y_{1}"]) == (max(first), -min(first))


@pytest.mark.parametrize("name", ["example4-25", "example2-drawn", "deep blocks", "certificate-v1-polyhedra-irregular"])
def test_the_table_is_the_machine(name):
    machine = source(name).machine()
    rows = [row.split(" & ") for row in re.findall(r"^(\d+ & .*) \\\\$", latex(source(name)), re.M)]
    expected = [[i, *(machine.step(i, u) for u in machine.inputs)] for i in range(machine.class_count)]
    assert [list(map(int, [row[0], *row[2:]])) for row in rows] == expected


def test_too_many_classes_get_a_formula():
    machine, tex = source("trillion").machine(), latex(source("trillion"))
    assert f"5^{{18}} = {machine.class_count}$" in tex
    assert r"$5^{17}\, b + \lfloor i/5 \rfloor$" in tex
    assert machine.step(10**12, [0, 1]) == 5**17 * 2 + 10**12 // 5


@pytest.mark.parametrize("name", ["room", "motor", "room, often", "irrational, paper"])
def test_the_plant_comes_first_and_its_enclosure_in_the_proof(name):
    proposition, proof = latex(source(name)).split(r"\begin{proposition}")[1].split(r"\begin{proof}")
    assert not re.search(r"rad|\\bar|\\texttt|\\approx|10\^", proposition)
    assert r"\cite{FanTarraf2015}" in proposition and r"\label{prop:" in proposition
    assert "Enclosure." in proof or "Decay." in proof


def test_the_room_is_stated_as_it_was_given():
    tex = latex(source("room"))
    assert r"A_{\mathrm{c}} = \begin{bmatrix} -1/1200 & 1/2400 \\ 1/9000 & -1/6000 \end{bmatrix}" in tex
    assert "$h = 3600$" in tex and r"\label{prop:heated-room}" in tex


def test_only_the_trace_speaks_of_shorter_sampling_times():
    assert [name for name in VERSION_2 if "every shorter sampling time" in latex(source(name))] == [
        "trace",
        "trace on a subspace",
    ]
    assert r"A_{\mathrm{c}}|_V \le 0.6 \le 0.6931 \le \ln 2" in latex(source("trace on a subspace"))
    between = value(re.search(r"_V \\le (.*?) \\le \\ln 2", latex(source("trace")))[1])
    with mpmath.workdps(50):
        assert Fraction(record("trace")["system"]["continuous"]["dt"]) <= between < Fraction(str(mpmath.ln(2)))


def test_a_reduced_model_has_letters_of_its_own_and_pays_for_the_disturbance():
    tex = latex(source("reduced"))
    small = tex[tex.index("Contraction.") : tex.index("The classes of the plant.")]
    assert not re.search(r"(?<![a-zA-Z\\])[ABxX](?![a-z])", small)
    assert r"\beta \le 1/5 + 1/3 + 1/20 \le 3/5 = r" in small  # γr = 0.6/3, |Λ·Γu| = 1/3 and ε = 0.05
    assert " bounded open" in tex and " unbounded open" in latex(source("unbounded"))


def test_a_filter_is_not_overloaded():
    """With a = 0.27 the one tap is 1/a, an error is at most 1/2, and steps up to 3 round anything up to 7/2."""
    assert r"$L \le 50/27 \le 7/2 \le M$" in latex(source("filter"))


@pytest.mark.parametrize(
    ("inputs", "shown"),
    [
        (list(product([-1, 0, 1], repeat=3)), r" \in \{-1,0,1\}^{3}"),
        (list(product([0, 1], range(9))), r" \in \{0,1\} \times \{0,1,\dots,8\}"),
        (list(product([-1, 0, 1], repeat=3))[1:], ""),
        ([[x * x] for x in range(17)], ""),
    ],
)
def test_many_inputs_are_given_by_their_levels_where_those_say_it_all(inputs, shown):
    result = eb.certify(eb.System(A="0.9", B=[[1] * len(inputs[0])], U=inputs))
    assert f"$u_j{shown}$, the rows of" in latex(source(result.certificate)).replace(r"\penalty500\relax ", "")


def test_algebraic_entries_are_stated_as_given_and_their_field_in_the_proof():
    proposition, proof = latex(source("golden")).split(r"\begin{proof}")
    assert r"\varphi = \dfrac{1 + \sqrt{5}}{2}" in proposition
    low, high = map(value, re.search(r"between\s\$(.*?)\$ and \$(.*?)\$", proof).groups())
    printed = (
        re.search(r"\$([^$]*theta[^$]*) = 0\$", proof)[1].replace(r"\theta", "t").replace("{", "").replace("}", "")
    )
    polynomial = sympify(re.sub(r"(\d)t", r"\1*t", printed))
    assert polynomial.subs("t", low) * polynomial.subs("t", high) < 0
