"""A norm as a certificate states it, and as `rigorous` computes with it."""

from exactbisim.certificate.types import L1Norm, Norm, QuadraticNorm
from exactbisim.model.exact import to_flint, to_fmpq, to_fraction, to_matrix
from exactbisim.rigorous.norms import Norm as Measure
from exactbisim.rigorous.norms import Quadratic
from exactbisim.rigorous.transform import Transform, inverted


def computable(norm: Norm) -> Quadratic | Transform:
    """The same norm in the form that measures vectors."""
    if isinstance(norm, QuadraticNorm):
        return Quadratic(to_flint(norm.P), to_fmpq(norm.gamma))
    real = to_flint(norm.T)
    imaginary = real * 0 if norm.T_imaginary is None else to_flint(norm.T_imaginary)
    return Transform(real, imaginary, inverted(real, imaginary), to_fmpq(norm.gamma))


def stated(norm: Measure) -> Norm:
    """The inverse of `computable`."""
    gamma = to_fraction(norm.gamma)
    if isinstance(norm, Quadratic):
        return QuadraticNorm(to_matrix(norm.P), gamma)
    if isinstance(norm, Transform):
        return L1Norm(to_matrix(norm.real), None if norm.is_real else to_matrix(norm.imaginary), gamma)
    raise TypeError(f"no certificate can state {norm!r}")
