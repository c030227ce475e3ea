"""The page's scripts, joined into a few and served from memory, since a class asks all at once."""

import gzip
import mimetypes
import re
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import tornado.web

# A name with a digest of the file's content in it never comes to mean another file.
_DIGEST = re.compile(r"\b[0-9a-f]{16,}\b")
# Webpack builds each of Voilà and its extensions as one entry script and many numbered chunks.
_ENTRY = re.compile(r"voila\.js|remoteEntry\.\w+\.js")
_REGISTERS = re.compile(rb'(?:/\*[^\n]*\*/\s*)?(?:"use strict";\s*)?\(\w+(?:\.|\[")\w*packChunk')
# A larger chunk gains little by coming early, and may never be asked for.
_LARGEST_CHUNK = 400_000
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


def _chunks_beside(entry: Path) -> Iterator[bytes]:
    """An entry script fetches its chunks in waves, but not those that have registered before it."""
    for path in sorted(entry.parent.glob("[0-9]*.js")):
        if path.stat().st_size <= _LARGEST_CHUNK and _REGISTERS.match(chunk := path.read_bytes()):
            # Each in its own function, where its "use strict" reaches no other.
            yield b"(()=>{%b\n})();\n" % chunk


@dataclass(frozen=True)
class _Answer:
    headers: dict[str, str]
    body: bytes


@cache
def _answer(path: Path, is_compressed: bool) -> _Answer:
    body = path.read_bytes()
    if _ENTRY.fullmatch(path.name):
        body = b"".join(_chunks_beside(path)) + body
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


def prepare(files: dict[str, Path]) -> None:
    """Join and compress the entry scripts now, so that the first page need not wait for it."""
    for path in files.values():
        if _ENTRY.fullmatch(path.name):
            _answer(path, True)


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
