"""The paper's norm ‖T⁻¹x‖₁, and a choice of T and γ that keeps κ = 2‖T‖₁‖T⁻¹‖₁/(1 − γ) small."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from flint import acb_mat, ctx, fmpq, fmpq_mat

from exactbisim.budget import Budget
from exactbisim.errors import InputError
from exactbisim.model.exact import identity, midpoint, to_fraction
from exactbisim.model.numbers import readable
from exactbisim.rigorous.algebra import HUGE, Array, absolute, from_floats, log2, simplest, to_float, to_floats
from exactbisim.rigorous.stability import spectrum
from exactbisim.rigorous.transform import Complex, Transform
from exactbisim.search.obstacles import Obstacle


def _bases(A: Array) -> Iterator[Array]:
    """Bases in which the moduli of A's entries may make a stable matrix."""
    from scipy.linalg import matrix_balance, schur

    yield np.eye(len(A))
    balanced, (scales, _) = matrix_balance(A, permute=False, separate=True)
    values, vectors = np.linalg.eig(balanced)
    yield scales[:, None] * vectors
    yield scales[:, None] * schur(balanced)[1]
    if values.imag.any():
        yield scales[:, None] * schur(balanced, output="complex")[1]


def _scaled_bases(A: Array, most: float | None) -> list[tuple[float, Array]]:
    """Each basis Q with the column scaling that gives the least κ, by that κ.

    For M = |Q⁻¹AQ| and any g > ρ(M), the weights w = b + Mᵀw/g give ‖T⁻¹AT‖₁ < g for T = Q·diag(1/w).
    """
    found = []
    for Q in _bases(A):
        options = []
        try:
            inverse = np.linalg.inv(Q)
            M, lengths = abs(inverse @ A @ Q), abs(Q).sum(axis=0)
            least = float(abs(np.linalg.eigvals(M)).max())
            shares = (0.001, 0.01, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 0.995)
            rates = [least + ((most or 1) - least) * share for share in shares if least < (most or 1)]
            for w in [lengths] + [np.linalg.solve(np.eye(len(A)) - M.T / rate, lengths) for rate in rates]:
                gamma = ((w @ M) / w).max()
                if w.min() > 0 and gamma < (most or 1):
                    kappa = (lengths / w).max() * (w @ abs(inverse)).max() / (1 - (most or gamma))
                    options.append((float(kappa), Q / w))
        except np.linalg.LinAlgError:
            continue
        found += sorted((option for option in options if math.isfinite(option[0])), key=lambda option: option[0])[:1]
    return sorted(found, key=lambda option: option[0])


def _rounded(T: Complex, digits: int) -> Complex:
    """Each entry to `digits` digits of the lesser of its row's and its column's largest entries."""
    n, sizes = T[0].nrows(), absolute(T[0]) + absolute(T[1])
    top = max(sizes.entries())
    rows, columns = ([max(line) / top for line in lines.tolist()] for lines in (sizes, sizes.transpose()))
    units = [
        fmpq(10) ** (math.ceil(log2(min(r, c) or fmpq(1)) / 3.3219 - 1e-6) - digits) for r in rows for c in columns
    ]
    real, imaginary = (fmpq_mat(n, n, [(x / top / u).round() * u for x, u in zip(half.entries(), units)]) for half in T)
    return real, imaginary


def _perturbed_eigenvectors(A: fmpq_mat, bits: int) -> Complex | None:
    """A moved by 2^−bits has simple eigenvalues, and as `bits` grows its eigenvectors bring ‖T⁻¹AT‖₁ down to ρ."""
    n = A.nrows()
    noise = fmpq_mat(n, n, [pow(3, 7 + i * i, 1009) for i in range(n * n)]) / 2 ** (bits + 10)
    with ctx.workprec(64 + 4 * bits):
        vectors = acb_mat(A + noise).eig(right=True, algorithm="approx")[1]
        largest = [max(column, key=lambda x: x.abs_upper()) for column in vectors.transpose().tolist()]
        entries = [x / top for row in vectors.tolist() for x, top in zip(row, largest)]
        if not all(x.is_finite() for x in entries):
            return None
        return fmpq_mat(n, n, [midpoint(x.real) for x in entries]), fmpq_mat(n, n, [midpoint(x.imag) for x in entries])


def _guesses(A: fmpq_mat, most: fmpq | None, budget: Budget) -> Iterator[Complex]:
    near = to_floats(A)
    if abs(near).max() < HUGE:
        for _, T in _scaled_bases(near, None if most is None else to_float(most)):
            yield from_floats(T.real), from_floats(T.imag)
    # The error in the norm falls as the n-th root of the perturbation, and no gap is finer than the data.
    sizes = (x.p.bit_length() + x.q.bit_length() for x in (*A.entries(), most or fmpq(1)))
    bits, finest = 8, 2 * A.nrows() * (64 + max(sizes))
    while bits < finest:
        budget.tick()
        if guess := _perturbed_eigenvectors(A, bits):
            yield guess
        bits += bits // 2


def _chosen(A: fmpq_mat, most: fmpq | None, budget: Budget) -> Transform:
    """The first guess that holds exactly, rounded as far as a tenth more κ allows."""

    def fits(T: Transform | None) -> bool:
        return T is not None and (T.gamma < 1 if most is None else T.gamma <= most)

    plain = Transform.of(identity(A.nrows()), A * 0, A)
    if plain and fits(plain) and (most is not None or plain.gamma <= fmpq(1, 2)):
        return plain  # its condition number is 1, the least there is
    for guess in _guesses(A, most, budget):
        budget.tick()
        whole = Transform.of(*guess, A)
        if whole and fits(whole):
            digits = 0
            while True:
                budget.tick()
                short = Transform.of(*_rounded(guess, digits), A)
                if short and fits(short) and 10 * short.kappa <= 11 * whole.kappa:
                    return short
                if 3 * digits > max(x.q.bit_length() for half in guess for x in half.entries()):
                    return whole
                digits += 1 + digits // 2
    raise Obstacle("no T was found with ‖T⁻¹AT‖₁ ≤ γ; for a complex T, γ must exceed ρ(A) by 10⁻³⁰ or more")


def paper_norm(A: fmpq_mat, rho: fmpq, T: Complex | None, gamma: fmpq | None, budget: Budget) -> Transform:
    """Check what the user gave, and choose the rest. ρ(A) ≤ rho < 1."""
    if gamma is not None and not (0 < gamma < 1 and (rho < gamma or spectrum(A / gamma, budget).verdict == "stable")):
        raise InputError(
            f"gamma: {readable(to_fraction(gamma))} must lie strictly between ρ(A) ≈ {to_float(rho):.6g} and 1"
        )
    if T is None:
        norm = _chosen(A, gamma, budget)
    else:
        given = Transform.of(*T, A)
        if given is None:
            raise InputError("transform: T is singular")
        if given.gamma >= 1 if gamma is None else given.gamma > gamma:
            bound = "is not below 1" if gamma is None else f"exceeds gamma = {readable(to_fraction(gamma))}"
            raise InputError(f"transform: ‖T⁻¹AT‖₁ = {readable(to_fraction(given.gamma))} {bound}")
        norm = given
    if gamma is None:
        low = max(norm.gamma, rho + (1 - rho) / 1000)
        gamma = simplest(low, low + (1 - low) / 50)
    return replace(norm, gamma=gamma)
