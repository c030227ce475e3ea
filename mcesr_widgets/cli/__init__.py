"""The `mcesr` command."""

import argparse
import io
import sys
import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any, NoReturn

from mcesr_widgets import __version__
from mcesr_widgets._errors import DataError, DataWarning, InfeasibleError
from mcesr_widgets.cli import app, notebooks, reading, settings, solve, study


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. See {self.prog} --help.\n")


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="mcesr", description="The maximum cross-efficiency Sharpe ratio (MCESR) portfolio."
    )
    parser.add_argument("--version", action="version", version=f"mcesr {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in (app, solve, study, notebooks):
        command.add_command(commands)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. Bad input gives one line on standard error, and a status other than 0."""
    options = make_parser().parse_args(
        _with_signs_attached(sys.argv[1:] if arguments is None else arguments)
    )
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", DataWarning)
            # Kept, so that every output can carry them among its notes.
            options.warned = []
            warnings.showwarning = partial(_print_warning, options.warned)
            options.run(options)
    except (DataError, InfeasibleError) as error:
        print(f"mcesr: {' '.join(reading.in_flags(error).split())}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("\nmcesr: stopped.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        sys.stderr.close()
    return 0


def _print_warning(warned: list[str], message: Warning | str, *_where: Any, **_more: Any) -> None:
    if isinstance(message, DataWarning):
        warned.append(message.args[0])
    print(f"mcesr: warning: {reading.printable(reading.in_flags(message))}", file=sys.stderr)


def _with_signs_attached(arguments: Sequence[str]) -> list[str]:
    """argparse would take the -1%/year in `--r-min -1%/year` for another flag."""
    joined: list[str] = []
    for argument in arguments:
        if joined and joined[-1] in settings.SIGNED_FLAGS and not argument.startswith("--"):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined
