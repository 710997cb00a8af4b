"""What all commands share: exit codes, the --json flag, and the way a result and a note are printed."""

import json
import os
from collections.abc import Callable, Mapping
from enum import IntEnum
from typing import Any, TypeVar

import click

from exactbisim.certificate.record import dumps
from exactbisim.errors import InputError
from exactbisim.files import write_atomically

Command = TypeVar("Command", bound=Callable[..., Any])


class Exit(IntEnum):
    """A command returns one of these."""

    YES = 0
    NO = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    INTERNAL = 70
    INTERRUPTED = 130
    PIPE_CLOSED = 141


class Seconds(click.ParamType):  # type: ignore[type-arg,unused-ignore]
    name = "seconds"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        seconds: float = click.FLOAT.convert(value, param, ctx)
        if not seconds >= 0:  # a range would let NaN through
            self.fail(f"{value} is not a number of seconds, 0 or more", param, ctx)
        return seconds


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")


def report(as_json: bool, summary: Mapping[str, Any], words: str) -> None:
    """Print a command's result on standard output."""
    click.echo(json.dumps(summary) if as_json else words)


def note(words: str) -> None:
    click.echo(words, err=True)


def timeout_option(what: str) -> Callable[[Command], Command]:
    words = f"Give up on {what} after S seconds; inf for never."
    return click.option("--timeout", metavar="S", type=Seconds(), default=60, show_default=True, help=words)


def check_output(output: str | None, *sources: str) -> None:
    """Refuse now, not after the work, an output that cannot be written or that is one of the inputs."""
    if output is None:
        return
    if output in ("", "-") or os.path.isdir(output):
        raise InputError(f"{output!r}: cannot write: expected the name of a file")
    if not os.path.isdir(os.path.dirname(output) or "."):
        raise InputError(f"{output}: cannot write: there is no folder {os.path.dirname(output)}")
    for source in sources:
        if os.path.isfile(output) and os.path.isfile(source) and os.path.samefile(output, source):
            raise InputError(f"{output}: the output would overwrite the input")


def write_certificate(output: str | None, certificate: dict[str, Any] | None) -> None:
    if output and certificate:
        write_atomically(output, dumps(certificate))
        note(f"Wrote {output}")
    elif output:
        older = " The file that is there is from an earlier run." if os.path.isfile(output) else ""
        note(f"There is no certificate, so nothing was written to {output}.{older}")
