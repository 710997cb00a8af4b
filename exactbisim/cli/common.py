"""What all commands share: exit codes, the --json flag, and the way a result and a note are printed."""

import json
from collections.abc import Mapping
from enum import IntEnum
from typing import Any

import click


class Exit(IntEnum):
    """A command returns one of these."""

    YES = 0
    NO = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    INTERNAL = 70
    INTERRUPTED = 130


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")


def report(as_json: bool, summary: Mapping[str, Any], words: str) -> None:
    """Print a command's result on standard output."""
    click.echo(json.dumps(summary) if as_json else words)


def note(words: str) -> None:
    click.echo(words, err=True)
