"""The flags that say how to read a system file, for every command that takes one."""

import functools
from collections.abc import Callable
from contextvars import copy_context
from typing import Any

import click
from click.core import ParameterSource

from exactbisim.cli.common import note
from exactbisim.cli.progress import status_line
from exactbisim.errors import InputError
from exactbisim.model.entries import PROGRESS
from exactbisim.model.system import System
from exactbisim.readers.load import Samples, load_at

_OPTIONS = (
    click.option("--inputs", "U", metavar="U", help='The inputs, one a row: "0 1" or "[1 0; 0 1]".'),
    click.option("--levels", metavar="LEVELS", help='Levels for all channels, "-1 0 1", or for each, "0 1; -1 0 1".'),
    click.option("--entry", metavar="NAME", help="The entry of an .ifs file, or the struct of a .mat file."),
    click.option(
        "--variables",
        metavar="KEY=NAME,...",
        multiple=True,
        help="The variables of a .m, .mat or .npz file that hold the system: A=Ad,B=Bd.",
    ),
    click.option("--dt", metavar="DT", help="The sampling time."),
    click.option(
        "--time",
        type=click.Choice(["discrete", "continuous"]),
        help="Continuous-time A and B are sampled with a zero-order hold.",
    ),
    click.option(
        "--floats",
        type=click.Choice(["shortest", "binary"]),
        default="shortest",
        show_default=True,
        help="Whether a binary float means its shortest decimal or its exact value.",
    ),
)


def _mapping(flags: tuple[str, ...]) -> dict[str, str]:
    mapping: dict[str, str] = {}
    for pair in filter(str.strip, ",".join(flags).split(",")):
        key, sign, name = map(str.strip, pair.partition("="))
        if not sign or "=" in name:
            raise InputError(f"--variables: cannot read {pair!r}; write pairs with commas between them: A=Ad,B=Bd")
        if mapping.setdefault(key, name) != name:
            raise InputError(f"--variables: {key} is named twice")
    return mapping


def system_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags, and pass the command one keyword argument `read`, which takes a path and returns its system."""

    @functools.wraps(command)
    def with_reader(*arguments: Any, **keywords: Any) -> Any:
        given = {key: keywords.pop(key) for key in ("U", "levels", "entry", "dt", "time", "floats")}
        given["variables"] = _mapping(keywords.pop("variables"))

        if keywords["system"] is None:
            context = click.get_current_context()
            for option in context.command.params:
                if option.name in given and context.get_parameter_source(option.name) is ParameterSource.COMMANDLINE:
                    raise click.UsageError(f"{option.opts[0]} says how to read a system, and so needs --system.")

        def read(path: str, samples: Samples = ()) -> System:
            with status_line() as show:
                watched = copy_context()
                watched.run(PROGRESS.set, show)
                system = watched.run(load_at, samples, path, **given)
            for words in system.notes:
                note(f"note: {words}")
            return system

        return command(*arguments, read=read, **keywords)

    decorated: Callable[..., Any] = with_reader
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated
