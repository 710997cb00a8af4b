"""Classes with too many cells to list. The query speaks of any one cell c(w) + S, and grows only with the depth.

It rests on steps that the solver does not see, and that the query's comments spell out:

1. Cells that share a point overlap along every direction a, and a·c(w) is a sum with one term for each letter.
2. A·c(w) + Bu = c(u, w₀, …) + AᵏBv at the midpoint, where v is the last letter of w.
3. For refined classes: the images of a bisimulation's classes under one-to-one maps x ↦ Ax + Bu are one again.

It asks more than the definition does, so `unsat` proves the claim but `sat` does not refute it.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from itertools import product

from exactbisim.certificate.trees import leaves
from exactbisim.certificate.types import Bisimulation, Block, QuadraticNorm
from exactbisim.exports.smt import listed
from exactbisim.exports.smt.hints import Hints, axes_of
from exactbisim.exports.smt.terms import (
    SmtScript,
    Terms,
    call,
    combination,
    differ,
    every,
    image,
    number,
    some,
    total,
    vector,
)
from exactbisim.machine.base import Machine, successor
from exactbisim.model.enclosure.box import Enclosure
from exactbisim.model.numbers import Matrix

Letters = Sequence[Terms]  # letters[i][u] says that letter i of a word is u


def _extreme(name: str, terms: Iterable[str]) -> str:
    return reduce(lambda a, b: f"({name} {a} {b})", terms)


def _declare_word(script: SmtScript, name: str, length: int, inputs: int) -> list[list[str]]:
    letters = [vector(f"{name}.{i}", inputs) for i in range(length)]
    for letter in letters:
        script.lines += [f"(declare-const {chosen} Bool)" for chosen in letter]
        script.require(some(letter))
    return letters


def _begins(word: Letters, block: Block) -> str:
    return some(every(word[i][u] for i, u in enumerate(start)) for start in block)


def _define_ellipsoid(script: SmtScript, P: Matrix) -> list[str]:
    """Define `ball`, which takes the coordinates `axis` of a point. Return the fault that this is not yᵀPy < r²."""
    rows, weights = zip(*axes_of(P))
    script.remark("The open ball S: y'Py < r^2, with the squares completed. It is a fault if they do not add up to P.")
    script.define_map("axis", rows)
    form = combination(weights, [f"(* {t} {t})" for t in script.y])
    script.define_set("ball", f"(and (< 0 radius) (< {form} (* radius radius)))")
    script.is_linear = False
    units = [image("axis", script.n, [number(Fraction(i == j)) for i in range(script.n)]) for j in range(script.n)]
    wrong = (
        f"(distinct {number(P[i][j])} {combination(weights, [f'(* {a} {b})' for a, b in zip(units[i], units[j])])})"
        for i in range(script.n)
        for j in range(i + 1)
    )
    return [script.define("misfit", "Bool", some(wrong))]


class _Faults:
    def __init__(self, script: SmtScript, claim: Bisimulation, system: Enclosure) -> None:
        self.script, self.claim, self.system = script, claim, system
        self.n, self.inputs = script.n, range(len(system.U))
        self.hints = Hints(script, claim, system)
        self.directions = list(dict.fromkeys(cut.direction for cut in claim.trees.cuts))

    def _in_ball(self, name: str) -> str:
        point = vector(name, self.n)
        if isinstance(self.claim.norm, QuadraticNorm):
            point = self.script.name_vector(f"{name}.axis", image("axis", self.n, point))
        return call("ball", point)

    def bulge(self) -> None:
        script, point, outside = self.script, vector("p", self.n), []
        script.remark("Fault 2: a point p of S reaches as far as reach.a along the direction a.")
        script.declare(point)
        for a, direction in enumerate(self.directions):
            along = script.define(f"along.{a}", "Real", combination(map(Fraction, direction), script.y), script.y)
            reach = script.define(f"reach.{a}", "Real", f"(* radius {number(self.hints.support(direction))})")
            outside.append(f"(not (< (- {reach}) {call(along, point)} {reach}))")
        script.define("bulge", "Bool", f"(and {self._in_ball('p')} {some(outside)})")

    def _height(self, a: int, name: str, word: Letters) -> str:
        """a·c(w). Each letter that is not spelt out adds anything between the least and the most that one can."""
        script, terms = self.script, vector(f"{name}.along.{a}", len(word) + 1)
        script.declare(terms)
        for i, letter in enumerate(word):
            script.require(f"(<= low.{a}.{i} {terms[i]} high.{a}.{i})")
            for u, chosen in enumerate(letter):
                script.require(f"(=> {chosen} (<= h.{a}.{i}.{u} {terms[i]} h.{a}.{i}.{u}))")
        low, high = (total(f"{end}.{a}.{i}" for i in range(len(word), self.claim.depth)) for end in ("low", "high"))
        script.require(f"(<= {low} {terms[-1]} {high})")
        return total(terms)

    def overlap(self) -> None:
        script, close = self.script, []
        script.remark(
            "Fault 3: the words w and v begin in different blocks, and yet along every direction a their centres are",
            "closer than twice reach.a, as they are if the two cells share a point. w.i.u says: letter i of w is u.",
            "Such a letter adds h.a.i.u to the centre, which lies between low.a.i and high.a.i.",
        )
        spelt = max(leaf.level for leaf in leaves(self.system, self.claim))
        w, v = (_declare_word(script, name, spelt, len(self.inputs)) for name in "wv")
        for a in range(len(self.directions)):
            for i in range(self.claim.depth):
                heights = [call(f"along.{a}", vector(f"c.{i}.{u}", self.n)) for u in self.inputs]
                heights = script.define_vector(f"h.{a}.{i}", heights) if i < spelt else heights
                script.define(f"low.{a}.{i}", "Real", _extreme("least", heights))
                script.define(f"high.{a}.{i}", "Real", _extreme("most", heights))
            gap = f"(- {self._height(a, 'w', w)} {self._height(a, 'v', v)})"
            close.append(f"(< (* (- 2) reach.{a}) {gap} (* 2 reach.{a}))")
        apart = some(f"(and {_begins(w, block)} (not {_begins(v, block)}))" for block in self.claim.blocks)
        script.define("overlap", "Bool", every([apart, *close]))

    def _one_of(self, name: str, choices: Iterable[Terms]) -> list[str]:
        unknown = vector(name, self.n)
        self.script.declare(unknown)
        self.script.require(some(every(f"(<= {y} {x} {y})" for x, y in zip(unknown, terms)) for terms in choices))
        return unknown

    def escape(self) -> None:
        script, n, k, x, s = self.script, self.n, self.claim.depth, vector("x", self.n), vector("s", self.n)
        script.remark(
            "Fault 4: an input u takes x = c(w) + s, with s in S, out of the cell of the word (u, w.0, w.1, ...).",
            f"The centre of that cell is A c(w) + c.0.u - c.{k}.v, with A at its midpoint and v the last letter of w.",
            "`new` is the next state less this centre. Of c(w) itself, only a bound on each coordinate is used.",
        )
        script.declare(s)
        centre = [f"(- {a} {b})" for a, b in zip(x, s)]
        for j in range(n):
            terms = ([f"c.{i}.{u}.{j}" for u in self.inputs] for i in range(k))
            size = total(_extreme("most", [*row, *(f"(- {term})" for term in row)]) for row in terms)
            script.require(f"(<= (- {script.define(f'size.{j}', 'Real', size)}) {centre[j]} size.{j})")
        push = self._one_of("push", ([f"(- d.{u}.{j} c.0.{u}.{j})" for j in range(n)] for u in self.inputs))
        last = self._one_of("last", (vector(f"c.{k}.{u}", n) for u in self.inputs))
        parts = zip(image("A", n, x), image("middle.A" if self.system.radius else "A", n, centre), push, last)
        script.name_vector("new", ["(+ (- {} {}) {} {})".format(*terms) for terms in parts])
        script.define("escape", "Bool", f"(and {self._in_ball('s')} (not {self._in_ball('new')}))")

    def astray(self, machine: Machine) -> None:
        script, blocks = self.script, self.claim.blocks
        script.remark("Fault 5: that word does not begin in the block that the machine names.")
        old, wrong = _declare_word(script, "old", self.claim.word_length, len(self.inputs)), []
        for (b, block), u in product(enumerate(blocks), self.inputs):
            new = [[str(u == letter).lower() for letter in self.inputs], *old[:-1]]
            wrong.append(f"(and {_begins(old, block)} (not {_begins(new, blocks[successor(machine, b, u)])}))")
        script.define("astray", "Bool", some(wrong))

    def refinement(self) -> list[str]:
        script, z = self.script, vector("z", self.n)
        script.remark(
            f"The certificate refines these classes {self.claim.refinements} time(s): it takes their images under the",
            "inputs. If A is one to one and the inputs of a block act alike, the images are a bisimulation again.",
            "Fault 6: A takes some z other than 0 to 0. Any such z can be scaled to touch a given box from within.",
        )
        script.declare(z)
        weights = list(map(number, self.hints.kernel()))
        within = [f"(<= (- {weight}) {x} {weight})" for x, weight in zip(z, weights)]
        touches = some(f"(<= {weight} {x})" for x, weight in zip(z, weights))
        script.define("singular", "Bool", every([*within, touches, *(f"(<= 0 {x} 0)" for x in image("A", self.n, z))]))
        script.remark("Fault 7: two inputs of a block differ in Bu.")
        pairs = ((block[0][0], word[0]) for block in self.claim.blocks for word in block[1:])
        script.define(
            "unlike", "Bool", some(differ(vector(f"d.{u}", self.n), vector(f"d.{v}", self.n)) for u, v in pairs)
        )
        return ["singular", "unlike"]


def define_faults(script: SmtScript, claim: Bisimulation, system: Enclosure, machine: Machine) -> list[str]:
    """`machine` is that of the classes before refinement."""
    faults, more = _Faults(script, claim, system), []
    if isinstance(claim.norm, QuadraticNorm):
        more += _define_ellipsoid(script, claim.norm.P)
    else:
        listed.define_ball(script, claim.norm)
    listed.define_terms(script, claim.depth + 1, system)
    script.define("least", "Real", "(ite (< a b) a b)", "ab")
    script.define("most", "Real", "(ite (< a b) b a)", "ab")
    script.remark("Fault 1: the cells miss their centres, and so may be empty.")
    script.define("empty", "Bool", f"(not {call('ball', ['0'] * script.n)})")
    faults.bulge()
    faults.overlap()
    faults.escape()
    faults.astray(machine)
    faults.hints.write(faults.directions)
    more += faults.refinement() if claim.refinements else []
    return [*more, "empty", "bulge", "overlap", "astray", "escape"]
