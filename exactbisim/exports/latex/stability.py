"""Why the plant is stable: a norm in which a step contracts, or a quadratic form that decays."""

from fractions import Fraction

from exactbisim.certificate.types import Decay, Norm, QuadraticNorm
from exactbisim.exports.latex.margins import Margins
from exactbisim.exports.latex.markup import line, matrix, middle, place, side_by_side
from exactbisim.exports.latex.numbers import chain, equals
from exactbisim.model.exact import to_fraction
from exactbisim.rigorous.transform import Transform


def _definition(norm: Norm, key: str) -> list[str]:
    if isinstance(norm, QuadraticNorm):
        return [r"$\|x\| = \sqrt{x^\top P x}$ with", side_by_side([matrix("P", norm.P, f"{key}.P")], ".")]
    parts = [matrix(r"\operatorname{Re} T" if norm.T_imaginary else "T", norm.T, f"{key}.T")]
    if norm.T_imaginary:
        parts.append(matrix(r"\operatorname{Im} T", norm.T_imaginary, f"{key}.T_imaginary"))
    return [r"$\|x\| = \|T^{-1}x\|_1$ with", side_by_side(parts, ".")]


def contraction(margins: Margins, given: Norm, key: str) -> list[str]:
    norm, gamma, A = margins.norm, given.gamma, middle(margins.box, "A")
    lines = [r"\emph{Contraction.} Use the norm", *_definition(given, key)]
    lines.append(rf"Let $\gamma {equals(gamma)}$. Then $\|{A}x\| \le \gamma\|x\|$ for all $x$, because")
    if isinstance(norm, Transform) and (least := Transform.of(norm.real, norm.imaginary, margins.plant.A)):
        lines.append(
            line(chain(rf"\|T^{{-1}}{A}T\|_1", [to_fraction(least.gamma)], r"\gamma", gamma, is_value=True), ".")
        )
    else:
        lines.append(rf"exact elimination shows that $P \succ 0$ and $\gamma^2 P - {A}^\top P {A} \succeq 0$.")
    if not margins.box.radius:
        return [*lines, r"As $\gamma < 1$, $A$ is Schur stable.", ""]
    below = chain(r"\gamma + \alpha", [gamma, to_fraction(margins.alpha)], "1", Fraction(1), strict=True)
    lines += [r"With $\alpha$ the largest $\|A - \bar A\|$ within the radii,", line(below, ",")]
    return [*lines, "so $A$ is Schur stable.", ""]


def _loss(is_continuous: bool) -> tuple[str, str]:
    """What is shown of Q and λ, and what follows."""
    if is_continuous:
        loss = r"A_{\mathrm{c}}^\top Q + QA_{\mathrm{c}} + 2\lambda Q \prec 0"
        return loss, r"with no input $\|x\|_Q$ falls at least as fast as $\exp(-\lambda t)$"
    return r"(1 - \lambda)^2 Q - A^\top QA \succ 0", r"$\|Ax\|_Q \le (1 - \lambda)\|x\|_Q$"


def decay(found: Decay, is_continuous: bool, key: str) -> list[str]:
    loss, effect = _loss(is_continuous)
    return [
        r"\emph{Decay.} Let $\|x\|_Q = \sqrt{x^\top Qx}$, where",
        side_by_side([matrix("Q", found.P, key), rf"$\lambda {equals(found.rate)}$"], "."),
        rf"Cholesky factors, with their rounding errors bounded, show that $Q \succ 0$ and ${loss}$.",
        f"So {effect}, and $A$ is Schur stable.",
    ]


def decay_by_parts(is_continuous: bool) -> list[str]:
    loss, effect = _loss(is_continuous)
    return [
        rf"\emph{{Decay.}} For each part, {place('proof.decay')} has a matrix $Q \succ 0$ and a rate $\lambda > 0$.",
        rf"Cholesky factors, with their rounding errors bounded, show that ${loss}$ within the radius of each corner.",
        r"That condition is convex, so it holds for each plant of the part.",
        rf"With $\|x\|_Q = \sqrt{{x^\top Qx}}$, it follows that {effect}, and $A$ is Schur stable.",
    ]
