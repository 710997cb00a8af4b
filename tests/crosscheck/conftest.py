import json

import pytest


@pytest.fixture
def check(cli, tmp_path):
    """Crosscheck a claim given as a dict. Any certificate goes to tmp_path / "cert.json"."""

    def call(claim, *options, as_json=True):
        (tmp_path / "claim.json").write_text(json.dumps(claim))
        (tmp_path / "cert.json").unlink(missing_ok=True)
        flags = ["--json"] * as_json
        return cli("crosscheck", tmp_path / "claim.json", "-o", tmp_path / "cert.json", *flags, *options)

    return call
