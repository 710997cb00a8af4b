"""Files laid out as MATLAB writes version 7.3."""

import sys

import h5py
import numpy as np
import pytest
import scipy.sparse

from exactbisim import InputError, System, load

A, B = np.array([[0.5, 0.1], [0, 0.25]]), np.array([[1.0, 2, 3], [4, 5, 6]])


def put(group, name, value):
    if isinstance(value, dict):
        node, kind = group.create_group(name), "struct"
        for field, inner in value.items():
            put(node, field, inner)
    elif isinstance(value, list):
        store = group.file.require_group("#refs#")
        cells = [[put(store, str(len(store)), inner).ref] for inner in value]
        node, kind = group.create_dataset(name, data=cells, dtype=h5py.ref_dtype), "cell"
    elif isinstance(value, str):
        node, kind = group.create_dataset(name, data=np.frombuffer(value.encode("utf-16-le"), "<u2")[:, None]), "char"
    elif scipy.sparse.issparse(value):
        node, kind = group.create_group(name), "double"
        node.update(data=value.data, ir=value.indices.astype("u8"), jc=value.indptr.astype("u8"))
        node.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
    else:
        node, kind = group.create_dataset(name, data=np.atleast_2d(value).T, compression="gzip"), "double"
    node.attrs["MATLAB_class"] = np.bytes_(kind)
    return node


@pytest.fixture
def read(tmp_path):
    def save_and_load(values, change=lambda file: None, **options):
        with h5py.File(tmp_path / "s.mat", "w", userblock_size=512) as file:
            for name, value in values.items():
                put(file, name, value)
            change(file)
        with open(tmp_path / "s.mat", "r+b") as stream:
            stream.write(b"MATLAB 7.3 MAT-file")
        return load(tmp_path / "s.mat", **options)

    return save_and_load


def test_matrices_are_stored_by_columns(read):
    expected = System(A, B, levels=[0, 1])
    assert read({"A": A, "B": B}, levels="0 1") == expected
    assert read({"A": scipy.sparse.csc_matrix(A), "B": scipy.sparse.csc_matrix(B)}, levels="0 1") == expected
    assert read({"A": scipy.sparse.csc_matrix(A * 0), "U": [1.0, 2.0]}) == System(A * 0, U=[[1, 2]])


def test_structs_text_and_cells(read):
    plant = {"A": A, "name": "µ", "time": ["continuous"], "levels": [np.array([0.0, 1]), 5.0]}
    expected = System(A, levels=[[0, 1], [5]], name="µ", time="continuous", dt="0.1")
    assert read({"model": {"plant": plant}, "Ts": 0.1}) == expected


def test_objects_harm_only_where_they_are_needed(read):
    def as_object(file):
        file["sys"].attrs["MATLAB_class"] = np.bytes_("ss")

    assert read({"A": 0.5, "sys": 1}, as_object, U=[0]) == System(0.5, U=[0])
    with pytest.raises(InputError, match="ssdata"):
        read({"sys": 1}, as_object, U=[0])


def test_no_other_file_is_opened(read, tmp_path):
    (tmp_path / "other").write_bytes(np.float64(0.5).tobytes())

    def stored_outside(file):
        outside = file.create_dataset("A", (1, 1), "f8", external=[(str(tmp_path / "other"), 0, 8)])
        outside.attrs["MATLAB_class"] = np.bytes_("double")

    with pytest.raises(InputError, match="A lies in another file"):
        read({}, stored_outside, U=[0])
    with pytest.raises(InputError, match="no variable A"):
        read({}, lambda file: file.update(A=h5py.ExternalLink("other", "/A")), U=[0])


def test_a_struct_inside_itself_is_refused(read):
    with pytest.raises(InputError, match="limit"):
        read({"p": {"A": A}}, lambda file: file["p"].update(again=file["p"]))


def test_without_h5py_the_extra_is_named(read, monkeypatch):
    with pytest.raises(InputError, match=r"exactbisim\[mat73\]"):
        read({"A": A}, lambda _: monkeypatch.setitem(sys.modules, "h5py", None))
