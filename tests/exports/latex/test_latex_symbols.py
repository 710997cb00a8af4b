"""A user's entries mean on the page what they mean in the file, and their letters mean nothing else."""

import re
from fractions import Fraction

import pytest
from exports.exported import source, with_parameters
from hypothesis import assume, given
from hypothesis import strategies as st

from exactbisim.exports.latex.document import latex
from exactbisim.exports.latex.expressions import Typesetter
from exactbisim.exports.latex.symbols import clear_of
from exactbisim.model.expressions.parser import FUNCTIONS

VALUES = {"a": Fraction(3), "b": Fraction(-5), "c": Fraction(7, 2)}
expressions = st.recursive(
    st.sampled_from([*VALUES, "1", "2", "13"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from([" + ", " - ", "*", "/"]), inner).map("".join),
        inner.map("({})".format),
        inner.map("(-{})".format),
        inner.map("({})^2".format),
    ),
    max_leaves=8,
)


def typeset(expression, *names):
    return clear_of(Typesetter(names, sampled=False)(expression), ())


def evaluated(python):
    exact = re.sub(r"\d+", r"Fraction(\g<0>)", python.replace("^", "**"))
    return eval(exact, {"Fraction": Fraction, "dfrac": Fraction} | VALUES)


@given(expressions)
def test_an_expression_keeps_its_value(expression):
    try:
        meant = evaluated(expression)
    except ZeroDivisionError:
        assume(False)
    python = re.sub(r"\\left|\\right", "", typeset(expression, *VALUES)).replace("}{", ",")
    python = re.sub(r"\\,|\\cdot", "*", python).translate(str.maketrans("{}", "()", "\\"))
    assert evaluated(python) == meant


@pytest.mark.parametrize(
    ("expression", "tex"),
    [
        ("-1/(R_load*C1)", r"-\dfrac{1}{R_{\mathrm{load}} \cdot C_{1}}"),
        ("2*pi*omega0", r"2\,\pi\,\omega_{0}"),
        ("0.49 +/- 2%", r"0.49 \pm 2\,\%"),
        ("Mass*2e-9", r"\mathrm{Mass} \cdot 2 \times 10^{-9}"),
        ("Vdc^2/Ts", r"\dfrac{{V_{\mathrm{dc}}}^{2}}{T_{s}}"),
        ("(3 - sqrt(5))/2", r"\dfrac{3 - \sqrt{5}}{2}"),
        ("cosd(τ/2)", r"\cos\left({\left(\dfrac{\tau}{2}\right)}^\circ\right)"),
    ],
)
def test_entries_are_set_as_mathematics(expression, tex):
    assert typeset(expression, "R_load", "C1", "omega0", "Mass", "Vdc", "Ts", "τ") == tex


def test_every_function_is_set_in_its_own_way():
    assert len({typeset(f"{function}(2)") for function in FUNCTIONS}) == len(FUNCTIONS)


def test_two_parameters_never_look_alike():
    names = ["a1", "a_1", "alpha", "α", "A", "Α"]
    assert len({typeset(name, *names) for name in names}) == len(names)


def letters(tex):
    formulas = " ".join(re.findall(r"\$([^$]*)\$", tex))
    return re.findall(
        r"\\[a-zA-Z]+|[a-zA-Z]", re.sub(r"\\(text\w*|math\w+|operatorname|begin|end)\{.*?\}", " ", formulas)
    )


@pytest.mark.parametrize("name", ["room", "room, paper", "example4-25", "cover", "filter", "reduced", "halves-open"])
def test_a_parameter_has_its_letter_to_itself(name):
    names = [*"PRbABkuxrKjwhTSiq", "gamma", "α", "lambda", "Lambda"]
    plain, tex = latex(source(name)), latex(with_parameters(names, name))
    used = letters(tex)
    assert [used.count(letter) for letter in ("P", "R", "b", "A", "x", r"\gamma", r"\alpha")] == [2, 1, 1, 1, 1, 1, 1]
    before, after = (letters(text[text.index(r"\begin{proof}") :]) for text in (plain, tex))
    assert not set(after) & {*names, r"\gamma", r"\alpha", r"\lambda", r"\Lambda"}
    # The proof is the same but for an exchange of letters, one for one.
    assert len(set(zip(before, after, strict=True))) == len(set(before)) == len(set(after))


def test_the_motor_keeps_its_letters():
    tex = latex(source("motor"))
    assert all(
        words in tex for words in (r"-\dfrac{B}{J} & \dfrac{k}{J}", "$k = 0.05$", "$x^+ = Ax + Gu$", "Let $N = ")
    )
