"""The certificates in proofs/, and frozen samples that every later release must open."""

import json
from pathlib import Path

import pytest
from listing import PROOFS

import exactbisim as eb
from exactbisim.certificate.parse import parse
from exactbisim.certificate.trees import leaves

FROZEN = Path(__file__).parent.parent / "frozen" / "certificate-v1"
FROZEN_2 = FROZEN.with_name("certificate-v2")
FROZEN_3 = FROZEN.with_name("certificate-v3")
EXAMPLES = {
    "example2-printed": ("example2-printed", 3),
    "example2-printed-paper": ("example2-printed", 2),
    "example2-drawn": ("example2-drawn", 2),
    "example2-drawn-paper": ("example2-drawn", 2),
    "example4-sharp": ("example4", 5),
    "example4-2": ("example4", 2),
    "example4-5": ("example4", 5),
    "example4-25": ("example4", 25),
}
SAMPLES = {
    "branches": 2,
    "paper-complex": 2,
    "refined": 25,
    "deeper": 8,
    "finest": 2,
    "box": 4,
    "sampled": 2,
    "connected-periodic": None,
    "connected-determinant": None,
    "connected-cyclic": None,
    "connected-cover": None,
    "connected-box": None,
}
SAMPLES_2 = {  # the classes, and a point of the last
    "sampled": (4, "30,20"),
    "sampled-tolerances": (2, "1/2"),
    "reduced-discrete": (4, "100,1.11"),
    "reduced-continuous": (2, "100,1/3"),
    "unbounded": (2, "1e9,1/2"),
    "finest-algebraic": (2, "7/8"),
    "connected-trace": None,
    "connected-subspace": None,
    "connected-decay": None,
    "connected-filter": None,
    "connected-algebraic": None,
}
SAMPLES_3 = {  # likewise
    "convex-sampled": (2, "25,13"),
    "convex-parts": (2, "3"),
    "convex-functions": (2, "1,0"),
    "convex-unions": (3, "1"),
    "connected-parts": None,
    "connected-parts-discrete": None,
}


def test_every_file_is_listed_here():
    assert {path.stem for path in FROZEN_3.iterdir()} == set(SAMPLES_3)
    assert {path.stem for path in PROOFS.glob("*.json")} == set(EXAMPLES)
    assert {path.stem for path in FROZEN.iterdir()} == set(SAMPLES)
    assert {path.stem for path in FROZEN_2.iterdir()} == set(SAMPLES_2)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_papers_examples(name):
    system, classes = EXAMPLES[name]
    assert f"The {classes} classes" in eb.check(PROOFS / f"{name}.json", eb.load(PROOFS / f"{system}.toml"))


@pytest.mark.parametrize("name", SAMPLES)
def test_version_1_opens(name):
    record = json.loads((FROZEN / f"{name}.json").read_text())
    if SAMPLES[name] is None:
        assert "the attractor is connected" in eb.check(record)
    else:
        assert eb.load_bisimulation(record).class_count == SAMPLES[name]


@pytest.mark.parametrize(("version", "name"), [*((2, name) for name in SAMPLES_2), *((3, name) for name in SAMPLES_3)])
def test_the_later_versions_open(version, name):
    record = json.loads((FROZEN.with_name(f"certificate-v{version}") / f"{name}.json").read_text())
    statement, expected = eb.check(record, parse(record).system), (SAMPLES_2 if version == 2 else SAMPLES_3)[name]
    assert record["version"] == version
    if expected is None:
        assert "the attractor is connected" in statement
    else:
        (count, point), machine = expected, eb.load_bisimulation(record)
        assert (machine.class_count, machine.locate(point)) == (count, count - 1)


@pytest.mark.parametrize("name", ["branches", "deeper", "paper-complex"])
def test_the_walk_over_the_trees_meets_every_cut(name):
    certificate = parse(json.loads((FROZEN / f"{name}.json").read_text()))
    claim = certificate.claim
    found = list(leaves(certificate.cell_system, claim))
    entries = [entry for row in (claim.trees.pairs, *claim.trees.branches) for entry in row if entry >= 0]
    assert sorted(leaf.cut for leaf in found) == sorted(entries)
    assert all(sum(c * x for c, x in zip(claim.trees.cuts[leaf.cut].direction, leaf.p.entries())) for leaf in found)


def test_a_source_that_the_box_does_not_hold_is_rejected():
    record = json.loads((FROZEN / "box.json").read_text())
    assert "that was checked too" in eb.check(record)
    for source in ({"A": [["0.2 +/- 0.02"]]}, {"A": [["1/0"]]}, {"colour": "red"}, {"A": None}, {"U": [["0"]]}):
        with pytest.raises(eb.InvalidCertificate, match="rule 'source'"):
            eb.check(record | {"system": record["system"] | {"source": record["system"]["source"] | source}})


def test_a_box_is_about_each_system_in_it():
    assert "The box holds the system given" in eb.check(FROZEN / "box.json", eb.System(A="0.21", U=[0, 1]))
    with pytest.raises(eb.InvalidCertificate, match="another system"):
        eb.check(FROZEN / "box.json", eb.System(A="0.2101", U=[0, 1]))


@pytest.mark.parametrize(
    ("a", "part", "words"),
    [(2, lambda r: r, "verdict is .unstable., which has no"), (2, lambda r: r.certificate, "is None")],
)
def test_what_is_not_a_certificate_is_named(a, part, words):
    with pytest.raises(eb.InputError, match=words):
        eb.check(part(eb.certify(eb.System(A=a, U=[0, 1]))))


def test_a_pointer_that_a_clone_left_in_place_of_the_file_is_named(tmp_path):
    (tmp_path / "c.json").write_text("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n")
    with pytest.raises(eb.InputError, match="Git LFS pointer"):
        eb.check(tmp_path / "c.json")
