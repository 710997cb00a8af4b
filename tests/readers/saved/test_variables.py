""".mat files that SciPy wrote, and .npz files that NumPy wrote."""

import io
import random
import zipfile
from fractions import Fraction as F

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from exactbisim.errors import InputError
from exactbisim.model.system import System
from exactbisim.readers.load import load

A, B = np.array([[0.25, -0.15], [0, 0.1]]), np.array([[0.0], [1.5]])
PLANT = {"A": A, "B": B, "U": np.array([0, 1])}
EXPECTED = System("[1/4 -3/20; 0 1/10]", "[0; 3/2]", [0, 1])
WRITERS = {
    "s.mat": scipy.io.savemat,
    "packed.mat": lambda path, values: scipy.io.savemat(path, values, do_compression=True),
    "old.mat": lambda path, values: scipy.io.savemat(path, values, format="4"),
    "s.npz": lambda path, values: np.savez(path, **values),
    "packed.npz": lambda path, values: np.savez_compressed(path, **values),
}


@pytest.fixture
def read(tmp_path):
    def save_and_load(name, values, **options):
        WRITERS[name](tmp_path / name, values)
        return load(tmp_path / name, **options)

    return save_and_load


@pytest.mark.parametrize("name", WRITERS)
def test_a_workspace(read, name):
    system = read(name, PLANT | {"C": np.eye(2), "time": np.arange(50.0)})
    assert system == EXPECTED
    assert "shortest decimals" in system.notes[0]
    assert system.notes[1] == "these variables are not used: C, time"
    assert read(name, {"A": A.astype(np.float32), "B": B.ravel()}, U="0 1") == EXPECTED
    assert read(name, PLANT, floats="binary").A[1][1] == F(0.1)
    sampled = System(A, B, [0, 1], time="continuous", dt="1/10", name="plant")
    assert read(name, PLANT | {"Ts": 0.1, "time": "continuous", "name": "plant"}) == sampled
    assert read(name, PLANT | {"Ts": 0, "name": "plant"}, dt="0.1") == sampled
    assert read(name, PLANT | {"Ts": -1}) == EXPECTED
    assert read(name, {"A": A, "levels": np.array([0, 1])}) == System(A, levels=[0, 1])


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (PLANT | {"a": A / 2}, "'a' stands beside 'A'"),
        ({"A": A, "b": B}, "'b' but no 'B'"),
        ({"M": A}, "no variable A; it holds M"),
        (PLANT | {"Ts": 0.1}, "dt is given without time"),
        (PLANT | {"Ts": 0.1, "dt": 0.2}, "Ts stands beside dt"),
        (PLANT | {"A": A * np.nan}, "NaN"),
        (PLANT | {"A": A * 1j}, "complex"),
        ({"A": A, "U": np.ones((2, 5))}, "transposed"),
        ({"A": np.zeros((600, 600), np.uint8)}, "limit"),
    ],
)
def test_refusals(read, name, values, cause):
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        read(name, values)


def test_structs_cells_and_sparse_matrices(read):
    assert read("s.mat", {"plant": PLANT | {"A": scipy.sparse.csc_matrix(A)}}) == EXPECTED
    assert read("s.mat", PLANT | {"A": np.array([["1/4", -0.15], [0, "1/10"]], dtype=object)}) == EXPECTED
    assert read("s.mat", {"A": A, "levels": np.array([[0, 1], [5]], dtype=object)}).U == ((0, 5), (1, 5))
    two = {"first": {"A": 1}, "second": PLANT}
    assert read("packed.mat", two, entry="second") == EXPECTED
    with pytest.raises(InputError, match=r"--entry\): first, second"):
        read("s.mat", two)


def test_what_only_matlab_can_read(read, tmp_path):
    with pytest.raises(InputError, match="ssdata"):
        read("s.mat", {"sys": scipy.io.matlab.MatlabObject(np.zeros((1, 1), [("A", float)]), "ss")})
    (tmp_path / "new.mat").write_bytes(b"MATLAB 7.3 MAT-file".ljust(512))
    with pytest.raises(InputError, match="-v7"):
        load(tmp_path / "new.mat")


UNPICKLED = []


def mark():
    UNPICKLED.append(True)


class Marker:
    def __reduce__(self):
        return mark, ()


def test_no_pickle_is_loaded(read):
    objects = np.array([Marker()], dtype=object)
    with pytest.raises(InputError, match="never loaded"):
        read("s.npz", PLANT | {"A": objects})
    assert read("s.npz", PLANT | {"other": objects}) == EXPECTED
    assert not UNPICKLED


def test_a_huge_array_is_refused_by_its_header(tmp_path):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)})
    with zipfile.ZipFile(tmp_path / "s.npz", "w") as archive:
        archive.writestr("A.npy", header.getvalue())
    with pytest.raises(InputError, match="limit"):
        load(tmp_path / "s.npz")


@pytest.mark.parametrize("name", WRITERS)
def test_damaged_files_are_read_or_refused(tmp_path, name):
    path, draw, refused = tmp_path / name, random.Random(4), 0
    rich = {"plant": PLANT | {"A": scipy.sparse.csc_matrix(A), "name": "n", "B": B.astype(object)}}
    WRITERS[name](path, rich if name == "s.mat" else PLANT)
    whole = path.read_bytes()
    for _ in range(400):
        data = bytearray(whole[: draw.randrange(1, len(whole))] if draw.random() < 0.1 else whole)
        for _ in range(draw.randint(1, 3)):
            data[draw.randrange(len(data))] = draw.choice([0, 1, 2, 5, 14, 255, draw.randrange(256)])
        path.write_bytes(data)
        try:
            load(path)
        except InputError as error:
            refused += f"{name}: " in str(error)
    assert refused > 100
