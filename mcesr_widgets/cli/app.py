"""`mcesr app`: the explorer in a browser."""

import argparse
import json
import os
import socket
from pathlib import Path
from typing import Any

from mcesr_widgets._errors import DataError
from mcesr_widgets.cli import reading
from mcesr_widgets.cli.notebooks import notebook_folder
from mcesr_widgets.data.dataset import as_dataset
from mcesr_widgets.data.reader import load


def add_command(commands: Any) -> None:
    parser = commands.add_parser("app", help="open the explorer in a browser")
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="data to open; default: bundled data"
    )
    parser.add_argument("--port", type=int, help="default: 8866, or the next that is free")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    reading.add_flags(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    if options.files:
        # A file that cannot be used is reported here, and not on a page that fails to open.
        as_dataset(load(options.files, **reading.given_options(options)))
    given = {
        name: value for name, value in reading.given_options(options).items() if value is not None
    }
    if Path(given.get("risk_free", "")).is_file():
        given["risk_free"] = str(Path(given["risk_free"]).absolute())
    files = [str(Path(file).expanduser().absolute()) for file in options.files]
    os.environ["MCESR_FILES"], os.environ["MCESR_READING"] = json.dumps(files), json.dumps(given)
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
