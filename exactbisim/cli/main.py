"""The program: finds the command, runs it, and turns every way it can end into an exit code."""

import codecs
import errno
import gc
import importlib
import io
import os
import sys
import traceback
import unicodedata
from collections.abc import Sequence

import click

from exactbisim.cli.common import Exit, note
from exactbisim.errors import InputError, InvalidCertificate, Undecided

COMMANDS = ("certify", "check", "locate", "verify", "crosscheck", "oracle", "export", "plot", "sweep")
SIGNS = dict(zip("≈≥≤−·×∈‖⁻±", ("~", ">=", "<=", "-", "*", "x", "in", "||", "^-", "+/-")))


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
        return Exit.PIPE_CLOSED
    except Exception as error:
        if isinstance(error, OSError) and error.errno == errno.ENOSPC:
            note(f"exactbisim: cannot write: {error.strerror}")
            return Exit.BAD_INPUT
        if os.environ.get("EXACTBISIM_DEBUG"):
            traceback.print_exc()
        note(f"exactbisim: internal error, which is no answer: {type(error).__name__}: {error}")
        note("Set EXACTBISIM_DEBUG=1 to see where it happened.")
        return Exit.INTERNAL


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    """For a console that lacks a character: a Greek letter by its name, a sign by its nearest in ASCII."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    name, plain = unicodedata.name(character, ""), unicodedata.normalize("NFKD", character)
    if name.startswith("GREEK"):
        return name.split()[-1].lower(), error.start + 1
    return SIGNS.get(character, plain if plain.isascii() else ascii(character)[1:-1]), error.start + 1


def main() -> None:
    gc.freeze()  # or the libraries' objects are searched for garbage at exit, which takes longer than a small case
    codecs.register_error("exactbisim", _spelt_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="exactbisim")
    sys.exit(run(sys.argv[1:]))
