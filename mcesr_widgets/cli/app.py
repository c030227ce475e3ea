"""`mcesr app`: the explorer in a browser."""

import argparse
import socket
from typing import Any

from mcesr_widgets._errors import DataError
from mcesr_widgets.cli.notebooks import notebook_folder


def add_command(commands: Any) -> None:
    parser = commands.add_parser("app", help="open the explorer in a browser")
    parser.add_argument("--port", type=int, help="default: 8866, or the next that is free")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    port = None if options.port is None else _free_port("127.0.0.1", options.port)
    # Voilà takes a second to import, which the other commands should not pay.
    from mcesr_widgets.cli.server import serve

    serve(notebook_folder() / "explorer.ipynb", port, not options.no_browser)


def _free_port(host: str, port: int) -> int:
    """The port if it can be used; for 0, one that the system chooses."""
    try:
        with socket.create_server((host, port)) as probe:
            return probe.getsockname()[1]
    except (OSError, OverflowError) as error:
        raise DataError(
            f"Cannot listen on {host}, port {port}: {error}. Choose another --port."
        ) from None
