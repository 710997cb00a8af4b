"""The generated problems. Each depends on the seed and its own index alone, through SHA-256 and exact arithmetic.

Users store seeds, so any change to what is drawn here, or in what order, needs a new version of the case format.
"""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count
from typing import TypeVar

from exactbisim.model.numbers import Matrix, Vector
from exactbisim.oracle.reference import Problem, binary_partitions, diagonal, inverse, times

Item = TypeVar("Item")

# The greatest k for q inputs: qᵏ ≤ 81, so that a program may list all pairs of sums, as the paper does.
DEEPEST = {2: 6, 3: 4, 4: 3, 5: 2}


class Draws:
    """A stream of choices. `random` is of no use here: only its floats are the same in every Python."""

    def __init__(self, key: str) -> None:
        self._key, self._counter = key, count()

    def between(self, low: int, high: int) -> int:
        digest = hashlib.sha256(f"{self._key}:{next(self._counter)}".encode()).digest()
        return low + int.from_bytes(digest, "big") % (high - low + 1)

    def pick(self, items: Sequence[Item]) -> Item:
        return items[self.between(0, len(items) - 1)]

    def shuffled(self, items: Sequence[Item]) -> tuple[Item, ...]:
        left = list(items)
        return tuple(left.pop(self.between(0, len(left) - 1)) for _ in items)

    def nonzero(self, bound: int) -> int:
        return self.pick((-1, 1)) * self.between(1, bound)

    def vector(self, size: int, bound: int, unit: Fraction = Fraction(1)) -> Vector:
        return tuple(self.between(-bound, bound) * unit for _ in range(size))

    def matrix(self, rows: int, columns: int, bound: int, unit: Fraction = Fraction(1)) -> Matrix:
        return tuple(self.vector(columns, bound, unit) for _ in range(rows))


def _matrix(rows: Sequence[Sequence[Fraction | int]], factor: Fraction | int = 1) -> Matrix:
    return tuple(tuple(Fraction(x) * factor for x in row) for row in rows)


def _eye(n: int) -> Matrix:
    return diagonal([1] * n)


def _plain(A: Matrix, B: Matrix, U: Matrix, gamma: Fraction = Fraction(1, 2)) -> Problem:
    return Problem(A, B, U, _eye(len(A)), diagonal([0] * len(A)), gamma)


def _with_inputs(draws: Draws, A: Matrix) -> Problem:
    """A with some B and distinct inputs. As in the paper, 0 is among them."""
    n, m, q = len(A), draws.between(1, len(A)), draws.pick((2, 2, 3, 3, 4))
    B = _eye(n) if m == n and draws.between(0, 1) else draws.matrix(n, m, 3, Fraction(1, draws.pick((1, 2, 10))))
    U = [(Fraction(0),) * m]
    while len(U) < q:
        if (u := draws.vector(m, 3)) not in U:
            U.append(u)
    return _plain(A, B, draws.shuffled(U))


def _in_basis(problem: Problem, S: Matrix) -> Problem:
    """A becomes SAS⁻¹ and T becomes ST, which leaves T⁻¹AT as it was."""
    back = inverse(S)
    assert back is not None
    return replace(
        problem, A=times(times(S, problem.A), back), T=times(S, problem.T), T_imaginary=times(S, problem.T_imaginary)
    )


def _basis(draws: Draws, n: int) -> Matrix:
    """A triangular matrix with its rows shuffled: invertible, and well conditioned."""
    shears = draws.matrix(n, n, 2, Fraction(1, 2))
    rows = [[draws.pick((1, 1, -1, 2)) if i == j else shears[i][j] * (j > i) for j in range(n)] for i in range(n)]
    return _matrix(draws.shuffled(rows))


def _with_gamma(draws: Draws, problem: Problem) -> Problem | None:
    """γ strictly above ‖T⁻¹AT‖₁, hence above ρ(A), so that no float check of the hypotheses is in doubt."""
    if problem.contraction >= Fraction(4, 5):
        return None
    return replace(problem, gamma=Fraction(draws.between(int(20 * problem.contraction) + 2, 19), 20))


def _with_algorithm(draws: Draws, problem: Problem, turn: int) -> Problem | None:
    """Every third turn is for Algorithm 2. A z that is a power of q tells q^(η+1) > z from ≥."""
    if turn % 3 != 2:
        return problem
    q = len(problem.U)
    z = draws.pick((q - 1, q, q * q, q**3, draws.between(2, 1000)))
    return replace(problem, z=z) if inverse(problem.A) else None


def _finished(draws: Draws, problem: Problem, turn: int, least: int = 2) -> Problem | None:
    """Choose γ and the algorithm. At k = 1, d_k does not depend on A, so most families ask for more."""
    chosen = _with_algorithm(draws, problem, turn)
    ready = chosen and _with_gamma(draws, chosen)
    level = ready and ready.last_level(DEEPEST[len(problem.U)])
    return ready if level and level.k >= least else None


