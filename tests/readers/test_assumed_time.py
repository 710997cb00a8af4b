import pickle
import warnings

import numpy as np
import pytest
import scipy.io
import scipy.linalg

import exactbisim as eb
from exactbisim.model.system import cautions

MOTOR = np.array([[-10, 1], [-0.02, -2]])
FREE_MASSES = np.array([[0, 0, 1, 0], [0, 0, 0, 1], [-3, 3, -0.1, 0.1], [7, -7, 0.3, -0.3]])
MATRICES = [
    (MOTOR, "is stable"),
    (MOTOR * 1e-30, "is stable"),
    (scipy.linalg.block_diag(*[MOTOR] * 10), "is stable"),
    ([[0, 1], [-4, 0]], "is marginally stable"),
    ([[1, -1], [1, -1]], "is marginally stable"),
    (FREE_MASSES, "is marginally stable"),
    (scipy.linalg.block_diag(*[FREE_MASSES] * 5), "is marginally stable"),
    ([[0, 0], [0, 0]], None),
    ([[0.5, 0], [0, 0.25]], None),
    ([[-0.9, 0], [0, 1e-6]], None),
    (scipy.linalg.block_diag(*[MOTOR] * 10, 0.01), None),
]


def saved(folder, suffix, A, **others):
    path, A = folder / f"plant{suffix}", np.array(A, dtype=float)
    if suffix == ".m":
        rows = "; ".join(" ".join(map(str, row)) for row in A)
        path.write_text(f"A = [{rows}]; B = ones({len(A)}, 1);" + "".join(f"{k} = {v!r};" for k, v in others.items()))
    elif suffix == ".mat":
        scipy.io.savemat(path, {"A": A, "B": np.ones((len(A), 1)), **others})
    else:
        np.savez(path, A=A, B=np.ones((len(A), 1)), **others)
    return path


@pytest.mark.parametrize("suffix", [".m", ".mat", ".npz"])
@pytest.mark.parametrize(("A", "kind"), MATRICES)
def test_the_numbers_say_whether_the_plant_looks_continuous(tmp_path, suffix, A, kind):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        system = eb.load(saved(tmp_path, suffix, A), U=[0, 1])
    assert system.time == "discrete"
    assert "discrete time was assumed" in system.notes[-1]
    assert len(caught) == len(cautions(system)) == bool(kind)
    assert all(f"{kind} as a continuous plant" in str(each.message) for each in caught)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("suffix", [".m", ".mat", ".npz"])
def test_a_stated_time_is_not_doubted(tmp_path, suffix):
    assert not cautions(eb.load(saved(tmp_path, suffix, MOTOR), U=[0, 1], time="discrete"))
    assert not cautions(eb.load(saved(tmp_path, suffix, MOTOR, Ts=-1), U=[0, 1]))


def test_the_lines_under_the_verdict_give_the_flags(tmp_path):
    with pytest.warns(UserWarning, match="continuous"):
        system = pickle.loads(pickle.dumps(eb.load(saved(tmp_path, ".npz", MOTOR), U=[0, 1])))
    report = str(eb.certify(system))
    opening = " ".join(report.split("\n\n")[0].split())
    assert opening.startswith("unstable")
    assert "stable as a continuous plant" in opening
    assert "--time continuous --dt" in opening
    assert report.count("assumed") == 1
