"""The Coq sources build, prove what they state, and assume nothing but the reals."""

import re

import pytest
from exports.coq.prover import AXIOMS_OF_THE_REALS, ENDS, NAMES, assumptions
from exports.exported import ROOT

from exactbisim.exports.coq.library import theory, with_dependencies

TRUSTED = ["Statement", "Continuous", "Data", "Classes", "Polyhedra", "Parts"]
ESCAPES = r"\b(Admitted|admit|give_up|Abort|Axioms?|Parameters?|Conjecture|Unset|bypass_check|native_compute)\b"


def code(name):
    return re.sub(r"\(\*.*?\*\)", "", theory(name), flags=re.DOTALL)


@pytest.mark.parametrize("name", NAMES)
def test_nothing_is_admitted_or_assumed(name):
    assert re.findall(ESCAPES, code(name)) == []


def test_the_theorems_rest_on_the_axioms_of_the_reals_alone(prover):
    theorems = [f"@{name}.{found}" for name in NAMES for found in re.findall(r"\bTheorem (\w+)", code(name))]
    assert len(theorems) > 10
    everything = f"Definition everything := ({', '.join(theorems)}).\nPrint Assumptions everything."
    assert assumptions(prover.output(everything)) == AXIOMS_OF_THE_REALS


def test_an_admitted_step_would_show(prover):
    output = prover.output("Lemma gap : False. Admitted.\nDefinition use := gap.\nPrint Assumptions use.")
    assert assumptions(output) == {"gap"}


def test_every_theory_serves_a_theorem():
    assert sorted(with_dependencies(ENDS)) == NAMES


def test_no_name_is_used_that_later_versions_of_coq_deprecate():
    old = (
        r"\b((map|seq|app|skipn|firstn|rev|combine)_length|double|double_var|div_lt_upper_bound|R_dist\w*|le_epsilon)\b"
    )
    assert [name for name in NAMES if re.search(old, code(name))] == []


def test_what_a_reader_must_trust_is_short_and_stands_alone():
    assert with_dependencies(TRUSTED) == TRUSTED
    assert len(theory("Statement").splitlines()) <= 120 and len(theory("Continuous").splitlines()) <= 30
    assert not re.search("certif|check", theory("Statement"), re.IGNORECASE)
    assert not any(re.search(r"\b(Lemma|Theorem|Proof)\b", code(name)) for name in TRUSTED)


def test_each_lemma_of_the_prose_is_where_the_page_says():
    rows = re.findall(
        r"(?m)^\| \[`(\w+)`\]\((\w+\.md)#\1\) \| `(\w+)\.v` \|", (ROOT / "proofs/coq.md").read_text("utf-8")
    )
    assert len(rows) >= 19
    for lemma, _, name in rows:
        assert re.search(rf"\bLemma {lemma}\b|  {lemma} : forall", code(name)), lemma