def _dense(draws: Draws, n: int) -> Problem:
    problem = _with_inputs(draws, draws.matrix(n, n, 4, Fraction(1, n * draws.pick((10, 20, 25)))))
    return _in_basis(problem, _basis(draws, n)) if n > 1 and draws.between(0, 1) else problem


def _general(draws: Draws, turn: int) -> Problem | None:
    return _finished(draws, _dense(draws, (2, 3, 1, 3, 4)[turn % 5]), turn)


def _binary_tie(draws: Draws, turn: int) -> Problem | None:
    """d_k = κ·l_k in numbers that float64 holds exactly. The inputs are 0, x and 1, and x is solved for."""
    n, k = 1 + turn // 2 % 2, (1, 2, 2, 3, 1)[turn % 5]
    entries = draws.matrix(n, n, 5, Fraction(1, draws.pick((16, 32))))
    A = _matrix([[entries[i][j] * (j >= i) for j in range(n)] for i in range(n)])
    B = _matrix([[draws.nonzero(1)] for _ in range(n)], Fraction(2) ** draws.between(-1, 2))
    gamma = 1 - Fraction(1, 2 ** draws.between(1, 4))
    start = _with_algorithm(draws, _plain(A, B, _matrix([[0], [1], [4]], Fraction(1, 4)), gamma), turn)
    if start is None or start.contraction >= gamma:
        return None
    # Algorithm 1 looks at the wider gap and Algorithm 2 at the narrower; either moves with x at the rate h.
    level = start.levels.at(k)
    lack = (start.kappa * level.l - level.d(start.best(level))) / start.levels.h
    x = Fraction(1, 4) + (-lack if start.z is None else lack)
    if not 0 < x < 1:
        return None
    problem = replace(start, U=draws.shuffled(_matrix([[0], [x], [1]])))
    return problem if _ties_at(problem, k) and problem.exact_in_binary(problem.solution) else None


def _ties_at(problem: Problem, k: int) -> bool:
    """Whether the loop ends at k by a tie, and a program that misses the tie is stopped at k + 1 beyond doubt."""
    level = problem.last_level(k)
    if level is None or level.k != k or level.d(problem.best(level)) != problem.kappa * level.l:
        return False
    after = problem.levels.at(k + 1)
    return 9 * after.d(problem.best(after)) > 10 * problem.kappa * after.l


