import pickle
import random
from fractions import Fraction as F
from itertools import combinations, product

import networkx
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from listing import EXAMPLE_4, PAPER_4, PROOFS, centre, distance, exact, successor, systems, times

import exactbisim as eb
from exactbisim.budget import Budget
from exactbisim.machine.base import why_outside

A4, U4 = exact(EXAMPLE_4["A"]), EXAMPLE_4["U"]


class Plain:
    """The classes of a record with a real norm, by listing its cells."""

    def __init__(self, record):
        self.claim, self.A, self.U = record["claim"], exact(record["system"]["A"]), exact(record["system"]["U"])
        self.radius, norm = F(self.claim["radius"]), self.claim["norm"]
        self.P = exact(norm["P"]) if "P" in norm else None
        self.inverse = None if self.P else exact(map(str, row) for row in sympy.Matrix(norm["T"]).inv().tolist())
        block_of = {tuple(word): i for i, block in enumerate(self.claim["blocks"]) for word in block}
        words, m = product(range(len(self.U)), repeat=self.claim["depth"]), len(self.claim["blocks"][0][0])
        self.cells = [(centre(self.A, self.U, word), block_of[word[:m]]) for word in words]

    def is_in_s(self, s):
        if self.P:
            return sum(a * b for a, b in zip(s, times(self.P, s))) < self.radius**2
        return sum(map(abs, times(self.inverse, s))) < self.radius

    def classes_of(self, x):
        return {block for c, block in self.cells if self.is_in_s([a - b for a, b in zip(x, c)])}

    def edge(self, direction):
        """Multiples of a direction just inside and just outside S."""
        low, high = F(0), F(1)
        while self.is_in_s([high * x for x in direction]):
            high *= 2
        for _ in range(110):
            middle = (low + high) / 2
            low, high = (middle, high) if self.is_in_s([middle * x for x in direction]) else (low, middle)
        return [[scale * x for x in direction] for scale in (low, high)]


@settings(max_examples=50)
@given(systems(bound=30), st.sampled_from([{}, {"method": "paper"}, {"classes": 5}]), st.randoms(use_true_random=False))
def test_points_next_to_a_boundary_land_where_the_machine_says(system, options, rng):
    A, U = system
    result = eb.certify(eb.System(A=A, U=U), **options)
    assume(result.verdict == "separated" and not result.summary["refinements"])
    assume(len(U) ** result.summary["depth"] <= 300 and "T_imaginary" not in result.certificate["claim"]["norm"])
    plain, machine = Plain(result.certificate), result.bisimulation
    for _ in range(2):
        c, block = rng.choice(plain.cells)
        inside, outside = ([a + b for a, b in zip(c, s)] for s in plain.edge([rng.choice([-2, -1, 1, 3]) for _ in A]))
        assert {machine.locate(outside)} - {None} == plain.classes_of(outside)
        assert plain.classes_of(inside) == {block} == {machine.locate(inside)}
        for u in U:
            assert plain.classes_of(successor(A, inside, u)) == {machine.step(block, u)}


@pytest.mark.parametrize("options", [{}, PAPER_4])
@pytest.mark.parametrize("classes", [25, 10**12])
def test_a_simulation_follows_the_refined_machine(options, classes):
    machine, rng = eb.certify(eb.System(**EXAMPLE_4), classes=classes, **options).bisimulation, random.Random(1)
    word, points = [rng.choice(U4) for _ in range(25)], [[1, 0]]
    for u in word:
        points.append(successor(A4, points[-1], u))
    assert machine.run(machine.locate([1, 0]), word) == [machine.locate(x) for x in points]


def test_the_boundary_of_a_cell_is_outside():
    machine = eb.load_bisimulation(PROOFS / "example4-5.json")
    corner = centre(A4, U4, (0, 0, 0))[0] + F(3, 32)
    assert machine.locate([corner, 0]) is None
    assert machine.locate([corner - F(1, 10**200), 0]) == 0


