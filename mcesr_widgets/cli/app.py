"""`mcesr app`: the explorer, or another notebook, in a browser."""

import argparse
import inspect
import json
import os
import socket
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from mcesr_widgets._checks import whole_number
from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import Option
from mcesr_widgets.cli import notebooks, reading
from mcesr_widgets.data.assumptions import Assumptions
from mcesr_widgets.data.dataset import as_dataset
from mcesr_widgets.data.files import open_sources
from mcesr_widgets.data.load import load, load_either, load_market
from mcesr_widgets.data.reading.saved import is_saved_work

_PAGE_BYTES, _MOST_PAGES = 200e6, 100
# A page keeps 14 files open, and takes more while it loads. macOS starts with 256 in all.
_PAGE_FILES, _OWN_FILES, _LEAST_FILES = 24, 64, 4096


def add_command(commands: Any) -> None:
    parser = commands.add_parser("app", help="open the explorer in a browser")
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="data or saved work; default: bundled data"
    )
    parser.add_argument(
        "--notebook",
        default="explorer",
        metavar="NAME",
        help="one of explorer, tour, lesson and paper, or a path",
    )
    parser.add_argument(
        "--host", default="127.0.0.1", help="0.0.0.0 lets a class in; a token is always needed"
    )
    parser.add_argument("--port", type=int, help="default: 8866, or the next that is free")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument(
        "--students", type=int, default=0, metavar="N", help="prepare this many pages beforehand"
    )
    parser.add_argument(
        "--max-pages",
        type=int,
        metavar="N",
        help="the most open at once; default: what the memory allows",
    )
    reading.add_flags(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    notebook = notebooks.find(options.notebook)
    os.environ.update(_handed_over(options, is_one_dataset=notebook.stem != "paper"))
    max_pages = _page_limit(whole_number("students", options.students, 0), options.max_pages)
    port = _free_port(options.host, options.port or 0)
    # Voilà takes a second to import, which the other commands should not pay.
    from mcesr_widgets.cli.server import serve

    serve(
        notebook,
        options.host,
        None if options.port is None else port,
        not options.no_browser,
        students=options.students,
        max_pages=max_pages,
    )


def _page_limit(students: int, given: int | None) -> int:
    room = int(psutil.virtual_memory().available // _PAGE_BYTES)
    if students > 1.5 * room:
        raise DataError(
            f"The free memory is enough for about {room} pages. Lower ",
            Option("students"),
            ", or use a larger machine.",
        )
    wanted = max(min(room, _MOST_PAGES), students + 4)
    if given is not None:
        wanted = whole_number("max_pages", given, max(students, 1))
    possible = (_allow_open_files(_OWN_FILES + _PAGE_FILES * wanted) - _OWN_FILES) // _PAGE_FILES
    if possible < max(students, given or 1):
        raise DataError(
            f"This system lets the app open files for about {max(possible, 0)} pages. Lower ",
            Option("students" if possible < students else "max_pages"),
            ", or raise the hard limit that `ulimit -Hn` shows.",
        )
    return min(wanted, possible)


def _allow_open_files(needed: int) -> int:
    """Raise the limit on open files as far as is needed and allowed, and give the new limit."""
    if sys.platform == "win32":
        return needed
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return needed
    wanted = max(soft, needed, _LEAST_FILES)
    # macOS reports no hard limit, and still has one.
    with suppress(ValueError, OSError):
        soft = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
        resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))
    return resource.getrlimit(resource.RLIMIT_NOFILE)[0]


def _handed_over(options: argparse.Namespace, is_one_dataset: bool) -> dict[str, str]:
    """The files, for the notebook's kernel. One that cannot be used is reported here, and not on the page."""
    given = reading.given_options(options)
    if given and not options.files:
        raise DataError(
            f"{reading.flag(next(iter(given)))} corrects the reading of a file. Give one."
        )
    if Path(given.get("risk_free", "")).is_file():
        given["risk_free"] = str(Path(given["risk_free"]).absolute())
    sources = open_sources(options.files) if options.files else []
    paths = [source.path for source in sources]
    if len(sources) == 1 and is_saved_work(sources[0]) and not given:
        from mcesr_widgets.widgets.state.saved_work import restore

        restore(sources[0])
        return {"MCESR_WORK": str(paths[0]), "MCESR_FILES": "[]", "MCESR_READING": "{}"}
    is_market = False
    for files in [sources] if sources and is_one_dataset else sources:
        data = load_either(files, given)
        is_market = isinstance(data, Assumptions)
        if not is_market:
            as_dataset(data)
    read = load_market if is_market else load
    accepted = {
        name: value for name, value in given.items() if name in inspect.signature(read).parameters
    }
    if isinstance(accepted.get("columns"), dict):
        # As pairs, because a JSON object's keys could not be numbers.
        accepted["column_roles"] = list(accepted.pop("columns").items())
    return {
        "MCESR_WORK": "",
        "MCESR_MARKET": "yes" if is_market else "",
        "MCESR_FILES": json.dumps(paths),
        "MCESR_READING": json.dumps(accepted),
    }


def _free_port(host: str, port: int) -> int:
    """The port if it can be used; for 0, one that the system chooses."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        with socket.create_server((host, port), family=family) as probe:
            return probe.getsockname()[1]
    except (OSError, OverflowError) as error:
        raise DataError(
            f"Cannot listen on {host}, port {port}: {error}. Choose another --host or --port."
        ) from None