def _tie(draws: Draws, turn: int) -> Problem | None:
    """d_k = κ·l_k in numbers that floats round: γ is solved for."""
    start = _with_algorithm(draws, _dense(draws, 1 + turn // 2 % 3), turn)
    if start is None:
        return None
    level = start.levels.at(draws.between(1, min(3, DEEPEST[len(start.U)] - 1)))
    if not (d := level.d(start.best(level))):
        return None
    gamma = 1 - start.kappa * (1 - start.gamma) * level.l / d
    if not start.contraction + Fraction(1, 100) < gamma < Fraction(99, 100):
        return None
    problem = replace(start, gamma=gamma)
    return problem if _ties_at(problem, level.k) and not problem.exact_in_binary(level) else None


def _near_tie(draws: Draws, turn: int) -> Problem | None:
    """A tie with γ moved by less than float64 resolves: the test just fails on even turns, just passes on odd."""
    tie = _tie(draws, turn)
    return tie and replace(tie, gamma=tie.gamma + Fraction((-1) ** turn, 10 ** draws.between(20, 40)))


def _nilpotent(draws: Draws, turn: int) -> Problem | None:
    n = 2 + turn % 3
    entries = draws.matrix(n, n, 3, Fraction(1, 10))
    problem = _with_inputs(draws, _matrix([[entries[i][j] * (j > i) for j in range(n)] for i in range(n)]))
    return _finished(draws, _in_basis(problem, _basis(draws, n)), turn=0)


def _zero_distance(draws: Draws, turn: int) -> Problem | None:
    """A² = 0 and U = {0, v, Av}. Only v can be split off: across the other partitions d_2 = l_2 = 0.

    The place of v goes round, so that any order of trying the partitions meets d_k = 0 first.
    """
    a, v = Fraction(draws.nonzero(6), 2), draws.nonzero(3)
    inputs = list(draws.shuffled(_matrix([[0, 0], [a * v, 0]])))
    inputs.insert(turn % 3, (Fraction(0), Fraction(v)))
    problem = _plain(_matrix([[0, a], [0, 0]]), _eye(2), tuple(inputs))
    return _finished(draws, replace(problem, T=diagonal([8, 1])), turn=0)


def _defective(draws: Draws, turn: int) -> Problem | None:
    """A Jordan block, and the T that shrinks its off-diagonal."""
    n, eigenvalue = 2 + turn % 2, Fraction(draws.nonzero(4), draws.pick((20, 30, 50)))
    above, shrink = Fraction(1, draws.pick((1, 2, 5))), Fraction(1, draws.pick((1, 2, 4)))
    A = _matrix([[eigenvalue * (j == i) + above * (j == i + 1) for j in range(n)] for i in range(n)])
    problem = replace(_with_inputs(draws, A), T=diagonal([shrink**i for i in range(n)]))
    return _finished(draws, _in_basis(problem, _basis(draws, n)) if draws.between(0, 1) else problem, turn)


def _complex(draws: Draws, turn: int) -> Problem | None:
    """Eigenvalues a ± bi, with eigenvectors for T. Pythagorean triples keep ‖T‖₁ and ‖T⁻¹‖₁ rational."""
    n, unit = 2 + turn // 2 % 2, Fraction(1, draws.pick((16, 20, 30)))
    a, b, third = draws.between(-5, 5), draws.nonzero(5), draws.nonzero(5)
    x, y = map(Fraction, draws.pick((("3/5", "4/5"), ("12/13", "-5/13"), ("1", "0"))))
    shear = Fraction(draws.pick(("0", "3/4", "-5/12")))

    def corner(rows: Sequence[Sequence[Fraction | int]], factor: Fraction | int = 1) -> Matrix:
        return _matrix([row[:n] for row in rows[:n]], factor)

    problem = replace(
        _with_inputs(draws, corner([[a, -b, 0], [b, a, 0], [0, 0, third]], unit)),
        T=corner([[x, x, 0], [y, y, 0], [0, 0, 1]]),
        T_imaginary=corner([[y, -y, 0], [-x, x, 0], [0, 0, 0]]),
    )
    problem = _in_basis(problem, corner([[1, shear, 0], [0, 1, 0], [0, 0, 1]]))
    # Every other turn keeps to a real T, for the programs that take no other.
    real = replace(problem, T=_eye(n), T_imaginary=diagonal([0] * n))
    return _finished(draws, real if turn % 2 else problem, turn)


def _badly_scaled(draws: Draws, turn: int) -> Problem | None:
    """States in units up to 10⁹ apart, and B far from 1, where an absolute tolerance in a program shows."""
    n, spread = 2 + turn % 2, draws.between(3, 9)
    small = Fraction(1, 10 ** draws.between(spread // 2 + 1, spread + 1))
    problem = _with_inputs(draws, draws.matrix(n, n, 4, small))
    units = diagonal(draws.shuffled([Fraction(10) ** (spread * i // (n - 1)) for i in range(n)]))
    factor = Fraction(10) ** (-20, 0, -40, 20)[turn % 4]
    problem = replace(_in_basis(problem, units), B=_matrix(times(units, problem.B), factor))
    return _finished(draws, problem, turn)


def _singular(draws: Draws, turn: int) -> Problem | None:
    """A of rank one; on odd turns also two inputs with the same Bu, which no partition may split."""
    n = 2 + turn // 2 % 2
    A = times(draws.matrix(n, 1, 2), draws.matrix(1, n, 2, Fraction(1, draws.pick((12, 20, 30)))))
    problem = _with_inputs(draws, A)
    if turn % 2:
        U = [(*u, Fraction(0)) for u in problem.U] + [(*draws.pick(problem.U), Fraction(1))]
        problem = _plain(A, tuple((*row, Fraction(0)) for row in problem.B), draws.shuffled(U))
    return _finished(draws, problem, turn=0)


_PARTITIONS = [blocks for q in (3, 4, 5) for blocks in binary_partitions(q)]


def _one_partition(draws: Draws, turn: int) -> Problem | None:
    """Two clusters of inputs, which only one partition splits. Every partition of 3, 4 and 5 inputs has its turn."""
    blocks = _PARTITIONS[turn % len(_PARTITIONS)]
    n, q = draws.between(1, 2), sum(map(len, blocks))
    far = tuple(Fraction(draws.nonzero(2) * 20) for _ in range(n))
    U = [tuple(x + c * (u in blocks[1]) for x, c in zip(draws.vector(n, 2), far)) for u in range(q)]
    origin = draws.pick(U)
    U = [tuple(x - c for x, c in zip(u, origin)) for u in U]
    problem = _with_gamma(draws, _plain(draws.matrix(n, n, 3, Fraction(1, 10 * n)), _eye(n), tuple(U)))
    if problem is None or len(set(U)) < q:
        return None
    level = problem.last_level(DEEPEST[q])
    return problem if level and problem.passing(level) == [blocks] else None


# A family is asked again and again until it gives a problem. Its second argument counts its earlier problems.
FAMILIES: dict[str, Callable[[Draws, int], Problem | None]] = {
    "general": _general,
    "binary-tie": _binary_tie,
    "tie": _tie,
    "near-tie": _near_tie,
    "nilpotent": _nilpotent,
    "zero-distance": _zero_distance,
    "defective": _defective,
    "complex": _complex,
    "badly-scaled": _badly_scaled,
    "singular": _singular,
    "one-partition": _one_partition,
}
ROUND = (*FAMILIES, "one-partition")


def draw_problem(seed: int, index: int) -> tuple[str, Problem]:
    """The family and the problem of one case."""
    rounds, place = divmod(index, len(ROUND))
    family = ROUND[place]
    turn = rounds * ROUND.count(family) + ROUND[:place].count(family)
    draws = Draws(f"exactbisim-oracle:1:{seed}:{index}")
    while (problem := FAMILIES[family](draws, turn)) is None:
        pass
    return family, problem
