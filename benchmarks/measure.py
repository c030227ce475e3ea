"""Timing, and the rows of the report."""

import multiprocessing
import os
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import psutil

_SHORTEST_TURN, _LONGEST_TURN, _FEWEST_TURNS = 0.05, 2.0, 5


def race(contenders: dict[str, Callable[[], Any]], seconds: float = 3) -> dict[str, float]:
    """Each one's time: the mean within a turn, and the median over the turns.

    The turns are about equally long, so that a busy moment falls on all alike.
    """
    times: dict[str, list[float]] = {name: [] for name in contenders}
    deadline, turn = time.perf_counter() + seconds, _SHORTEST_TURN
    while time.perf_counter() < deadline or min(map(len, times.values())) < _FEWEST_TURNS:
        for name, work in contenders.items():
            start, calls = time.perf_counter(), 0
            while (spent := time.perf_counter() - start) < turn:
                work()
                calls += 1
            times[name].append(spent / calls)
        turn = min(max(_SHORTEST_TURN, *(min(each) for each in times.values())), _LONGEST_TURN)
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


def alone(work: Callable[..., Any], *arguments: Any) -> tuple[Any, int]:
    """What a function gives in a process of its own, and that whole process's peak memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        watched, peak = psutil.Process(pool.submit(os.getpid).result()), 0
        result = pool.submit(work, *arguments)
        while not result.done():
            peak = max(peak, watched.memory_info().rss)
            time.sleep(0.005)
        return result.result(), peak
