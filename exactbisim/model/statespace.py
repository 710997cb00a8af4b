"""The models of python-control, SciPy, SymPy and others, known by their attributes so that no library is imported."""

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

from exactbisim.errors import InputError
from exactbisim.model import attached, shapes, transfer
from exactbisim.model.entries import Reader, convert, counted, placed, rows_of
from exactbisim.model.transfer import Transfer

_STEPS = ("dt", "sampling_time", "Ts")


def is_model(value: Any) -> bool:
    if type(value) in (list, str):
        return False
    if type(value) is tuple:
        return _is_sampled_tuple(value)
    if _has(value, "A", "B") or _has(value, "state_matrix", "input_matrix") or _has(value, "num", "den"):
        return True
    return (hasattr(value, "dt") and not hasattr(value, "shape")) or hasattr(value, "ninputs")


def _has(model: Any, *names: str) -> bool:
    return all(hasattr(model, name) for name in names)


def _is_sampled_tuple(parts: tuple[Any, ...]) -> bool:
    """`cont2discrete` gives (A, B, C, D, dt), (num, den, dt) or (z, p, k, dt). No matrix has rows and a number."""
    return 3 <= len(parts) <= 5 and bool(getattr(parts[0], "shape", ())) and not hasattr(parts[-1], "__len__")


def unpack(model: Any, B: Any, time: str | None, dt: Any, reader: Reader) -> tuple[Any, Any, str, Any]:
    """A and B, or a `Transfer` and None; time; and dt. What the caller says must agree with what the object says."""
    if B is not None:
        raise InputError("B is given twice, as the model has its own; pass the inputs as U=...")
    plant = _from_tuple(model, reader) if type(model) is tuple else _from_object(model, reader)
    kind, own = ("discrete", model[-1]) if type(model) is tuple else _own_time(model, time)
    if kind is None:
        if time is None:
            said = "has dt=None" if hasattr(model, "dt") else "does not say what its time is"
            raise InputError(f'the object {said}: say time="discrete", or time="continuous" with a dt')
        if own is not None and dt is not None:
            _check_step(dt, own, reader)
        return *plant, time, own if dt is None else dt
    if time not in (None, kind):
        raise InputError(f'time is "{time}", but the model is {kind}')
    if kind == "discrete" and dt is not None and own is not None:
        _check_step(dt, own, reader)
    return *plant, kind, dt if kind == "continuous" else None


def _check_step(dt: Any, own: Any, reader: Reader) -> None:
    given, step = (placed(value, "dt", Reader(reader.floats).rational) for value in (dt, own))
    if abs(given - step) * 10**12 > abs(step):
        raise InputError(f"dt is given, but the model is already sampled, with dt = {own}")


def _own_time(model: Any, time: str | None) -> tuple[str | None, Any]:
    """The kind of time and the step, each None where the object leaves it open."""
    classes = {base.__name__ for base in type(model).__mro__}
    own = next((getattr(model, name) for name in _STEPS if hasattr(model, name)), None)
    step = None if own is True or not own or own == -1 else own
    if classes & {"dlti", "DiscreteTransferFunction", "DiscreteStateSpace"}:
        return "discrete", step
    if "lti" in classes or type(model).__module__.startswith("sympy.physics.control"):
        return "continuous", None
    if own is None:
        return None, None
    # A dt marks a sampled model, as in python-control. But a user's own class may keep it beside continuous matrices.
    marks_time = hasattr(model, "ninputs") or (hasattr(model, "dt") and time is None)
    if step is not None and not marks_time:
        return None, step
    return "discrete" if own else "continuous", step


def _from_tuple(parts: tuple[Any, ...], reader: Reader) -> tuple[Any, Any]:
    if len(parts) == 5:
        return parts[0], parts[1]
    if len(parts) == 4:
        return _from_roots(parts[0], parts[1], parts[2], reader), None
    return _from_fractions([(row, parts[1]) for row in rows_of(parts[0], "numerator")[0]], reader), None


