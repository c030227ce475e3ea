"""Time and peak memory as assets and dates grow. Each size has a process of its own."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import mcesr_widgets as mw
from benchmarks.markets import factor_returns
from benchmarks.measure import alone, duration, header, megabytes, race, require, row

SIZES = (
    (12, 2500),
    (12, 25_000),
    (100, 2500),
    (500, 2500),
    (500, 25_000),
    (2000, 2500),
    (5000, 2500),
)


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def use(path: Path, options: dict[str, str]) -> tuple[float, ...]:
    """What a user does with a file: read it, solve, open the explorer and move r_max."""
    explorer_type = mw.FrontierExplorer
    data, reading = timed(lambda: mw.load(path))
    best, solving = timed(lambda: mw.Frontier.from_returns(data, **options).mcesr(0, "4%/year"))
    explorer, opening = timed(lambda: explorer_type(data, r_min=0, r_max="4%/year", **options))
    require(explorer.portfolio.rate == best.rate, "the explorer")
    moving = race({"move": lambda: explorer.update(r_max=explorer.r_max * 0.99)}, seconds=0.5)
    return reading, solving, opening, moving["move"]


def run() -> None:
    header("Assets", "Dates", "File", "Reading", "Solving", "Opening", "A move", "Peak memory")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "returns.csv"
        for assets, dates in SIZES:
            factor_returns(assets, dates).to_csv(path, float_format="%.6f")
            options = {"covariance_estimator": "ledoit-wolf"} if assets >= dates else {}
            seconds, peak = alone(use, path, options)
            times = map(duration, seconds)
            row(
                f"{assets:,}", f"{dates:,}", megabytes(path.stat().st_size), *times, megabytes(peak)
            )
