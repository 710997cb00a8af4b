"""The reader against GNU Octave, on seeded random scripts. One Octave process runs them all."""

import os
import re
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest
from readers.matlab.random_scripts import script

from exactbisim.errors import InputError
from exactbisim.model.expressions.ranges import first_range
from exactbisim.model.system import resolved, with_values
from exactbisim.readers.load import load

OWN, OTHER = "1.25", "-0.75"  # the script's value of a, and one that a sweep puts in
DRIVER = """
warning('off', 'all');
function show(file)
  try, evalc('source(file)'); printf('%.17g ', real(M) ./ (imag(M) == 0)); catch, printf('nan'); end
  printf('\\n');
end
for k = 0:COUNT-1, show(sprintf('s%d.m', k)); end
"""


def run_octave(texts, folder):
    for k, text in enumerate(texts):
        (folder / f"s{k}.m").write_text(f"{text}A = 0; B = M;\n")
    (folder / "driver.m").write_text(DRIVER.replace("COUNT", str(len(texts))))
    done = subprocess.run(["octave", "--no-gui", "-qf", "driver.m"], cwd=folder, capture_output=True, text=True)
    lines = done.stdout.splitlines()
    assert len(lines) == len(texts), done.stderr
    return [np.array(line.split(), dtype=float) for line in lines]


def agrees(system, expected):
    found = np.array([float(first_range(entry).low) for entry in resolved(system).B[0]])
    return found.shape == expected.shape and np.allclose(found, expected, rtol=1e-7, atol=1e-9 * abs(expected).max())


def compare(seeds, folder):
    """For each script with a finite result: how reading it went, and how putting in another value of a went."""
    results = run_octave([f"a = {a};\n{script(seed)}" for seed in seeds for a in (OWN, OTHER)], folder)
    for k, seed in enumerate(seeds):
        own, other = results[2 * k : 2 * k + 2]
        if not np.isfinite(own).all():
            continue
        try:
            system = load(folder / f"s{2 * k}.m", levels="0", time="discrete")
            yield seed, "read" if agrees(system, own) else "misread"
            if "a" in system.parameters and np.isfinite(other).all():
                yield seed, "varied" if agrees(with_values(system, {"a": Fraction(OTHER)}), other) else "misvaried"
        except InputError as error:
            yield seed, f"refused: {error}"


@pytest.mark.skipif(not shutil.which("octave") and not os.environ.get("CI"), reason="octave is not installed")
def test_random_scripts_give_what_octave_gives(tmp_path):
    outcomes = list(compare(range(120), tmp_path))
    words = [word for _, word in outcomes]
    assert [outcome for outcome in outcomes if outcome[1] in ("misread", "misvaried")] == []
    assert words.count("read") >= 80
    assert words.count("varied") >= 40
    # Octave carries on through an infinity, and the reader does not.
    expected = re.compile("read|varied|refused.*(division by zero|singular|logical array|truth values|rounding)")
    assert [word for word in words if not expected.match(word)] == []
