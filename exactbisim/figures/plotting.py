"""`plot`: from a certificate to a Matplotlib figure."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from exactbisim.api.check import Certificate, opened
from exactbisim.api.result import Result
from exactbisim.api.verify import Verification
from exactbisim.errors import InputError
from exactbisim.figures.request import request_of

if TYPE_CHECKING:
    from exactbisim.figures.style import Sheet


def plot(
    certificate: Certificate | Result | Verification,
    view: str | Sequence[str] = "classes",
    *,
    class_: int | str | None = None,
    states: int | str | Sequence[int] | None = None,
    projection: object = None,
    title: str | None = None,
    width: float | None = None,
    timeout: float | None = 60,
) -> "Sheet":
    """Check a certificate (a path, a dict, or a result that has one) and draw it. This needs the extra `plot`.

    `view` is "classes", "zoom", "machine" or "distances", or several of them. `class_` is the class to zoom on and to
    box. `states` names one or two states to draw, counted from 1; `projection` is instead a matrix C, to draw Cx.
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
    if isinstance(certificate, Result | Verification):
        if certificate.certificate is None:
            raise InputError(f"certificate: the verdict is {certificate.verdict!r}, which has no certificate to draw")
        certificate = certificate.certificate
    elif not isinstance(certificate, str | dict) and not hasattr(certificate, "__fspath__"):
        raise InputError(f"certificate: expected a path, a dict or a result, not {type(certificate).__name__}")
    record = opened(certificate)[0]
    request = request_of(record, view, class_, states, projection, title, width, timeout)
    from exactbisim.figures.compose import compose

    return compose(record, request)
