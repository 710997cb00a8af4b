"""Which variables of a workspace make up the system."""

import numpy as np
import pytest
import scipy.io

from exactbisim import InputError, System, load

A, B = np.array([[0.25, -0.15], [0, 0.1]]), np.array([[0.0], [1.5]])
PLANT = {"A": A, "B": B}
DISCRETE, SAMPLED = System(A, B, [0, 1]), System(A, B, [0, 1], time="continuous", dt="0.1")


def cell(*values):
    return np.array([*values, None], dtype=object)[:-1]


@pytest.fixture
def read(tmp_path):
    def save_and_load(values, suffix=".mat", **options):
        path = tmp_path / f"s{suffix}"
        scipy.io.savemat(path, values, do_compression=True) if suffix == ".mat" else np.savez(path, **values)
        return load(path, **{"U": [0, 1]} | options)

    return save_and_load


@pytest.mark.parametrize("suffix", [".mat", ".npz"])
def test_a_note_says_when_discrete_time_is_assumed(read, suffix):
    assert "discrete time was assumed" in read(PLANT, suffix).notes[-1]
    for system in (read(PLANT, suffix, time="discrete"), read(PLANT | {"Ts": -1}, suffix)):
        assert system == DISCRETE and not any("assumed" in note for note in system.notes)


@pytest.mark.parametrize("suffix", [".mat", ".npz"])
def test_any_key_may_be_mapped(read, suffix):
    values = {"A": -A, "B": -B, "F": A, "G": B, "V": [0, 1], "h": 0.1, "Ts": 7, "kind": "continuous", "title": "n"}
    names = {"A": "F", "B": "G", "U": "V", "dt": "h", "time": "kind", "name": "title"}
    system = read(values, suffix, U=None, variables=names)
    assert system == System(A, B, [0, 1], time="continuous", dt="0.1", name="n")
    assert "these variables are not used: A, B, Ts" in system.notes
    assert read({"A": A, "B": B, "V": [0, 1], "U": 9}, suffix, U=None, variables={"levels": "V"}) == DISCRETE
    assert read({"F": A, "B": B}, suffix, variables={"A": "F"}) == DISCRETE
    assert read(PLANT, suffix, U=[[0, 1]], variables={"B": ""}) == System(A, U=[[0, 1]])


def test_fields_of_structs_may_be_mapped(read):
    values = {"sys": {"a": cell("-k"), "b": 2, "Ts": 0}, "p": {"k": 3}}
    system = read(values, dt=1, variables={"A": "sys.a", "B": "sys.b", "parameters": "p"})
    assert system == System("-k", 2, [0, 1], time="continuous", dt=1, parameters={"k": 3})
    assert read({"one": {"A": -A, "B": -B}, "two": PLANT}, variables={"A": "two.A"}) == DISCRETE
    assert read({"p": {"F": A, "B": B}}, entry="p", variables={"A": "F"}) == DISCRETE


def test_what_stands_beside_a_struct_counts(read):
    assert read({"plant": PLANT, "Ts": 0}, dt="0.1") == SAMPLED
    assert read({"plant": PLANT | {"time": "continuous"}, "Ts": 0.1}) == SAMPLED
    assert read({"plant": {"A": A}, "B": B}) == DISCRETE
    assert read({"plant": PLANT | {"Ts": -1}, "dt": 0.1, "B": -B}) == DISCRETE
    assert read({"plant": {"A": 0.5}, "A": 0.1, "B": 3}, entry="plant") == System(0.5, U=[0, 1])


def test_one_value_may_stand_in_a_cell(read):
    assert read(PLANT | {"time": cell("continuous"), "Ts": cell(cell(0.1))}) == SAMPLED


def test_what_is_no_part_of_the_system_does_no_harm(read):
    odd = scipy.io.matlab.MatlabObject(np.zeros((1, 1), [("x", float)]), "string")
    assert read({"plant": PLANT | {"input": odd, "name": odd, "runs": np.zeros(3, [("A", float)])}}) == DISCRETE
    assert read(PLANT | {"a": 2, "b": 3, "E": [1, 2], "U": np.zeros(400_000, np.uint8)}) == DISCRETE
    assert read(PLANT | {"E": np.eye(2)}) == read(PLANT | {"E": A}, variables={"E": ""}) == DISCRETE
    with pytest.raises(InputError, match="time is or holds an object"):
        read(PLANT | {"time": odd})