def test_the_boundary_of_a_complex_norm_is_exact():
    system = eb.System(A=[["1/5", "-1/5"], ["1/5", "1/5"]], U=[[0, 0], [1, 0]])
    result = eb.certify(system, method="paper", transform=[[1, 1], ["i", "-i"]], gamma="1/2")
    r, machine = F(result.summary["radius"]), result.bisimulation  # here ‖T⁻¹x‖₁ is the Euclidean norm
    word = min(product((0, 1), repeat=result.summary["depth"]), key=lambda w: sum(centre(exact(system.A), system.U, w)))
    x, y = centre(exact(system.A), system.U, word)
    root = F(str(sympy.sqrt(2).evalf(90)))
    assert machine.locate([x - r * F(3, 5), y - r * F(4, 5)]) is None
    assert machine.locate([x - r / (root + F(1, 10**80)), y - r / (root + F(1, 10**80))]) == word[0]
    assert machine.locate([x - r / (root - F(1, 10**80)), y - r / (root - F(1, 10**80))]) is None


def test_locate_at_a_large_depth():
    A, U = exact([["779/500", "-559/500"], ["559/1000", "-119/1000"]]), [[0, 0], [3, 2]]
    result = eb.certify(eb.System(A=A, U=U))
    machine, word = result.bisimulation, random.Random(2).choices((0, 1), k=300)
    assert result.summary["depth"] > 8000
    assert machine.locate(centre(A, U, word)) == word[0]
    assert machine.locate([100, -100]) is None
    with pytest.raises(eb.Undecided, match="could not decide"):
        machine.locate([3, 2], timeout=0)


@pytest.mark.parametrize("classes", [5, 25, 125])
def test_the_diameter_bounds_every_class(classes):
    machine = eb.certify(eb.System(**EXAMPLE_4), classes=classes).bisimulation
    members = {}
    for word in product(range(5), repeat=4):
        state = machine.run(0, [U4[u] for u in reversed(word)])[-1]
        members.setdefault(state, []).append(centre(A4, U4, word + word[-1:] * 4))
    widest = max(distance(x, y) for points in members.values() for x, y in combinations(points[::3], 2))
    assert widest <= machine.diameter <= 2 * F(1, 4) ** (len(machine.label(0).split()) - 1)


def test_the_graph_is_the_machine():
    machine = eb.load_bisimulation(PROOFS / "example4-25.json")
    graph = machine.graph()
    assert isinstance(graph, networkx.MultiDiGraph)
    assert (graph.number_of_nodes(), graph.number_of_edges()) == (25, 125)
    assert all(machine.step(a, u) == b for a, b, u in graph.edges(data="input"))
    assert graph.nodes[7]["label"] == "u1 u2"


def test_bad_arguments_name_their_cause():
    machine = eb.certify(eb.System(**EXAMPLE_4), classes=10**12).bisimulation
    for call, words in [
        (lambda: machine.step(0, [2, 2]), "not a row of U"),
        (lambda: machine.step(None, [1, 0]), "None is no class"),
        (lambda: machine.step(-1, [1, 0]), "no class -1"),
        (lambda: machine.step(0.5, [1, 0]), "number of a class"),
        (lambda: machine.locate([1]), "has 1 coordinate"),
        (lambda: machine.locate({1, 0}), "no order"),
        (lambda: machine.run(0, None), "list of inputs"),
        (machine.graph, "past the limit"),
    ]:
        with pytest.raises(eb.InputError, match=words):
            call()


def test_results_and_machines_survive_pickling():
    result = eb.certify(eb.System(**EXAMPLE_4))
    state = result.bisimulation.locate([1, 0])
    assert pickle.loads(pickle.dumps(result)).bisimulation.locate([1, 0]) == state


def test_an_irrational_input_is_named_by_its_expression():
    machine = eb.certify(eb.System(A="1/4", U=[0, "sqrt(2)"])).bisimulation
    assert machine.run(0, ["sqrt(2)", 0]) == [0, 1, 0]
    with pytest.raises(eb.InputError, match=r"nearest is `inputs\[1\]`"):
        machine.step(0, "1.41")


def test_inputs_that_only_a_fine_enclosure_tells_apart_are_named_by_their_expressions():
    U = ["sqrt(2)", "sqrt(2) + 10^-100"]
    assert eb.certify(eb.System(A="1/4", U=U)).bisimulation.run(0, U) == [0, 0, 1]


