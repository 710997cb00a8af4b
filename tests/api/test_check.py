"""That a certificate is about the plant meant, and what that rests on."""

import pytest

import exactbisim as eb


def lag(**changes):
    return eb.System(**{"A": -2, "B": 1, "U": [0, 1], "time": "continuous", "dt": 1} | changes)


@pytest.mark.parametrize("change", [{"A": "-2.001"}, {"B": 2}, {"U": [1, 0]}, {"dt": 2}, {"time": "discrete"}])
@pytest.mark.parametrize("dt", [1, "1/10"])
def test_a_sampled_plant_is_told_from_its_neighbours(change, dt):
    result = eb.certify(lag(dt=dt))
    assert "Arb" not in result.summary["message"] + eb.check(result, lag(dt=dt))
    with pytest.raises(eb.InvalidCertificate, match="another system"):
        eb.check(result, lag(**{"dt": dt} | change))


def test_the_source_must_be_the_continuous_plant_and_not_only_in_the_box():
    record = eb.certify(lag()).certificate
    source = record["system"]["source"] | {"A": [["-4"]], "B": [["2"]], "dt": "1/2"}
    with pytest.raises(eb.InvalidCertificate, match="rule 'source'"):
        eb.check(record | {"system": record["system"] | {"source": source}})


def test_another_system_in_the_box_counts_only_if_the_proof_holds_for_the_whole_box():
    same = eb.System(A="exp(-2)", B="(1 - exp(-2))/2", U=[0, 1])
    assert eb.check(eb.certify(lag()), same).startswith("For every system in the box")
    by_the_trace = eb.certify(lag(dt="1/10"))
    assert by_the_trace.summary["every_shorter_dt"]
    record = by_the_trace.certificate
    wide = {"A": [["9/20"]], "radius": record["system"]["radius"] | {"A": [["2/5"]], "B": [["1"]]}}
    record = record | {"system": record["system"] | wide, "proof": record["proof"] | {"contraction": "1/2"}}
    assert "connected" in eb.check(record)
    with pytest.raises(eb.InvalidCertificate, match="another system"):
        eb.check(record, eb.System(A="1/10", U=[0, 1]))


@pytest.mark.parametrize("system", [lag(A="-sqrt(5)"), lag(dt="pi"), eb.System(A="exp(-2)", U=[0, 1])])
def test_a_step_that_rests_on_arb_is_named(system):
    result = eb.certify(system)
    assert all("Arb, outside the checker" in words for words in (result.summary["message"], eb.check(result)))


def test_an_algebraic_certificate_is_about_its_numbers_however_they_are_spelt_and_no_others():
    result = eb.certify(eb.System(A="1/3", U=[0, "sqrt(2)", "2*sqrt(2)"]))
    assert "exact algebra" in eb.check(result, eb.System(A="1/3", U=[0, "2/sqrt(2)", "sqrt(8)"]))
    with pytest.raises(eb.InvalidCertificate, match="another system"):
        eb.check(result, eb.System(A="1/3", U=[0, "sqrt(2)", "2*sqrt(2) + 10^-60"]))


@pytest.mark.parametrize(("name", "content"), [("s.toml", "A = 0\nU = [0, 1]"), ("s.json", '{"A": 0, "U": [0, 1]}')])
def test_a_system_given_for_a_certificate_leads_to_certify(cli, tmp_path, name, content):
    (path := tmp_path / name).write_text(content)
    for ran in (cli("locate", path, "0"), cli("export", path, "--to", "dot", "-o", tmp_path / "m.dot")):
        assert "exactbisim certify SYSTEM -o CERT" in ran.err
