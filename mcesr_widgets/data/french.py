"""Download and cache the files of Kenneth R. French's Data Library."""

import http.client
import os
import re
import time
import urllib.error
import urllib.request
import zipfile
from pathlib import Path
from tempfile import NamedTemporaryFile

from platformdirs import user_cache_path

from mcesr_widgets._errors import DataError
from mcesr_widgets.data.size import require_size

_LIBRARY = "https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/"


def cached_file(name: str, refresh: bool, timeout: float) -> Path:
    """The path of a table's zip, downloaded unless it is there already."""
    if not re.fullmatch(r"\w[\w.-]*", name):
        raise DataError(
            f"'{name}' is not the name of a file in French's library. Try '10_Industry_Portfolios'."
        )
    file_name = re.sub(r"(?i)(_csv)?(\.zip)?$", "", name, count=1) + "_CSV.zip"
    path = Path(os.environ.get("MCESR_CACHE") or user_cache_path("mcesr-widgets")) / file_name
    if refresh or not path.exists():
        address = f"{os.environ.get('MCESR_FRENCH_URL', _LIBRARY).rstrip('/')}/{file_name}"
        _store(_download(address, name, timeout), path, address)
    return path


def _download(address: str, name: str, timeout: float) -> bytes:
    deadline, content = time.monotonic() + timeout, bytearray()
    try:
        with urllib.request.urlopen(address, timeout=timeout) as response:
            while chunk := response.read1(1 << 16):
                content += chunk
                require_size(len(content), address)
                if time.monotonic() > deadline:
                    raise TimeoutError("timed out")
    except (OSError, http.client.HTTPException) as error:
        if isinstance(error, urllib.error.HTTPError) and error.code == 404:
            raise DataError(
                f"French's library has no file '{name}'. Use a name such as '10_Industry_Portfolios'."
            ) from None
        raise DataError(
            f"Could not download {address} ({getattr(error, 'reason', error)}). If you are "
            "offline, fetch "
            "it elsewhere and open it with mcesr_widgets.load; datasets.industries() needs no network."
        ) from None
    return bytes(content)


def _store(content: bytes, path: Path, address: str) -> None:
    """Written aside and then moved, so that a failed download never spoils the cache."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with NamedTemporaryFile(dir=path.parent, delete=False) as file:
            file.write(content)
        if not zipfile.is_zipfile(file.name):
            Path(file.name).unlink()
            raise DataError(
                f"{address} did not give a zip file; a login page may be in the way. Try again later."
            )
        Path(file.name).replace(path)
    except OSError as error:
        raise DataError(
            f"Cannot write to {path.parent} ({error.strerror}). Set MCESR_CACHE to another folder."
        ) from None
