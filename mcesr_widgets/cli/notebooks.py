"""`mcesr notebooks`: the notebooks that come with the package."""

import argparse
import shutil
from pathlib import Path
from typing import Any

from mcesr_widgets._errors import DataError
from mcesr_widgets._text import name_list

_PACKAGE = Path(__file__).resolve().parent.parent


def add_command(commands: Any) -> None:
    parser = commands.add_parser("notebooks", help="copy the notebooks to a folder, for editing")
    parser.add_argument(
        "folder", type=Path, metavar="FOLDER", help="a notebook that is there already is kept"
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    try:
        options.folder.mkdir(parents=True, exist_ok=True)
        for notebook in _bundled().values():
            if (copy := options.folder / notebook.name).exists():
                print(f"Kept {copy}, which was there already")
            else:
                print(f"Wrote {shutil.copyfile(notebook, copy)}")
    except OSError as error:
        raise DataError(
            f"Cannot write to '{options.folder}': {error.strerror}. Choose another folder."
        ) from None


def find(name: str) -> Path:
    """A bundled notebook by its name, or any other by its path."""
    if name in (bundled := _bundled()):
        return bundled[name]
    if name.endswith(".ipynb") and Path(name).is_file():
        return Path(name).absolute()
    raise DataError(
        f"There is no notebook '{name}'. Choose from {name_list(bundled)}, or give the path of an "
        ".ipynb file."
    )


def _bundled() -> dict[str, Path]:
    """Inside the package when it is installed from a wheel; beside it in a checkout."""
    folder = (
        _PACKAGE / "notebooks"
        if (_PACKAGE / "notebooks").is_dir()
        else _PACKAGE.parent / "notebooks"
    )
    return {path.stem: path for path in sorted(folder.glob("*.ipynb"))}
