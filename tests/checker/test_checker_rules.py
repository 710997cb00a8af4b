"""Each condition of each rule accepts a true claim and stops a false one."""

import pytest
from checker.enumeration import flaw
from checker.handmade import cells, connected, cover, link, verdict
from checker.twins_of_classes import CLASSES, paper
from checker.twins_of_connection import CONNECTION, DETERMINANT, halves

from exactbisim.checker.main import check_certificate
from exactbisim.checker.reading import Rejected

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
        (cells("1/2"), "For the system in this certificate (states: 1, inputs: 2): The 2 classes", "splits"),
        (cells("0.6", box={"A": "0.01"}), "For every system in the box", "d_k"),
        (cells("1/2", U="-1; 0; 1", refinements=2), "The 27 classes (depth 1, radius 1/2, refinements 2)", "box"),
        (cells("0.6", box={"A": "0.01"}, refinements=1), "Each system refines them by its own maps", "may change"),
        (cells("0.6", box={"A": "0.01"}), "the values may change from step to step", "refines"),
        (cells("1/2"), "open and disjoint", "may change"),
        (cells("1/2", refinements=99), "The 2^100 classes", "box"),
        (cells("1/2", links=[]), "No block of inputs splits", "d_k"),
        (paper(), "For these blocks, d_k, l_k and kappa have the recorded values or bounds", "splits"),
        (halves("1/2"), "This does not say that no bisimulation exists", "regular"),
    ],
)
def test_the_statement_says_what_was_proved_and_no_more(certificate, said, unsaid):
    statement = check_certificate(certificate)
    assert said in statement
    assert unsaid not in statement


def with_cover(extent, boxes="0 7", shift=0, steps=()):
    links = [link("cover", *steps, cover=0)] if steps else []
    covers = [cover(extent, {(1, 0): boxes}, "1 0; 0 1", shift)]
    return connected("0.6 0; 0 0", "0 0; 4 0", DETERMINANT, *links, covers=covers, gamma="0.6")


UNPROVED = {
    "no room is left for the drift": (
        cells("1/2", "0", gamma="1/2", terms=0, box={"U": "1/4; 1/4"}),
        "out of the cells",
    ),
    "finest blocks are single inputs": (cells("1/6", depth=2, blocks="00 01 | 10 11", links=[]), "m = 1"),
    "a preimage leaves the extent on one side": (with_cover(6), "leaves the extent"),
    "a small one does so": (with_cover(6, "0 1; 1 7"), "leaves the extent"),
    "each extent is positive": (with_cover("7 0"), "not positive"),
    "a link is as long as the shift": (with_cover(4, "0 3", 2, [(1, 0)]), "fewer steps"),
}


@pytest.mark.parametrize("condition", UNPROVED)
def test_a_true_claim_still_needs_its_proof(condition):
    certificate, cause = UNPROVED[condition]
    with pytest.raises(Rejected, match=cause):
        check_certificate(certificate)
