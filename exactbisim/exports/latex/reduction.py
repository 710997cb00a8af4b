"""The steps that lead from a large plant to a small system in y = Cx, and from the classes of that back."""

from flint import fmpq

from exactbisim.certificate.types import Certificate, Ellipsoid, Reduction
from exactbisim.exports.latex import plant, stability
from exactbisim.exports.latex.markup import counted, line, matrix, side_by_side
from exactbisim.exports.latex.numbers import chain, equals
from exactbisim.exports.latex.symbols import exchanged
from exactbisim.model.exact import to_flint, to_fraction
from exactbisim.rigorous.norms import Quadratic


def of_small_system(lines: list[str]) -> list[str]:
    """Paragraphs about x⁺ = Ax + Bu and its classes X, made to speak of y⁺ = Λy + Γu and its classes Y."""
    return [exchanged("\n".join(lines), {"A": r"\Lambda", "B": r"\Gamma", "x": "y", "X": "Y"})]


def _invariance(certificate: Certificate, ellipsoid: Ellipsoid) -> list[str]:
    given, sampled = certificate.plant, certificate.continuous is not None
    push = r"\max_j \|B_{\mathrm{c}}u_j\|_Q" if sampled else r"\max_j \|Bu_j\|_Q"
    inequality = rf"{push} \le \lambda\rho"
    if not given.radius or not any(map(any, given.radius.B + given.radius.U)):
        size = Quadratic(to_flint(ellipsoid.decay.P), fmpq(1)).size(to_flint(given.U) * to_flint(given.B).transpose())
        inequality = chain(push, [to_fraction(size)], r"\lambda\rho", ellipsoid.decay.rate * ellipsoid.radius)
    return [
        *stability.decay(ellipsoid.decay, sampled, "claim.reduction.ellipsoid.P"),
        rf"Let $\Omega = \{{\, x : \|x\|_Q < \rho \,\}}$ with $\rho {equals(ellipsoid.radius)}$.",
        rf"No input takes a state out of $\Omega${', even between samples' * sampled}, because",
        line(inequality, "."),
        "",
    ]


def _disturbance(reduction: Reduction, ellipsoid: Ellipsoid) -> list[str]:
    lines = [r"On $\Omega$, $\|Ex\|_2^2 \le \rho^2 \sum_{i,j} E_{ij}^2/(\mu Q_{jj})$, because"]
    lines.append(rf"$Q \succ \mu \operatorname{{diag}} Q$ for $\mu {equals(ellipsoid.floor)}$.")
    if ellipsoid.damping is not None:
        lines += [
            rf"With $\xi {equals(ellipsoid.damping)}$, $\|\exp(tCA_{{\mathrm{{c}}}}G)\|_2 \le \exp(-\xi t)$, so over a",
            r"step $Ex$ adds at most $\min(h, 1/\xi)$ times that bound on $\|Ex\|_2$.",
        ]
    return [*lines, rf"This gives $\|e\|_2 \le \varepsilon$ with $\varepsilon {equals(reduction.disturbance)}$."]


def to_small_system(certificate: Certificate, reduction: Reduction) -> list[str]:
    sampled, ellipsoid = certificate.continuous is not None, reduction.ellipsoid
    A, B, change = (r"A_{\mathrm{c}}", r"B_{\mathrm{c}}", r"\dot y") if sampled else ("A", "B", "y^+")
    lines = [
        *(_invariance(certificate, ellipsoid) if ellipsoid else []),
        rf"\emph{{Reduction.}} Look only at the {counted(len(reduction.C), 'coordinate')} $y = Cx$, where",
        side_by_side(
            [matrix("C", reduction.C, "claim.reduction.C"), matrix("G", reduction.W, "proof.reduction.W")], "."
        ),
    ]
    if ellipsoid:
        lines.append(rf"With $E = C{A} - C{A}GC$ we have ${change} = C{A}Gy + C{B}u + Ex$.")
    else:
        lines.append(rf"These satisfy $C{A} = C{A}GC$ exactly, so ${change} = C{A}Gy + C{B}u$.")
    lines += [
        rf"So a step takes $y$ to $\Lambda y + \Gamma u{' + e' * bool(ellipsoid)}$, where $\Lambda$ and $\Gamma$",
        *of_small_system(plant.midpoint(reduction.system, "claim.reduction.system")),
    ]
    return [*lines, *(_disturbance(reduction, ellipsoid) if ellipsoid else []), ""]


def back_to_plant(reduction: Reduction) -> list[str]:
    within = r" \in \Omega" * bool(reduction.ellipsoid)
    return [
        r"\emph{The classes of the plant.} Let",
        line(rf"X_b = \{{\, x{within} : Cx \in Y_b \,\}}", "."),
        "These sets are open and disjoint, and each input sends each into one of them, since that holds for the $Y_b$.",
        "None is empty: the $k$ inputs of a word $w$ lead from $x = 0$ to a state with $Cx \\in c(w) + S$.",
        "",
    ]
