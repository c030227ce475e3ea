"""Where the notebooks are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def notebook_folder() -> Path:
    """Inside the package when it is installed from a wheel; beside it in a checkout."""
    installed = _PACKAGE / "notebooks"
    return installed if installed.is_dir() else _PACKAGE.parent / "notebooks"
