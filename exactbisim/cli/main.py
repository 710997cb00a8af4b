"""The program: finds the command, runs it, and turns every way it can end into an exit code."""

import importlib
import io
import os
import sys
import traceback
from collections.abc import Sequence

import click

from exactbisim.cli.common import Exit, note
from exactbisim.errors import InputError, InvalidCertificate, Undecided

COMMANDS = ("certify", "check", "locate", "verify", "crosscheck", "oracle", "export", "plot", "sweep")


class Commands(click.Group):
    """Imports a command's module only when it is called, which keeps start-up short."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"exactbisim.cli.{cmd_name}").command
        return command


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="exactbisim")
def program() -> None:
    """Exact, certified finite bisimulations of x⁺ = Ax + Bu with finitely many inputs.

    Exit codes: 0 yes, 1 no, 2 bad input, 3 undecided, 70 internal error, 130 interrupted.
    """


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit code."""
    try:
        with program.make_context("exactbisim", list(arguments)) as context:
            return int(program.invoke(context))
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.ClickException as error:
        error.show()
        return Exit.BAD_INPUT
    except InputError as error:
        note(f"exactbisim: {error}")
        return Exit.BAD_INPUT
    except InvalidCertificate as error:
        note(f"exactbisim: the certificate is rejected: {error}")
        return Exit.BAD_INPUT if error.rule == "limit" else Exit.NO
    except Undecided as error:
        note(f"exactbisim: undecided: {error}")
        return Exit.UNDECIDED
    except (KeyboardInterrupt, click.Abort):
        note("exactbisim: interrupted")
        return Exit.INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the flush at exit fails once more
        return Exit.INTERRUPTED
    except Exception as error:
        if os.environ.get("EXACTBISIM_DEBUG"):
            traceback.print_exc()
        note(f"exactbisim: internal error, which is no answer: {type(error).__name__}: {error}")
        note("Set EXACTBISIM_DEBUG=1 to see where it happened.")
        return Exit.INTERNAL


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # ρ and γ must not crash a legacy console
    sys.exit(run(sys.argv[1:]))
