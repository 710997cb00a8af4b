"""`plot`: from a certificate to a Matplotlib figure."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from exactbisim.api.check import Given, checked
from exactbisim.errors import InputError
from exactbisim.figures.request import request_of

if TYPE_CHECKING:
    from exactbisim.figures.style import Sheet


def plot(
    certificate: Given,
    view: str | Sequence[str] = "classes",
    *,
    class_: int | str | None = None,
    states: int | str | Sequence[int] | None = None,
    projection: object = None,
    title: str | None = None,
    xlabel: str | None = None,
    ylabel: str | None = None,
    input_names: str | Sequence[str] | None = None,
    width: float | None = None,
    timeout: float | None = 60,
) -> "Sheet":
    """Check a certificate (a path, a dict, or a result that has one) and draw it. This needs the extra `plot`.

    `view` is "classes", "zoom", "machine" or "distances", or several of them. `class_` is the class to zoom on and to
    box. `states` names one or two states to draw, counted from 1; `projection` is instead a matrix C, to draw Cx.
    `xlabel` and `ylabel` name those axes, and `input_names` has a name for each row of U.
    `width` is in inches, and `timeout` limits the run of the paper's method behind "distances".

    The result is a matplotlib.figure.Figure. Its `notes` say where it shows outer bounds or a projection.

    >>> from exactbisim import System, certify
    >>> plot(certify(System(A="1/3", U=[0, 1]))).get_suptitle()
    '2 classes'
    """
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError("plot needs Matplotlib: pip install 'exactbisim[plot]'") from None
    if not isinstance(certificate, str | dict | os.PathLike) and not hasattr(certificate, "verdict"):
        raise InputError(f"certificate: expected a path, a dict or a result, not {type(certificate).__name__}")
    accepted = checked(certificate)[0]
    request = request_of(
        accepted,
        view,
        number=class_,
        states=states,
        projection=projection,
        title=title,
        xlabel=xlabel,
        ylabel=ylabel,
        input_names=input_names,
        width=width,
        timeout=timeout,
    )
    from exactbisim.figures.compose import compose

    return compose(accepted, request)
