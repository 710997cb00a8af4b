import pytest

from exactbisim.budget import Budget, OutOfTime


def spend_for_ever(budget):
    while True:
        budget.spend(1)


def test_a_limit_ends_its_own_block_and_is_no_timeout():
    budget, reached = Budget(None), []
    with budget.at_most(10):
        with budget.optional(3):
            spend_for_ever(budget)
        reached.append(budget.effort)
        with budget.at_most(100):
            spend_for_ever(budget)
        reached.append(budget.effort)
    assert (reached, budget.effort, budget.timed_out) == ([4], 11, False)


def test_optional_work_leaves_time_to_finish_and_is_remembered(slow_clock):
    budget = Budget(1000 * slow_clock.step)
    with budget.optional(), budget.optional():
        spend_for_ever(budget)
    assert budget.timed_out
    assert 840 < budget.effort < 850
    budget.tick()
    with pytest.raises(OutOfTime), budget.at_most(10**6):
        spend_for_ever(budget)
