"""The Coq library is built once for a test run, by whichever worker comes first."""

import os
import shutil

import pytest
from exports.coq.prover import NAMES, Prover, coqc

from exactbisim.exports.coq import library


@pytest.fixture(scope="session")
def needs_coq():
    if not shutil.which("coqc"):
        assert not os.environ.get("CI"), "CI must have Coq"
        pytest.skip("Coq is not installed")


@pytest.fixture(scope="session")
def built_library(needs_coq, tmp_path_factory):
    fcntl = pytest.importorskip("fcntl", reason="the workers share the Coq library by a lock that this system lacks")
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "theories"
    folder.mkdir(exist_ok=True)
    with open(folder / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "Library.vo").exists():
            names = library.with_dependencies(NAMES)
            (folder / "Library.v").write_text(library.standard_library(names) + library.modules(names), "utf-8")
            ran = coqc(folder / "Library.v", "-noglob", "-Q", ".", "Exactbisim")
            assert (ran.returncode, ran.stderr) == (0, "")
    return folder


@pytest.fixture
def prover(built_library, tmp_path):
    return Prover(built_library, tmp_path)
