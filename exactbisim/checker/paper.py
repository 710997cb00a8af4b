"""The record of Fan and Tarraf's test: d_k, l_k and κ."""

from fractions import Fraction
from typing import Any

from .algebra import ROOT_BITS
from .norms import TransformedNorm, moduli
from .reading import fields, rational, reject, require
from .separation import Cells


def bounds(value: Any, place: str) -> tuple[Fraction, Fraction]:
    given = fields(value, place, "lower upper") if isinstance(value, dict) else {"lower": value, "upper": value}
    return rational(given["lower"], place), rational(given["upper"], place)


def rule_paper(cells: Cells, value: Any, closest: Any) -> Fraction:
    """Check all but the lower bound on d_k, and return that for `rule_separation` to prove."""
    plant, norm, blocks = cells.plant, cells.norm, cells.blocks
    if not isinstance(norm, TransformedNorm) or len(blocks[0][0]) != 1:
        reject("format", "claim.paper", "it needs the norm 'l1' and blocks of single inputs")
    record = fields(value, "claim.paper", "d_k l_k kappa")
    d, l, kappa = (bounds(record[key], f"claim.paper.{key}") for key in ("d_k", "l_k", "kappa"))

    true_l = plant.digits.largest_row_sum() * (plant.A.T**cells.depth).largest_row_sum()
    require(l[0] <= true_l <= l[1], "paper", "claim.paper.l_k", "it is not h times the 1-norm of A^k")

    stretch = moduli(norm.real, norm.imaginary).T.largest_row_sum()
    above = 2 * stretch * moduli(norm.inverse_real, norm.inverse_imaginary).T.largest_row_sum() / (1 - cells.gamma)
    below = above * (1 - Fraction(2, 2**ROOT_BITS)) if norm.imaginary else above
    require(kappa[0] <= below and above <= kappa[1], "paper", "claim.paper.kappa", "it is not that of T and gamma")

    steps = plant.steps(closest, "proof.closest")
    require(len(steps) <= cells.depth, "paper", "proof.closest", "the words are longer than k")
    u, v = steps[0]
    require(not any((u,) in b and (v,) in b for b in blocks), "paper", "proof.closest", "the words start in one block")
    require(plant.total(steps).largest_row_sum() <= d[1], "paper", "claim.paper.d_k", "the closest words are farther")

    require(d[0] >= kappa[1] * l[1], "paper", "claim.paper", "d_k is less than kappa times l_k")
    require(2 * cells.radius * stretch <= d[0], "paper", "claim.radius", "it is more than d_k allows")
    return d[0]
