"""The README's commands leave a clone clean, and find all that they need in a source distribution."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
# Setuptools packs these unasked.
ALWAYS_PACKED = {"MANIFEST.in", "README.md", "exactbisim", "pyproject.toml"}

pytestmark = pytest.mark.skipif(not ((ROOT / ".git").exists() and shutil.which("git")), reason="this is not a clone")


def git(*arguments):
    return subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, encoding="utf-8").stdout.splitlines()


def test_what_the_readmes_commands_write_is_ignored():
    commands = "".join(re.findall(r"^```sh\n(.*?)^```", (ROOT / "README.md").read_text("utf-8"), re.M | re.S))
    outputs = re.findall(r" -o (\S+)", commands)
    by_pip_and_pytest = ["build/lib", "exactbisim.egg-info/PKG-INFO", ".pytest_cache/v", ".hypothesis/constants"]
    assert outputs
    assert git("check-ignore", *outputs, *by_pip_and_pytest) == [*outputs, *by_pip_and_pytest]


def test_the_source_distribution_takes_every_tracked_folder_and_file():
    packed = re.findall(r"^(?:graft|include) (\S+)$", (ROOT / "MANIFEST.in").read_text("utf-8"), re.M)
    assert {name.split("/")[0] for name in git("ls-files")} == ALWAYS_PACKED | set(packed)
