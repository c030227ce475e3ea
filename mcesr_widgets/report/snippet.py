"""Python source that reproduces a result."""

from collections.abc import Mapping
from typing import Any

from mcesr_widgets._literals import as_source, keywords
from mcesr_widgets._units import rate_doubts
from mcesr_widgets.core.constraints import CONSTRAINTS
from mcesr_widgets.core.efficient_set import EfficientSet, Interval
from mcesr_widgets.data.dataset import Dataset, origin_of
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.data.reading.reader import Reading


def snippet(
    efficient: EfficientSet,
    interval: Interval,
    *,
    data: Dataset | None,
    selection: Mapping[str, Any],
    options: Mapping[str, Any],
) -> str:
    """`selection` has the arguments of `Dataset.select`, and `options` those of `from_returns`."""
    constraints = [
        f"{name}={CONSTRAINTS[name].to_source(value)}"
        for name, value in options.items()
        if name in CONSTRAINTS
    ]
    estimates = {name: value for name, value in options.items() if name not in CONSTRAINTS}
    # A user's function has no source here, so its estimates go in as numbers.
    lines = [] if data is None or any(map(callable, estimates.values())) else _data_lines(data)
    if lines:
        lines.insert(0, "import mcesr_widgets as mw\n")
        if chosen := keywords(selection):
            lines.append(f"data = data.select({', '.join(chosen)})")
        arguments = ", ".join(["data", *constraints, *keywords(estimates)])
        lines.append(f"frontier = mw.Frontier.from_returns({arguments})")
    else:
        market = efficient.market
        rows = "".join(f"    {row!r},\n" for row in market.covariance.tolist())
        frequency = keywords({"periods_per_year": efficient.rates.periods_per_year})
        lines = [
            "import pandas as pd\n\nimport mcesr_widgets as mw\n",
            f"mean = pd.Series({market.mean.tolist()!r}, index={as_source(market.assets.tolist())})",
            f"covariance = [\n{rows}]",
            f"frontier = mw.Frontier({', '.join(['mean', 'covariance', *constraints, *frequency])})",
        ]
    ends = [
        f"{end!r}/period" if rate_doubts("", end, efficient.rates.periods_per_year) else end
        for end in interval
    ]
    lines.append(f"best = frontier.mcesr({ends[0]!r}, {ends[1]!r})  # fractions per period")
    return "\n".join([*lines, "print(best)\n"])


def _data_lines(data: Dataset) -> list[str]:
    """How to get the Dataset again; nothing if it came from no file."""
    origin = origin_of(data)
    if isinstance(origin, str):
        return [f"data = mw.datasets.{origin}()"]
    if not isinstance(origin, Reading):
        return []
    options = origin.options.given()
    if len(origin.files) == 1:
        options |= origin.files[0].own_options
    elif any(file.own_options for file in origin.files):
        return []
    if isinstance(rates := options.get("risk_free"), Source):
        options["risk_free"] = _argument(rates)
    files = [_argument(file) for file in origin.files]
    # Two uploads may have had one name.
    if None in files or len(set(files)) < len(files):
        return []
    arguments = [repr(files[0] if len(files) == 1 else files), *keywords(options)]
    lines = [f"data = mw.load({', '.join(arguments)})"]
    if any(file.is_upload for file in origin.files):
        lines.insert(0, "# Run this in the folder that holds your data.")
    return lines


def _argument(file: Source) -> str | None:
    if file.is_upload:
        return file.name
    return file.content if file.path is None and isinstance(file.content, str) else file.path
