"""The page's scripts, served from memory. A page asks for about a hundred, and a class all at once."""

import gzip
import mimetypes
import re
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import tornado.web

# A name with a digest of the file's content in it never comes to mean another file.
_DIGEST = re.compile(r"\b[0-9a-f]{16,}\b")
# Windows takes these from its registry, where other programs leave wrong ones.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css"}


def catalogue(folders: Iterable[str], parts: Iterable[str] = ("",)) -> dict[str, Path]:
    """The files in these parts of each folder, by their names in it. The first folder wins."""
    files: dict[str, Path] = {}
    for folder in map(Path, folders):
        for part in parts:
            for path in (folder / part).rglob("*.*"):
                files.setdefault(path.relative_to(folder).as_posix(), path)
    return {name: path for name, path in files.items() if path.is_file()}


@dataclass(frozen=True)
class _Answer:
    headers: dict[str, str]
    body: bytes


@cache
def _answer(path: Path, is_compressed: bool) -> _Answer:
    body = path.read_bytes()
    media_type = _MEDIA_TYPES.get(path.suffix) or mimetypes.guess_type(path)[0]
    headers = {
        "Content-Type": media_type or "application/octet-stream",
        "Cache-Control": "max-age=31536000, immutable" if _DIGEST.search(path.name) else "no-cache",
        "Etag": f'W/"{len(body):x}-{zlib.crc32(body):x}"',
        "Vary": "Accept-Encoding",
    }
    if is_compressed:
        return _Answer(headers | {"Content-Encoding": "gzip"}, gzip.compress(body, 4))
    return _Answer(headers, body)


class Scripts(tornado.web.RequestHandler):
    """What a page asks for is looked up in a catalogue, and never becomes a path."""

    def initialize(self, files: dict[str, Path], compress: bool) -> None:
        self._files, self._compress = files, compress

    def get(self, name: str) -> None:
        if name not in self._files:
            raise tornado.web.HTTPError(404)
        takes_gzip = "gzip" in self.request.headers.get("Accept-Encoding", "")
        answer = _answer(self._files[name], self._compress and takes_gzip)
        for header, value in answer.headers.items():
            self.set_header(header, value)
        # Tornado checks only the tags that it has worked out itself.
        if self.check_etag_header():
            self.set_status(304)
        else:
            self.write(answer.body)

    head = get