def _from_object(model: Any, reader: Reader) -> tuple[Any, Any]:
    if _has(model, "state_matrix", "input_matrix"):
        return model.state_matrix, model.input_matrix
    if _has(model, "A", "B"):
        if model.B is None:
            raise InputError("the object's B is None: pass its A alone if B is the identity")
        _check_attached(model, len(rows_of(model.A, "A")[0]), reader)
        return model.A, model.B
    if _has(model, "gain", "zeros", "poles") and not callable(model.poles):
        return _from_roots(model.zeros, model.poles, model.gain, reader), None
    if not _has(model, "num", "den"):
        raise InputError(f"a {type(model).__name__} has neither A and B nor a numerator and a denominator")
    _check_attached(model, 0, reader)
    if hasattr(model, "var"):
        return _from_sympy(model, reader), None
    if not hasattr(model, "ninputs"):
        return _from_fractions([(row, model.den) for row in rows_of(model.num, "numerator")[0]], reader), None
    if model.ninputs != 1:
        raise InputError(
            f"the transfer function has {counted(model.ninputs, 'input')}, but only one is read: "
            "give A and B of a minimal state-space model"
        )
    return _from_fractions([(top[0], bottom[0]) for top, bottom in zip(model.num, model.den)], reader), None


def _check_attached(model: Any, states: int, reader: Reader) -> None:
    for name in dir(model):
        if name.startswith("_") or not (name == "E" or attached.of_field(name, (states, 1), states)):
            continue
        try:
            value = getattr(model, name)
            rows = convert(rows_of(value, name)[0], name, Reader(reader.floats).entry)
        except (InputError, AttributeError):
            continue  # None, empty, a method, or something else that holds no numbers
        shape = (len(rows[0]),) if len(getattr(value, "shape", "")) == 1 else (len(rows), len(rows[0]))
        if name != "E":
            way_out = attached.of_field(name, shape, states)
        elif shape == (states, states):
            way_out = None if rows == shapes.identity(states) else attached.DESCRIPTOR
        else:
            way_out = attached.DISTURBANCE if shape[0] == states else None
        if way_out and any(map(any, rows)):
            raise InputError(f"the object has {name} too: {way_out}; if {name} is something else, pass just A and B")


def _from_fractions(fractions: Sequence[tuple[Any, Any]], reader: Reader) -> Transfer:
    """A numerator and a denominator for each output, brought to the least common denominator."""
    tops = [transfer.coefficients(top, "numerator", reader) for top, _ in fractions]
    bottoms = [transfer.coefficients(bottom, "denominator", reader) for _, bottom in fractions]
    if len(set(bottoms)) == 1:
        return Transfer(tuple(tops), bottoms[0])
    below = list(map(transfer.polynomial, bottoms))
    common = reduce(lambda p, q: p * (q // p.gcd(q)), below)
    above = (transfer.polynomial(top) * (common // bottom) for top, bottom in zip(tops, below))
    return Transfer(tuple(map(transfer.coefficients_of, above)), transfer.coefficients_of(common))


def _from_roots(zeros: Any, poles: Any, gain: Any, reader: Reader) -> Transfer:
    """Multiplied out exactly, so that a zero and a pole that are equal do cancel."""
    rows = zeros if len(getattr(zeros, "shape", ())) == 2 else [zeros]
    tops = (_expanded(row, "zeros", reader) for row in rows if any(rows_of(gain, "gain")[0][0]))
    return Transfer(tuple(tops), _expanded(poles, "poles", reader))


def _expanded(roots: Any, place: str, reader: Reader) -> tuple[Fraction, ...]:
    pairs = [placed(root, place, reader.gaussian) for root in roots]
    if sorted(pairs) != sorted((real, -imaginary) for real, imaginary in pairs):
        raise InputError(f"the {place} do not come in conjugate pairs, so the transfer function is complex")
    product = transfer.polynomial([1])
    for real, imaginary in pairs:
        if imaginary >= 0:
            product *= transfer.polynomial([1, -2 * real, real**2 + imaginary**2] if imaginary else [1, -real])
    return transfer.coefficients_of(product)


def _from_sympy(model: Any, reader: Reader) -> Transfer:
    parts = model.num, model.den
    if not all(part.is_polynomial(model.var) for part in parts):
        raise InputError(f"the transfer function is no ratio of polynomials; {attached.DELAY}")
    top, bottom = (part.as_poly(model.var).all_coeffs() for part in parts)
    return _from_fractions([(top, bottom)], reader)
