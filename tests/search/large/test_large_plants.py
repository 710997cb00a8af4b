import json
import warnings

import numpy as np
import pytest
from plants import axes, chain, heat, laplacian, masses, plant, tridiagonal, with_tolerance
from scipy.linalg import block_diag, expm

import exactbisim as eb
from exactbisim.api.outcome import Task
from exactbisim.api.reports.summary import summary_of
from exactbisim.api.routes.few_modes import FewModes
from exactbisim.budget import Budget
from exactbisim.search.decide import Request

N = 26


def by_modes(system, **request):
    """The route for large plants, at a size that is quick. Its certificate must survive a file and `check`."""
    with warnings.catch_warnings(action="error"):
        outcome = FewModes.take(task := Task(system, Request(**request)), Budget(None))
    result = eb.Result(outcome.verdict, summary_of(task, outcome), outcome.record)
    if result.certificate:
        eb.check(json.loads(json.dumps(result.certificate)), system)
    return result


def floats(system):
    """The discrete-time A and the rows Bu, by SciPy."""
    A, B, U = (np.array(matrix, float) for matrix in (system.A, system.B, system.U))
    if system.dt is not None:
        step = expm(float(system.dt) * np.block([[A, B], [np.zeros((B.shape[1], sum(B.shape)))]]))
        A, B = step[: len(A), : len(A)], step[: len(A), len(A) :]
    return A, U @ B.T


def assert_the_machine_tracks_a_run(system, result):
    (A, pushes), machine, random = floats(system), result.bisimulation, np.random.default_rng(0)
    x, classes = np.zeros(len(A)), {}
    for time, u in enumerate(random.integers(len(pushes), size=result.summary["depth"] + 12).tolist()):
        x = A @ x + pushes[u]
        if time >= result.summary["depth"]:
            classes.setdefault(u, set()).add(machine.locate(x.tolist()))
    assert len(classes) > 1
    assert sorted(map(list, classes.values())) == [[u] for u in sorted(classes)]


def dense(n, rho):
    A = np.random.default_rng(n).normal(size=(n, n))
    return (A * rho / abs(np.linalg.eigvals(A)).max()).round(4)


GRID = np.kron(tridiagonal(5, 1, -2, 1), np.eye(5)) + np.kron(np.eye(5), tridiagonal(5, 1, -2, 1))
SEPARATED = {
    "heat": heat(N, 1),
    "heat at two places": heat(N, "0.4", axes(N, 0, 9)),
    "masses": chain(N, 2),
    "multiple eigenvalues": plant(GRID, axes(25, 0), "0.15"),
    "dense and discrete": plant(dense(N, 0.9), axes(N, 0, 1)),
    "a drift": plant(tridiagonal(N, 30, -31, 1), axes(N, N - 1), "0.1"),
    "equal tanks, which are defective": plant(tridiagonal(N, 1, -1, 0), axes(N, 0), "0.5"),
    "tanks with gain": plant(tridiagonal(N, 4, -1, 0), axes(N, 0), 1),
    "delay lines": plant(np.kron(np.eye(2), tridiagonal(13, 1, 0, 0)), axes(N, 0, 13)),
}


@pytest.mark.parametrize("name", SEPARATED)
def test_a_few_modes_separate_all_inputs(name):
    system = SEPARATED[name]
    result = by_modes(system)
    assert (result.verdict, result.summary["classes"], result.summary["finest"]) == ("separated", len(system.U), True)
    assert result.summary["reduced_states"] <= 6
    assert_the_machine_tracks_a_run(system, result)


def test_certify_takes_that_route_for_a_large_plant_and_never_samples_it():
    result = eb.certify(heat(60, 1))
    assert (result.summary["classes"], result.summary["reduced_states"]) == (2, 1)
    assert set(result.certificate["system"]) == {"U", "continuous"}


def test_fine_sampling_takes_many_modes_and_more_digits_than_floats_have():
    result = by_modes(heat(40, "0.04"))
    assert result.verdict == "separated"
    assert result.summary["reduced_states"] >= 7
    assert max(len(entry) for row in result.certificate["claim"]["reduction"]["C"] for entry in row) > 40


def test_states_above_the_input_of_a_cascade_do_not_count():
    assert by_modes(plant(tridiagonal(60, 1, -1, 0), axes(60, 50), 1)).summary["reduced_states"] == 1


def test_a_lightly_damped_mode_that_turns_often_in_a_step():
    A = block_diag(*([[0, 1], [-(k**4), -2e-7 * k**2]] for k in range(1, 14)))
    assert by_modes(plant(A, np.ones((N, 1)), 10**7)).verdict == "separated"


@pytest.mark.parametrize(
    "system",
    [
        plant(with_tolerance(tridiagonal(N, 1, -3, 1), "0.01"), with_tolerance(axes(N, 0), 2), "1 +/- 1%"),
        plant(with_tolerance(dense(N, 0.8), "0.0001"), axes(N, 0)),
        plant([[f"{x}*pi" for x in row] for row in tridiagonal(N, 1, -2, 1).tolist()], axes(N, 0), "sqrt(2)"),
    ],
)
def test_a_box_of_large_plants(system):
    result = by_modes(system)
    assert result.verdict == "separated"
    assert "radius" in result.certificate["system"].get("continuous", result.certificate["system"])