def test_an_input_must_lie_in_its_row_with_all_of_its_tolerance():
    U = ["0 +/- 0.01", "sqrt(2) +/- 1%"]
    machine = eb.certify(eb.System(A="1/4", U=U)).bisimulation
    assert machine.run(0, [*U, "0.005 +/- 0.005"]) == [0, 0, 1, 0]
    with pytest.raises(eb.InputError, match="tolerance is wider"):
        machine.step(0, "0 +/- 5")


def test_refined_classes_of_a_box_are_given_only_where_all_systems_agree():
    machine = eb.certify(eb.System(A="0.2 +/- 0.01", U=[0, 1]), classes=4).bisimulation
    assert [machine.label(machine.locate(x)) for x in (0, "0.2", 1, "1.2")] == ["u0 u0", "u0 u1", "u1 u0", "u1 u1"]
    outcomes = set()
    for hundredths in range(20, 40):
        try:
            outcomes.add(machine.locate(F(hundredths, 100)))
        except eb.Undecided:
            outcomes.add("open")
    assert outcomes == {1, "open", None}


def test_a_machine_never_follows_an_edited_certificate():
    before, after = (eb.certify(eb.System(A="0.3", U=[0, 1])) for _ in range(2))
    machine = after.bisimulation
    before.certificate["claim"]["radius"] = after.certificate["claim"]["radius"] = "5"
    assert machine.locate(3) is None
    with pytest.raises(eb.InvalidCertificate):
        before.bisimulation.locate(3)


@pytest.mark.parametrize(
    "system",
    [
        eb.System(A="[-0.5 2; 0 -0.4]", B="[0; 1]", U=[0, 1], time="continuous", dt=3),
        eb.System(A=[["0.3 +/- 0.001", 9], [0, "0.2"]], B="[0; 1]", U=[0, 1]),
        eb.System(A=[["0.35 +/- 0.01", "-0.35"], ["0.35", "0.35 +/- 0.01"]], B="[1; 0]", U=[0, 1]),
        eb.System(A="[-0.5 -0.1; -0.6 -0.6]", U=[[2, 1], [-3, 0], [2, -2]]),
    ],
)
def test_more_classes_are_never_wider(system):
    diameters = [F(eb.certify(system, classes=count).summary["diameter"]) for count in (2, 3, 5, 9)]
    assert diameters == sorted(diameters, reverse=True)
    assert diameters[-1] < diameters[0]


def test_the_diameter_of_a_box_bounds_each_system_in_it():
    machine = eb.certify(eb.System(A="0.3 +/- 0.01", U=[0, 1]), classes=2**20).bisimulation
    a = F(31, 100)  # its classes hold the pieces of words of 20 inputs, which are this wide
    assert a**20 / (1 - a) <= machine.diameter <= 5 * a**20


def test_a_point_of_a_box_is_located_wherever_its_systems_agree():
    result = eb.certify(eb.System(A="0.3 +/- 0.01", U=[0, 1]), classes=8)
    assert result.bisimulation.locate("2/5") == 3
    plain = Plain(result.certificate)

    def class_for(a, x):
        for u, v in product((0, 1), repeat=2):
            for block in plain.classes_of([((x - u) / a - v) / a]):
                return 4 * u + 2 * v + block
        return None

    seen = set()
    for point in (F(i, 97) for i in range(-3, 50)):
        seen.add(len(answers := {class_for(F(a, 1000), point) for a in range(290, 311, 2)}) == 1)
        if len(answers) == 1:
            assert {result.bisimulation.locate(point)} == answers
        else:
            with pytest.raises(eb.Undecided, match="some systems of the box put it in"):
                result.bisimulation.locate(point)
    assert seen == {True, False}


@pytest.mark.parametrize("options", [{}, {"classes": 8}, {"method": "paper"}])
@pytest.mark.parametrize("start", [(F(-40), F(7)), (F(3), F(1, 2)), (F(1, 4), F(1, 3))])
def test_a_state_enters_a_class_within_the_steps_promised(options, start):
    A, U = exact([["3/10", "1"], ["0", "-1/5"]]), [[0, 0], [0, 1]]
    machine = eb.certify(eb.System(A=A, U=U), **options).bisimulation
    assert machine.locate(start) is None
    steps = why_outside(machine, start, Budget(None)).steps
    assert steps <= 16
    for word in product(U, repeat=min(steps, 4)):
        x = start
        for i in range(steps):
            x = successor(A, x, word[i % len(word)])
        assert machine.locate(x) is not None