@pytest.mark.parametrize(
    ("values", "variables", "cause"),
    [
        ({"plant": PLANT, "Ts": 0}, None, "continuous-time system needs its sampling time"),
        ({"plant": PLANT, "Ts": 0.1}, None, "dt is given without time.*--time"),
        (PLANT | {"time": cell("continuous")}, None, "continuous-time system needs its sampling time"),
        (PLANT | {"E": 2 * np.eye(2)}, None, "E has the size of A, so this may be a descriptor system"),
        ({"p": PLANT | {"E": A}}, None, "p.E has the size of p.A"),
        ({"Ad": A, "Bd": B, "Ed": A}, {"A": "Ad", "B": "Bd"}, "Ed has the size of Ad"),
        ({"Ad": A, "Bd": B, "K": A, "x": 1}, None, "square matrices are Ad, K: .*--variables A=Ad,B=Bd"),
        ({"A": A, "B2": B}, None, "'B2' but no 'B'"),
        (PLANT | {"Ad": A, "Bd": B}, {"A": "Ad"}, "add B=Bd"),
        (PLANT, {"A": "Ad"}, "no variable 'Ad'; it holds A, B"),
        (PLANT, {"Ad": "A"}, "'Ad' is no key"),
        (PLANT, {"dt": "B"}, "B is not one number"),
        (PLANT, {"U": "A", "levels": "B"}, "both U and levels"),
        (PLANT, {"parameters": "B"}, "no struct 'B'"),
        (PLANT, "A=Ad", "must map keys to names"),
    ],
)
def test_refusals(read, values, variables, cause):
    with pytest.raises(InputError, match=cause):
        read(values, variables=variables)


def test_a_time_span_in_a_file_is_refused(read):
    with pytest.raises(InputError, match=r"dt: .* has a unit"):
        read(PLANT | {"dt": np.timedelta64(5, "ns")}, ".npz", time="continuous")


def test_the_flag(cli, tmp_path):
    np.savez(path := tmp_path / "s.npz", A=2, Ad=0.25, Bd=1)
    ran = cli("certify", path, "--inputs", "0 1", "--variables", "A=Ad, B = Bd")
    assert ran.out.startswith("separated") and "discrete time was assumed" in ran.err + ran.out
    assert (
        cli("certify", path, "--inputs", "0 1", "--variables", "A=Ad", "--variables", "B=Bd").out[:99] == ran.out[:99]
    )
    for bad, cause in (("Ad", "write pairs"), ("A=Ad B=Bd", "write pairs"), ("A=Ad,A=A", "named twice")):
        ran = cli("certify", path, "--variables", bad)
        assert ran.code == 2 and cause in ran.err


@pytest.mark.parametrize(("field", "value", "cause"), [("f", B, "offset"), ("InputDelay", 0.3, "delay")])
def test_what_a_struct_attaches_to_its_plant_is_refused(read, field, value, cause):
    with pytest.raises(InputError, match=f"{cause}.*recipes.*--variables p.{field}="):
        read({"p": PLANT | {field: value}})
    assert read({"p": PLANT | {field: value}}, variables={f"p.{field}": ""}) == DISCRETE
    assert read({"p": PLANT | {field: 0 * value}}) == DISCRETE


@pytest.mark.parametrize("suffix", [".mat", ".npz"])
def test_other_input_matrices_and_other_pairs_are_named(read, suffix):
    with pytest.raises(InputError, match="B=Gamma"):
        read({"A": A, "Gamma": B}, suffix)
    assert "--variables A=F,B=G" in " ".join(read(PLANT | {"F": A, "G": B}, suffix).notes)


@pytest.mark.parametrize("suffix", [".mat", ".npz"])
def test_a_saved_transfer_function(read, suffix):
    assert read({"numerator": 1, "denominator": [4, -1]}, suffix).A == ((0.25,),)
    named = {"numerator": "num", "denominator": "den"}
    assert read(PLANT | {"num": [1], "den": [4, -1]}, suffix, variables=named).A == ((0.25,),)