@pytest.mark.parametrize("percent, words", [("0.05", "not over all of it"), ("5", "one side")])
def test_tolerances_that_are_too_wide_are_named(percent, words):
    summary = by_modes(plant(with_tolerance(tridiagonal(N, 1, -2, 1), percent), axes(N, 0), 1)).summary
    assert summary["cause"] == "box too wide"
    assert words in summary["message"]


def test_a_plant_between_the_two_rules_is_undecided_at_once():
    summary = eb.certify(heat(60, "0.0065"), timeout=None).summary
    assert (summary["verdict"], summary["cause"]) == ("undecided", "limit")


@pytest.mark.parametrize(
    "system, has_basis",
    [
        (heat(N, "0.013"), False),
        (heat(N, "0.026", axes(N, 0) + axes(N, N - 1)), True),  # only the symmetric half is moved
        (plant(block_diag(tridiagonal(3, 1, -2, 1), -100 * np.eye(N)), axes(N + 3, 0), "0.1"), True),
        (plant((0.98 * np.eye(N) + dense(N, 0.01)).round(4), axes(N, 0)), False),
        (plant(0.6 * np.eye(N), axes(N, 0, 1)), True),
    ],
)
def test_connected_by_a_volume(system, has_basis):
    result = by_modes(system)
    assert result.verdict == "connected"
    assert all(("basis" in volume) == has_basis for volume in result.certificate["proof"]["volumes"])
    assert result.summary.get("every_shorter_dt", False) == (system.dt is not None)


@pytest.mark.parametrize(
    "system, wanted, classes, refinements",
    [(heat(N, 1), 7, 8, 0), (heat(N, 1), 10**6, 2**20, 19), (plant(tridiagonal(N, 1, 0, 0), axes(N, 0)), 8, 16, 0)],
)
def test_more_classes(system, wanted, classes, refinements):
    summary = by_modes(system, classes=wanted).summary
    assert wanted <= summary["classes"] <= classes
    assert summary["refinements"] == refinements


def test_asking_for_more_classes_than_the_tolerances_show_in_y_refines_the_first_ones():
    system = plant(with_tolerance(tridiagonal(N, 1, -3, 1), "0.3"), axes(N, 0), 1)
    summary = by_modes(system, classes=64).summary
    assert (summary["verdict"], summary["classes"], summary["refinements"]) == ("separated", 64, 5)


@pytest.mark.parametrize("wanted, classes", [(None, 2), (5, 16)])
def test_the_papers_method_runs_on_the_reduced_model(wanted, classes):
    result = by_modes(heat(N, 1, axes(N, 0, 9)), paper=True, classes=wanted)
    assert (result.summary["classes"], result.certificate["claim"]["norm"]["kind"]) == (classes, "l1")
    assert "paper" not in result.summary
    assert "reduced model" in result.summary["notes"][-1]


@pytest.mark.parametrize("slow", ["1e-8", "1e-30"])
def test_a_slow_mode_does_not_set_the_depth(slow):
    result = by_modes(plant([[f"1 - {slow}", 1], [0, "1/10"]], [0, 1]))
    assert result.verdict == "separated"
    assert result.summary["depth"] < 10


def test_certify_falls_back_on_the_modes_where_the_depth_would_pass_its_limit():
    assert eb.certify(plant([["1 - 1e-9", 1], [0, "1/10"]], [0, 1])).summary["reduced_states"] == 1


def test_a_large_plant_with_a_mode_too_slow_for_floats():
    A = laplacian(np.ones(N - 1, int)).tolist()
    A[0][0] = "-1 - 1e-25"
    assert by_modes(plant(A, axes(N, 0), 1)).verdict == "separated"


MOTOR = "[0 1; 0 -2]"
FREE = masses(laplacian(np.ones(12)), -np.eye(13))
UNBOUNDED = {
    "motor": (plant(MOTOR, [0, 1], 1, "-1 1"), "marginal"),
    "inverted pendulum": (plant("[0 1; 4 0]", [0, 1], 1), "unstable"),
    "mixed coordinates": (plant("[1.1 0.9; 0.9 1.1]", [0, 1]), "unstable"),
    "free masses, by their momentum": (plant(FREE, axes(N, 13), 1), "marginal"),
}


@pytest.mark.parametrize("name", UNBOUNDED)
def test_unbounded_classes_are_found_only_if_asked_for(name):
    system, verdict = UNBOUNDED[name]
    plain, result = eb.certify(system), eb.certify(system, unbounded=True)
    assert (plain.verdict, plain.summary["unbounded_may_help"]) == (verdict, True)
    assert (result.verdict, result.summary["diameter"]) == ("separated", None)
    assert_the_machine_tracks_a_run(system, result)


def test_unbounded_classes_for_a_box():
    assert eb.certify(plant([[0, 1], [0, "-2 +/- 5%"]], [0, 1], 1), unbounded=True).verdict == "separated"


@pytest.mark.parametrize(
    "system",
    [plant(MOTOR, [0, 1], "0.1"), plant(MOTOR, [1, 0], 1), plant("[0 1; 2 0]", [0, 1], 1), plant("2", 1)],
)
def test_the_flag_is_not_named_where_it_cannot_help(system):
    plain, asked = eb.certify(system), eb.certify(system, unbounded=True)
    assert "unbounded" not in plain.summary["message"]
    assert asked.verdict == plain.verdict
    assert "No unbounded classes" in asked.summary["notes"][0]
