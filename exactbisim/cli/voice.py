"""Advice as command lines, made from the one that the user typed."""

import os
import re
import shlex
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from exactbisim.api.reports.advice import Advice
from exactbisim.api.reports.wording import WIDTH
from exactbisim.model.system import System

READING = ("U", "levels", "entry", "variables", "dt", "time", "floats")
PAPER_ONLY = ("gamma", "transform")
ABOUT_CLASSES = ("method", "classes", "diameter", "convex", *PAPER_ONLY)


def _line(command: str, path: str, arguments: Iterable[list[str]] = ()) -> str:
    """A command that can be pasted. A POSIX shell lets it run over several lines."""
    spelt = shlex.join if os.name == "posix" else _for_windows
    lines = [spelt(["exactbisim", command, f"./{path}" if path.startswith("-") and path != "-" else path])]
    for words in map(spelt, arguments):
        if os.name == "posix" and len(lines[-1]) + len(words) > WIDTH - 7:
            lines[-1] += " \\"
            lines.append(" ")
        lines[-1] += f" {words}"
    return "\n".join(lines)


def _for_windows(words: Iterable[str]) -> str:
    return " ".join(word if re.fullmatch(r"[\w./:\\+-]+", word) else f'"{word}"' for word in words)


class ShellVoice:
    """The `Voice` of a running `exactbisim certify`."""

    def __init__(self, context: click.Context) -> None:
        self._path: str = context.params["system"]
        self._output: str | None = context.params["output"]
        options = [option for option in context.command.params if isinstance(option, click.Option)]
        self._flags = {str(option.name): option.opts[0] for option in options}
        typed = (name for name in self._flags if context.get_parameter_source(name) is ParameterSource.COMMANDLINE)
        self._typed = {name: context.params[name] for name in typed if name != "output"}

    def _arguments(self, options: Mapping[str, Any]) -> list[list[str]]:
        arguments = []
        for name, value in options.items():
            flag = self._flags[name]
            for item in value if isinstance(value, tuple) else [value]:
                arguments.append([flag] if item is True else [flag, f"{item:g}" if isinstance(item, float) else item])
        return arguments

    def _certify(self, changes: Mapping[str, Any], dropped: Collection[str] = ()) -> str:
        kept = {name: value for name, value in self._typed.items() if name not in dropped}
        return _line("certify", self._path, self._arguments(kept | dict(changes)))

    def sweep(self, vary: list[str]) -> str:
        reading = self._arguments({name: value for name, value in self._typed.items() if name in READING})
        folder = f"{Path(self._path).stem.lstrip('-') or 'system'}-parts"
        return _line("sweep", self._path, [*reading, *(["--vary", name] for name in vary), ["-o", folder]])

    def again(self, **options: str | bool) -> str:
        return self._certify(options, PAPER_ONLY if options.get("method") == "sharp" else ())

    def sampled(self, dt: str) -> str:
        return self._certify({"dt": dt}, ABOUT_CLASSES)

    def certificate(self, system: System) -> list[Advice]:
        if self._output is None:
            return [
                Advice(
                    "Keep the proof",
                    self._certify({"output": f"{Path(self._path).stem.lstrip('-') or 'system'}.cert.json"}),
                )
            ]
        n = len(system.A)
        point = ",".join("0" * n) if n <= 12 else f"x1,x2,...,x{n}"
        stem = Path(self._output).stem.removesuffix(".cert").lstrip("-")
        lines = [
            _line("locate", self._output, [[point]]),
            _line("plot", self._output, [["-o", f"{stem}-classes.pdf"]]),
            _line("export", self._output, [["--to", "latex"], ["-o", f"{stem}-proof.tex"]]),
        ]
        return [Advice("Find the class of a state, draw the classes, or write the proof for a paper", "\n".join(lines))]
