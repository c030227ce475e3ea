"""Timing, and the rows of the report."""

import statistics
import time
from collections.abc import Callable
from typing import Any


def race(contenders: dict[str, Callable[[], Any]], seconds: float = 3) -> dict[str, float]:
    """Each one's median time. They take turns, so that a busy moment falls on all alike."""
    times: dict[str, list[float]] = {name: [] for name in contenders}
    deadline = time.perf_counter() + seconds
    while time.perf_counter() < deadline or min(map(len, times.values())) < 3:
        for name, work in contenders.items():
            turn = time.perf_counter() + 0.05
            while True:
                start = time.perf_counter()
                work()
                times[name].append(time.perf_counter() - start)
                if time.perf_counter() > turn:
                    break
    return {name: statistics.median(each) for name, each in times.items()}


def require(agrees: Any, what: str) -> None:
    if not agrees:
        raise SystemExit(f"The answers differ, so nothing was timed: {what}")


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def row(*cells: Any) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def header(*cells: str) -> None:
    row(*cells)
    row(*["---"] * len(cells))


def faster(work: str, ours: float, theirs: float, peer: str) -> None:
    row(work, duration(ours), f"{duration(theirs)}, {peer}", f"{theirs / ours:.1f}×")


def within(work: str, ours: float, theirs: float, show: Callable[[float], str] = duration) -> None:
    row(work, show(ours), show(theirs), f"{ours / theirs:.2f}×")


def megabytes(size: float) -> str:
    return f"{size / 1e6:,.{0 if size >= 1e7 else 1}f} MB"
