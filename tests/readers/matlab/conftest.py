import pytest

from exactbisim.model.system import resolved
from exactbisim.readers.load import load


@pytest.fixture
def read(tmp_path):
    """Load a script. Unless it sets U itself, it gets the single input 0."""

    def write_and_load(text, **options):
        (tmp_path / "s.m").write_text(text, "utf-8")
        inputs = {} if "U =" in text or "levels =" in text or "U" in options else {"levels": "0"}
        return load(tmp_path / "s.m", **inputs | options)

    return write_and_load


@pytest.fixture
def matrix(read):
    """The final value of A, with its parameters put in."""
    return lambda text, **options: resolved(read(text, **{"time": "discrete"} | options)).A
