"""Saying that memory is short, in place of a MemoryError or a kernel that the system ends."""

import math
from contextlib import ContextDecorator, suppress
from pathlib import Path

from mcesr_widgets._errors import TooLargeError

# Smaller needs are not worth asking the system about.
_SMALL_BYTES = 200_000_000
_REMEDY = "Keep fewer assets or dates, or use a machine with more memory."


class memory_guard(ContextDecorator):
    """Turn a MemoryError into an error with a remedy. It also serves as a decorator."""

    def __init__(self, work: str) -> None:
        self._work = work

    def __enter__(self) -> None:
        pass

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        if isinstance(error, MemoryError):
            raise TooLargeError(f"Memory is short for {self._work}. {_REMEDY}") from None


def require_memory(size: int, work: str) -> None:
    """Refuse beforehand, since past a container's limit there is no MemoryError to catch."""
    if size > _SMALL_BYTES and size > (free := _free_bytes()):
        raise TooLargeError(
            f"Memory is short for {work}: it needs {size / 1e9:.1f} GB, and "
            f"{max(free, 0) / 1e9:.1f} GB is free. {_REMEDY}"
        )


def _free_bytes() -> float:
    """The least that Linux, the container and the process's own cap allow. Other systems swap."""
    import psutil

    if not psutil.LINUX:
        return math.inf
    process = psutil.Process()
    used = process.memory_info()
    rooms = [psutil.virtual_memory().available + psutil.swap_memory().free]
    if (cap := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
        rooms.append(cap - used.vms)
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            rooms.append(int(Path("/sys/fs/cgroup", name).read_text()) - used.rss)
    return min(rooms)
