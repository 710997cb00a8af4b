"""The look of every figure, and a Figure that keeps it when saved, whatever the user's Matplotlib settings are."""

import io
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cache
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from exactbisim.figures.frame import RAISED
from exactbisim.model.numbers import approximate

Colour = tuple[float, float, float]

# Okabe and Ito's colours without black and yellow, then two of Tol's. Neighbours differ in lightness.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#332288", "#56B4E9", "#D55E00", "#999933")
INK = "#222222"
SMALL = 7
FONTS = ["STIXGeneral", "DejaVu Sans"]  # both come with Matplotlib
SETTINGS: dict[str, Any] = {
    "font.family": FONTS,
    "font.size": 8,
    "mathtext.fontset": "stix",
    "axes.labelsize": 9,
    "axes.titlesize": 9,
    "axes.titlepad": 4,
    "axes.labelpad": 2,
    "axes.linewidth": 0.5,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-9, 9),
    "legend.frameon": False,
    **{f"{axis}tick.{key}": x for axis in "xy" for key, x in (("major.width", 0.5), ("major.size", 2.5))},
    "pdf.fonttype": 42,  # publishers refuse Type 3
    "ps.fonttype": 42,
    "svg.hashsalt": "exactbisim",
    "savefig.dpi": 600,
}
UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
_LOCK = threading.RLock()


@contextmanager
def house_style() -> Iterator[None]:
    """Matplotlib reads fonts and salts only from its global settings, so they are set for a moment and put back."""
    defaults: dict[Any, Any] = {
        key: value for key, value in matplotlib.rcParamsDefault.items() if not key.startswith(("backend", "interact"))
    }
    defaults.update(SETTINGS)
    with _LOCK, matplotlib.rc_context(defaults):
        yield


class Sheet(Figure):
    """A Figure that saves to the same bytes each time and shows in Jupyter. `notes` are printed under it."""

    notes: tuple[str, ...] = ()

    def savefig(self, fname: Any, **options: Any) -> None:
        name = os.fsdecode(fname) if isinstance(fname, str | os.PathLike) else ""
        kind = (options.get("format") or os.path.splitext(name)[1][1:]).lower()
        if kind in UNDATED:
            options["metadata"] = UNDATED[kind] | (options.get("metadata") or {})
        with house_style():
            super().savefig(fname, **options)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        stream = io.BytesIO()
        self.savefig(stream, format="png", dpi=250)
        return stream.getvalue(), {"width": round(125 * self.get_figwidth())}


def colour(index: int, light: float = 0) -> Colour:
    """The colour of a class, mixed with white if `light` > 0 and with black if it is below."""
    red, green, blue = (x + light * (1 - x if light > 0 else x) for x in to_rgb(PALETTE[index % len(PALETTE)]))
    return red, green, blue


@cache
def _glyphs() -> frozenset[int]:
    paths = (font_manager.findfont(font_manager.FontProperties(family=[name])) for name in FONTS)
    return frozenset(code for path in paths for code in font_manager.get_font(path).get_charmap())


def printable(words: str, limit: int) -> str:
    """A user's text on one line, with the code of each character that the fonts lack. Draw it with parse_math=False."""
    words = " ".join(words.split())
    words = words if len(words) <= limit else words[: limit - 1] + "…"
    return "".join(c if c.isprintable() and ord(c) in _glyphs() else f"[U+{ord(c):04X}]" for c in words)


def raised(base: int, power: int) -> str:
    return str(base) + str(power).translate(RAISED)


def _scientific(count: int) -> str:
    mantissa, _, power = approximate(Fraction(count), 3).partition("e")
    return f"{mantissa}·{raised(10, int(power))}"


def counted(count: int) -> str:
    return f"{count:,}" if count < 10**15 else "≈" + _scientific(count)
