"""Whether ρ(A) is below, at or above 1: exactly for a matrix, and for a box only if all of it agrees."""

from dataclasses import dataclass

import networkx
from flint import acb_mat, arb, ctx, fmpq, fmpq_mat, fmpq_poly, fmpz

from exactbisim.budget import Budget
from exactbisim.model.exact import midpoint
from exactbisim.rigorous.algebra import absolute, balls_of, is_zero, part
from exactbisim.rigorous.dynamics import Dynamics
from exactbisim.rigorous.norms import quadratic_norms, stretch

MAX_EXACT_STATES = 24


def is_quick(A: fmpq_mat) -> bool:
    """Whether each step of exact algebra on A, such as an elimination, takes about a second at most.

    No clock can interrupt such a step. Its cost grows with the states and with the entries over one denominator.
    """
    if (n := A.nrows()) > MAX_EXACT_STATES:
        return False
    most, common = min(15_000 // n, 120_000 // n**2), fmpz(1)
    for x in A.entries():
        common = common.lcm(x.q)
        if max(common.bit_length(), x.p.bit_length()) > most:
            return False
    return True


@dataclass(frozen=True)
class Spectrum:
    """`rho` is at least ρ(A), and exceeds it by at most a thousandth of its distance from 1."""

    verdict: str  # "stable", "marginal" or "unstable"
    rho: fmpq


def _moduli(polynomial: fmpq_poly) -> list[arb]:
    return [abs(root) for root, _ in polynomial.complex_roots()]


def spectrum(A: fmpq_mat, budget: Budget) -> Spectrum:
    return _roots(A.charpoly(), budget)


def _roots(p: fmpq_poly, budget: Budget) -> Spectrum:
    """Balls settle every root off the unit circle, and the roots on it are those of g = gcd(p, p reversed).

    The roots of g come in pairs z, 1/z̄. So either one lies outside, or all lie on the circle, and by Cohn's theorem
    (g being squarefree) that is so exactly when the roots of g′ lie strictly inside. Precision ends either case.
    """
    p = p // p.gcd(p.derivative())
    mirrored = p.gcd(fmpq_poly(p.coeffs()[::-1]))
    bits = 40
    while True:
        budget.tick()
        with ctx.workprec(bits):
            moduli = _moduli(p)
            rho = max(midpoint(modulus.upper()) for modulus in moduli)
            sharp = all(midpoint(modulus.rad()) * 4000 < abs(1 - rho) for modulus in moduli)
            if sharp and any(modulus > 1 for modulus in moduli):
                return Spectrum("unstable", rho)
            if mirrored.degree() == 0:
                if sharp and rho < 1:
                    return Spectrum("stable", rho)
            elif all(modulus < 1 for modulus in _moduli(p // mirrored) + _moduli(mirrored.derivative())):
                return Spectrum("marginal", fmpq(1))
        bits *= 2


def _is_unstable_throughout(middle: fmpq_mat, radius: fmpq_mat) -> bool:
    """Some eigenvalue of every matrix lies outside: by the determinant, the trace of a power, or a ball round it."""
    n = middle.nrows()
    finest = max(x.q.bit_length() for x in radius.entries())
    with ctx.workprec(128 + finest):
        box = balls_of(middle, radius)
        if abs(box.det()) > 1:
            return True
        power = box
        for exponent in range(32 + min(finest, 256)):
            if abs(power.trace()) > n:
                return True
            power = power * (box if exponent < 16 else power)
        return any(abs(value) > 1 for value in acb_mat(box).eig(multiple=True, nonstop=True))


def diagonal_blocks(dynamics: Dynamics) -> list[list[int]]:
    """The sets of states that drive each other; every matrix of the box is block triangular over them."""
    pattern = (absolute(dynamics.A) + dynamics.A_radius).tolist()
    graph = networkx.DiGraph({i: [j for j, x in enumerate(row) if x] for i, row in enumerate(pattern)})
    return sorted(sorted(block) for block in networkx.strongly_connected_components(graph))


def unstable_box_verdict(dynamics: Dynamics, budget: Budget) -> str | None:
    """For a box whose midpoint is not stable: "unstable" or "marginal" if every matrix in it is, else None."""
    verdicts = set()
    for block in diagonal_blocks(dynamics):
        middle, radius = part(dynamics.A, block, block), part(dynamics.A_radius, block, block)
        found = spectrum(middle, budget)
        if is_zero(radius):
            verdicts.add(found.verdict)
        elif found.verdict == "stable":
            ones = [fmpq(1)] * len(block)
            stable = any(n.gamma + stretch(n, radius) < 1 for n in quadratic_norms(middle, found.rho, ones, budget))
            verdicts.add("stable" if stable else "mixed")
        else:
            verdicts.add("unstable" if _is_unstable_throughout(middle, radius) else "mixed")
    return "unstable" if "unstable" in verdicts else None if "mixed" in verdicts else "marginal"


def polynomial_verdict(p: fmpq_poly, continuous: bool, budget: Budget) -> str:
    """For a matrix with this characteristic polynomial; if `continuous`, for exp(A·dt) with any dt > 0.

    Cayley's transform z = (1 + s)/(1 − s) takes the left half plane to the unit disc.
    """
    if not continuous:
        return _roots(p, budget).verdict
    if not p(1):
        return "unstable"
    transformed = fmpq_poly()
    for power, coefficient in enumerate(reversed(p.coeffs())):
        transformed = transformed * fmpq_poly([-1, 1]) + coefficient * fmpq_poly([1, 1]) ** power
    return _roots(transformed, budget).verdict


def exact_verdict(A: fmpq_mat, continuous: bool, budget: Budget) -> str:
    return polynomial_verdict(A.charpoly(), continuous, budget)
