"""The `mcesr` command."""

import argparse
import sys
from collections.abc import Sequence

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets.cli import app


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. Bad input gives one line on standard error, and exit status 1."""
    parser = argparse.ArgumentParser(
        prog="mcesr", description="The maximum cross-efficiency Sharpe ratio (MCESR) portfolio."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    app.add_command(commands)
    options = parser.parse_args(arguments)
    try:
        options.run(options)
    except (DataError, InfeasibleError) as error:
        print(f"mcesr: {' '.join(str(error).split())}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
