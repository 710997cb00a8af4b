"""Each condition of each rule accepts a true claim and stops a false one."""

import pytest
from checker.enumeration import flaw
from checker.handmade import cells, verdict
from checker.twins_of_classes import CLASSES, paper
from checker.twins_of_connection import CONNECTION, halves

from exactbisim.checker.main import check_certificate

TWINS = CLASSES | CONNECTION


@pytest.mark.parametrize("condition", TWINS)
def test_the_true_claim_is_accepted(condition):
    assert verdict(TWINS[condition].true) == "accepted"
    assert flaw(TWINS[condition].true) is None


@pytest.mark.parametrize("condition", TWINS)
def test_the_false_claim_is_rejected(condition):
    assert flaw(TWINS[condition].false) == TWINS[condition].flaw
    assert verdict(TWINS[condition].false) == TWINS[condition].rule


@pytest.mark.parametrize(
    ("certificate", "said", "unsaid"),
    [
        (cells("1/2"), "For the system in this certificate (n = 1 states, q = 2 inputs): The 2 classes", "splits"),
        (cells("0.6", box={"A": "0.01"}), "For every system in the box", "d_k"),
        (cells("1/2", U="-1; 0; 1", refinements=2), "The 27 classes (depth 1, radius 1/2)", "box"),
        (cells("1/2", refinements=99), "The 2^100 classes", "box"),
        (cells("1/2", links=[]), "No block of inputs splits", "d_k"),
        (paper(), "For these blocks, the recorded d_k, l_k and kappa are right", "splits"),
        (halves("1/2"), "This does not say that no bisimulation exists", "regular"),
    ],
)
def test_the_statement_says_what_was_proved_and_no_more(certificate, said, unsaid):
    statement = check_certificate(certificate)
    assert said in statement
    assert unsaid not in statement
