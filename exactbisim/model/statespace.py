"""State-space objects of python-control and SciPy, recognised by their attributes so that neither is imported."""

from typing import Any

from exactbisim.errors import InputError
from exactbisim.model.entries import Reader, placed


def is_model(value: Any) -> bool:
    if type(value) in (list, tuple, str):
        return False
    return (hasattr(value, "dt") and not hasattr(value, "shape")) or hasattr(value, "ninputs")


def unpack(model: Any, B: Any, time: str | None, dt: Any, reader: Reader) -> tuple[Any, Any, str, Any]:
    """A, B, time and dt. What the caller says must agree with what the object says."""
    if not (hasattr(model, "A") and hasattr(model, "B")):
        raise InputError(
            f"a {type(model).__name__} has no matrices A and B, and classes depend on the choice of state: "
            "convert it with control.ss(...) or .to_ss()"
        )
    if B is not None:
        raise InputError("B is given twice, as the state-space object has one; pass the inputs as U=...")
    own = model.dt
    if not own and any(base.__name__ == "dlti" for base in type(model).__mro__):
        own = True  # SciPy's discrete systems say so by their class, and may leave the step open
    if own is None and hasattr(model, "ninputs"):  # python-control leaves it open; for SciPy None is continuous
        if time is None:
            raise InputError('the object has dt=None: say time="discrete", or time="continuous" with a dt')
        return model.A, model.B, time, dt
    kind = "discrete" if own else "continuous"
    if time not in (None, kind):
        raise InputError(f'time is "{time}", but the state-space object is {kind}')
    if kind == "continuous":
        return model.A, model.B, kind, dt
    if dt is not None and own is not True:
        given, step = (placed(value, "dt", Reader(reader.floats).rational) for value in (dt, own))
        if abs(given - step) * 10**12 > abs(step):
            raise InputError(f"dt is given, but the state-space object is already sampled, with dt = {own}")
    return model.A, model.B, kind, None
