"""What Octave's `save` writes."""

import gzip
import os
import random
import shutil
import subprocess
from fractions import Fraction

import pytest

from exactbisim import InputError, System, load
from exactbisim.readers.saved.read import listed

# As Octave 7.3 wrote them, with | for a line end and without the empty lines.
SAVED = """# Created by Octave 7.3.0|# name: A|# type: matrix|# rows: 2|# columns: 2| 0.5 0.10000000000000001| 0 0.25
# name: B|# type: sparse matrix|# nnz: 1|# rows: 2|# columns: 1|2 1 3
# name: D|# type: diagonal matrix|# rows: 2|# columns: 2|0.5|2
# name: G|# type: global scalar|3
# name: U|# type: double_range|# base, limit, increment|0 0.29999999999999999 0.10000000000000001
# name: c|# type: cell|# rows: 1|# columns: 2|# name: <cell-element>|# type: scalar|1
# name: <cell-element>|# type: matrix|# rows: 1|# columns: 2| 1 2
# name: f|# type: function handle|@<anonymous>|@(x) A * x|# length: 1|# name: A|# type: scalar|9
# name: i|# type: int32 matrix|# ndims: 2| 2 2| 1| 3| 2| 4
# name: p|# type: scalar struct|# ndims: 2| 1 1|# length: 2|# name: A|# type: float scalar|0.10000000149011612
# name: Ts|# type: scalar|0
# name: s|# type: sq_string|# elements: 1|# length: 27|é|# name: A|# type: scalar|
# name: z|# type: complex scalar|(1,2)
""".replace("|", "\n")
LEVELS = ["0", "0.1", "0.2", "0.3"]
PLANT = System("[0.5 0.1; 0 0.25]", [0, 3], LEVELS)


@pytest.fixture
def read(tmp_path):
    def write_and_load(content, name="s.mat", **options):
        (tmp_path / name).write_bytes(content)
        return load(tmp_path / name, **options)

    return write_and_load


def test_the_text_format(read):
    data = SAVED.encode()
    assert read(data) == read(gzip.compress(data)) == read(data, "s.txt") == PLANT
    assert read(data.replace(b"\n", b"\r\n")) == PLANT
    assert read(data).notes[1] == "these variables are not used: D, G, c, f, i, p.A, p.Ts, s, z"


def test_each_type_of_variable(read):
    data = SAVED.encode()
    assert read(data, variables={"A": "D", "B": "i", "levels": "c"}) == System(
        "[.5 0; 0 2]", "[1 2; 3 4]", "[1 1; 1 2]"
    )
    assert read(data, entry="p", U=[0], dt=1) == System("0.1", U=[0], time="continuous", dt=1)
    assert read(data, variables={"A": "G", "B": "", "name": "s"}).name == "é\n# name: A\n# type: scalar"
    with pytest.raises(InputError, match="complex"):
        read(data, variables={"A": "z"})


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"Octave-1-L\0\1\0\0\0A", "Octave's binary format.*-v7"),
        (gzip.compress(b"Octave-1-L\0\1\0\0\0A"), "Octave's binary format.*-v7"),
        (b"\x89HDF\r\n\x1a\n", "Octave's save -hdf5.*-v7"),
        (b" 5.0e-01 1.0e-01\n 0 2.5e-01\n", "-ascii"),
        (b"# name: x\n# type: octave_java\n", "x has Octave's type 'octave_java'"),
        (SAVED[:100].encode(), "damaged"),
        (gzip.compress(SAVED.encode())[:-20], "damaged"),
        (gzip.compress(bytes(2**25 + 1), 1), "too large once unpacked"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats_are_named(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


needs_octave = pytest.mark.skipif(
    not shutil.which("octave") and not os.environ.get("CI"), reason="octave is not installed"
)


def run_octave(code, folder):
    (folder / "driver.m").write_text(code)
    subprocess.run(["octave", "--no-gui", "-qf", "driver.m"], cwd=folder, capture_output=True, check=True)


@needs_octave
def test_ranges_have_the_values_that_octave_gives_them(tmp_path):
    draw, lines = random.Random(1), []
    for k in range(1000):
        first = Fraction(draw.randint(-3000, 3000), draw.choice([1, 10, 100]))
        step = Fraction(draw.choice([-1, 1]) * draw.randint(1, 30), draw.choice([3, 10, 100, 1000]))
        last = first + step * draw.choice([1, 2, 3, Fraction(5, 2), draw.randint(1, 40)])
        lines.append(f"r{k} = {float(first)}:{float(step)}:{float(last)}; v{k} = [r{k}];\n")
    run_octave("".join(lines) + "save ranges.mat", tmp_path)
    saved = listed((tmp_path / "ranges.mat").read_bytes())
    for k, line in enumerate(lines):
        assert saved[f"r{k}"].read().ravel().tolist() == pytest.approx(saved[f"v{k}"].read().ravel().tolist()), line


@needs_octave
def test_an_object_in_a_version_6_file_does_no_harm(tmp_path):
    for name, parent in (("lti", ""), ("ss", ", lti()")):
        (tmp_path / f"@{name}").mkdir()
        code = f"function s = {name}(), s = class(struct('a', 1, 'names', {{{{'x'}}}}), '{name}'{parent}); end"
        (tmp_path / f"@{name}" / f"{name}.m").write_text(code)
    run_octave("s = ss(); c = {s}; p.s = s; p.A = 0.5; B = 2; save -v6 six.mat s c p B; save -v7 seven.mat", tmp_path)
    for name in ("six.mat", "seven.mat"):
        assert load(tmp_path / name, U=[0, 1]) == System("0.5", 2, [0, 1])
