import pytest
from plants import axes, heat, plant

import exactbisim as eb
from exactbisim.api.outcome import Task
from exactbisim.api.routes import attempt
from exactbisim.api.routes.whole_state import NotQuick, QuickWholeState
from exactbisim.budget import Budget
from exactbisim.errors import InputError

VERSION_1_KEYS = {"A", "B", "U", "radius", "source"}


@pytest.mark.parametrize(
    "system",
    [
        heat(2, 1),
        plant([["-2 +/- 1%", 1], [0, "-3 +/- 1%"]], [1, 1], "1 +/- 0.01"),
        plant([["-pi", 1], [-1, "-sqrt(2)"]], [1, 1], "1/pi"),
        plant("[-1 0; 1 -1e12]", [1, 1], 1),
    ],
)
def test_the_checker_proves_the_sampling_and_the_box_stays(system):
    result = eb.certify(system)
    assert (result.verdict, result.certificate["version"]) == ("separated", 2)
    assert set(result.certificate["system"]) == VERSION_1_KEYS | {"continuous"}
    assert "box holds the sampled plant" not in result.summary["message"]
    eb.check(result.certificate, system)


def test_where_only_arb_can_bound_the_hold_the_statement_says_so():
    A = [["-k", "k"], ["k", "-k - 4"]]
    result = eb.certify(eb.System(A, [1, 1], [0, 1], time="continuous", dt=1, parameters={"k": "1000 +/- 1%"}))
    assert (result.verdict, result.certificate["version"]) == ("separated", 1)
    assert "box holds the sampled plant" in result.summary["message"]


@pytest.mark.parametrize("system", [heat(2, "0.17"), heat(2, "0.69", [1, 1]), heat(2, "0.1 +/- 0.005")])
def test_the_trace_proves_a_small_plant_connected_for_every_shorter_sampling_time(system):
    result = eb.certify(system)
    assert (result.verdict, result.summary["every_shorter_dt"]) == ("connected", True)
    assert set(result.certificate["proof"]) >= {"norm", "contraction", "links", "covers"}


def test_another_link_claims_nothing_about_other_sampling_times():
    result = eb.certify(plant(-1, 1, 1, "0 1 2"))
    assert (result.verdict, result.summary["every_shorter_dt"]) == ("connected", False)


def test_a_plant_of_middle_size_keeps_its_whole_state(monkeypatch):
    monkeypatch.setattr(attempt, "MAX_EXACT_STATES", 2)
    result = eb.certify(heat(3, 1, axes(3, 0)), timeout=None)
    assert "reduction" not in result.certificate["claim"]
    assert set(result.certificate["system"]) >= VERSION_1_KEYS


def test_an_error_in_the_other_process_is_raised_here(monkeypatch):
    monkeypatch.setattr(attempt, "MAX_EXACT_STATES", 1)
    with pytest.raises(InputError, match="gamma"):
        eb.certify(heat(2, 1), method="paper", gamma="1/1000", transform="[1 0; 0 1]")


def test_long_entries_do_not_go_to_the_whole_state_in_this_process():
    system = plant([["1/3 + 1e-3000", 0], [1, "1/5"]], [1, 0])
    with pytest.raises(NotQuick):
        QuickWholeState.take(Task(system), Budget(None))


def test_no_time_at_all_is_undecided_at_any_size():
    assert eb.certify(heat(60, 1), timeout=0).summary["cause"] == "timeout"


@pytest.mark.parametrize(
    "keys",
    [
        {"A": "-1/(20*dt^2)", "dt": 1},
        {"A": "-a", "dt": 1, "parameters": {"a": "1/(20*dt^2)"}},
        {"A": "-1/(20*h^2)", "dt": "h", "parameters": {"h": 1}},
    ],
)
def test_nothing_is_claimed_for_shorter_times_where_the_plant_depends_on_dt(keys):
    system = eb.System(B=1, U=[0, 1], time="continuous", **keys)
    result = eb.certify(system)
    assert (result.verdict, result.summary["every_shorter_dt"]) == ("connected", False)
    texts = [str(result), eb.check(result), eb.check(result, system), eb.export(result, "latex")]
    assert not any("every shorter" in " ".join(text.split()) or "faster" in text for text in texts)
    fixed = eb.System("-1/20", 1, [0, 1], time="continuous", dt=1)
    assert "every shorter" in eb.check(eb.certify(fixed), fixed)
    assert "every shorter" not in eb.check(eb.certify(fixed), system)
