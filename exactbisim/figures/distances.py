"""The view `distances`: d_k against κ·l_k, the two sides of the test in Fan and Tarraf's algorithms."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, MaxNLocator

from exactbisim.api.certify import certify
from exactbisim.certificate.parse import bounds
from exactbisim.certificate.types import Bisimulation, Certificate, Connectedness, L1Norm
from exactbisim.errors import InputError, Undecided
from exactbisim.figures.panel import Panel
from exactbisim.figures.scene import is_uncertain
from exactbisim.figures.series import Floats
from exactbisim.figures.style import INK, colour
from exactbisim.model.numbers import text
from exactbisim.model.system import System

MAX_MARKERS = 40


def _rerun(system: System, claim: Bisimulation, timeout: float | None) -> dict[str, Any]:
    """A certificate holds only the last row, so the algorithm is run again, with its T and γ if it has them."""
    norm, options = claim.norm, dict[str, Any]()
    if isinstance(norm, L1Norm) and not claim.reduction:
        options |= {"transform": norm.T, "gamma": norm.gamma}
        if norm.T_imaginary:
            entries = (zip(*rows) for rows in zip(norm.T, norm.T_imaginary))
            options["transform"] = [[f"({text(x)})+({text(y)})*i" for x, y in row] for row in entries]
    if claim.paper and (len(claim.blocks) > 2 or claim.refinements):
        options["classes"] = len(claim.blocks)
    summary = certify(system, method="paper", timeout=timeout, **options).summary
    if "C" in summary:
        raise InputError("view 'distances': this plant is decided on a reduced model, whose d_k is not the plant's")
    if not summary.get("paper_rows"):
        raise Undecided(f"the paper's method gave no d_k to draw. {summary['message']}")
    return summary


def _logarithms(value: str | dict[str, str]) -> list[float]:
    """Of both bounds. A float could not hold the values themselves."""
    return [math.log10(x.numerator) - math.log10(x.denominator) if x > 0 else -math.inf for x in bounds(value)]


def _curve(axes: Axes, ks: Floats, ends: Floats, index: int, name: str) -> None:
    """The upper bounds as a line, with a band down to the lower ones."""
    marker = ("os"[index] if len(ks) <= MAX_MARKERS else "") + ("-", "--")[index]
    tone = colour((0, 6)[index])
    face = "white" if index else tone
    axes.plot(ks, ends[:, 1], marker, color=tone, markerfacecolor=face, ms=3.5, mew=0.8, linewidth=1, label=name)
    if (ends[:, 1] - ends[:, 0]).max() > 0:
        some = np.unique(np.linspace(0, len(ks) - 1, 2000).astype(int))
        axes.fill_between(ks[some], ends[some, 0], ends[some, 1], color=tone, alpha=0.2, linewidth=0)


def _decades(axes: Axes, low: float, high: float, zero: float | None) -> None:
    ticks = [x for x in MaxNLocator(6, integer=True).tick_values(low, high) if low <= x <= high]
    names = [f"$10^{{{round(x)}}}$" for x in ticks]
    axes.set_yticks(ticks + [zero] * (zero is not None), names + ["0"] * (zero is not None))
    if high - low <= 6:
        minor = [x + math.log10(m) for x in range(round(low), round(high)) for m in range(2, 10)]
        axes.yaxis.set_minor_locator(FixedLocator(minor))
        axes.tick_params(which="minor", width=0.3, length=1.5)
    pad = (high - low) / 25
    axes.set_ylim((low if zero is None else zero) - pad, high + pad)


def draw_distances(axes: Axes, certificate: Certificate, timeout: float | None) -> Panel:
    claim = certificate.claim
    if not isinstance(claim, Bisimulation):
        cause = (
            "never stop on a connected attractor" if isinstance(claim, Connectedness) else "have no part in polyhedra"
        )
        raise InputError(f"view 'distances': the paper's algorithms {cause}")
    summary = _rerun(certificate.system, claim, timeout)
    rows = summary["paper_rows"]
    ks = np.array([float(row["k"]) for row in rows])
    values = np.array([[_logarithms(row[key]) for row in rows] for key in ("d_k", "kappa_l_k")])
    finite = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    low = math.floor(finite.min())
    high = max(math.ceil(finite.max()), low + 1)
    zero = None if np.isfinite(values).all() else low - (high - low) / 7
    values[~np.isfinite(values)] = zero or 0
    _curve(axes, ks, values[0], 0, "$d_k$")
    _curve(axes, ks, values[1], 1, r"$\kappa\,l_k$")
    _decades(axes, low, high, zero)
    axes.set_xlabel("$k$")
    axes.set_xlim(0.5 if len(ks) <= MAX_MARKERS else 0, ks[-1] + max(0.5, ks[-1] / 25))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    notes = []
    if (values[..., 1] - values[..., 0]).max() > (high - low) / 300:
        notes.append("Where a value is only enclosed, the line is its upper bound and the band reaches its lower one.")
    if "paper" in summary:
        k = summary["paper"]["k"]
        axes.axvline(k, color=INK, linewidth=0.5, linestyle=":", label=f"stops at $k$ = {k:,}", zorder=1)
        if claim.paper is None:
            notes.append("The certificate is not from the paper's method, which was run for this figure.")
        elif k != claim.depth:
            notes.append(f"The certificate has k = {claim.depth}; this is a new run with its T and γ.")
    else:
        notes.append("The paper's method was run for this figure, and had not stopped when it was given up.")
    if is_uncertain(certificate):
        notes.append("The distances are those of the midpoint of the box of systems.")
    axes.legend(loc="best", frameon=True, framealpha=0.9, edgecolor="none", borderpad=0.2)
    title = f"Algorithm {summary['paper_details']['algorithm']}" if "paper" in summary else "the paper's test"
    return Panel(title, 0.75, notes=notes)
