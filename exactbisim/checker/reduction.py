"""A reduced model: y = Cx follows a small system, up to a disturbance that an invariant ellipsoid bounds."""

from fractions import Fraction
from typing import Any

from .algebra import Mat, dot, matrix
from .balls import Ball
from .decay import rule_decay
from .hold import rule_hold
from .plant import Plant, read_box
from .reading import fields, rational, require, spend


def rule_ellipsoid(plant: Plant, value: Any, proof: dict[str, Any], E: Ball) -> Fraction:
    """The ellipsoid xᵀPx < R² is invariant. Returns a bound on |Ex|₂² within it."""
    place, (A, B, U) = "claim.reduction.ellipsoid", plant.balls
    P = matrix(fields(value, place, "P radius")["P"], f"{place}.P", plant.n, plant.n)
    R = rational(value["radius"], f"{place}.radius")
    rate, floor = (rational(proof[key], f"proof.reduction.{key}") for key in ("rate", "floor"))
    require(R > 0 and floor != 0, "ellipsoid", place, "its radius is not positive, or its floor is 0")
    rule_decay(A, bool(plant.dt), P, rate, floor, place)
    weighted = U @ (B.T @ Ball(P) @ B)
    for u in range(plant.q):
        push = weighted.part([u], range(B.mid.width)) @ U.part([u], range(B.mid.width)).T
        require(abs(push).largest_row_sum() <= (rate * R) ** 2, "ellipsoid", place, f"input {u} can leave it")
    columns = abs(E).T
    spend(columns.size + 4 * plant.n**2, columns.bits, columns.bits + P.bits)
    total = sum(Fraction(dot(column, column), P.rows[j][j]) for j, column in enumerate(columns.rows))
    return R**2 * total * P.den / (floor * columns.den**2)


def rule_reduction(plant: Plant, value: Any, proof: Any) -> tuple[Plant, Fraction]:
    """In each step, y = Cx moves as some system of the small box does, plus a vector no longer than the disturbance."""
    place, (A, B, U) = "claim.reduction", plant.balls
    given = fields(value, place, "C system disturbance", "ellipsoid")
    bounded = "ellipsoid" in given
    fields(proof, "proof.reduction", "W rate floor" if bounded else "W", "damping" if bounded and plant.dt else "")
    small = read_box(fields(given["system"], f"{place}.system", "A B U", "radius"), f"{place}.system")
    require(small.q == plant.q and small.U.width == plant.U.width, "format", f"{place}.system", "U has another shape")
    require(small.balls[2].holds(U), "reduction", f"{place}.system.U", "it does not hold the plant's")
    C = Ball(matrix(given["C"], f"{place}.C", small.n, plant.n))
    W = Ball(matrix(proof["W"], "proof.reduction.W", plant.n, small.n))
    CA = C @ A
    modes, E = CA @ W, CA @ (Ball(Mat.identity(plant.n)) - W @ C)
    rule_hold(modes, C @ B, plant.dt, small, "reduction", f"{place}.system")

    disturbance = rational(given["disturbance"], f"{place}.disturbance")
    require(bounded or not abs(E), "reduction", place, "other modes move Cx, and no ellipsoid bounds them")
    square = rule_ellipsoid(plant, given["ellipsoid"], proof, E) if bounded else 0
    if plant.dt and (square or "damping" in proof):
        damping = rational(proof.get("damping"), "proof.reduction.damping")
        rule_decay(modes, True, Mat.identity(small.n), damping, Fraction(0), "proof.reduction.damping")
        square *= min(abs(plant.dt).largest_row_sum(), 1 / damping) ** 2
    require(disturbance >= 0 and square <= disturbance**2, "ellipsoid", f"{place}.disturbance", "it is too small")
    return small, disturbance
