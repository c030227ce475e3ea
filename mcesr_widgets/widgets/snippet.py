"""Python source that reproduces what an explorer shows. Users' text enters only through repr."""

from typing import Any

import pandas as pd

from mcesr_widgets._errors import InfeasibleError
from mcesr_widgets.core.limits import GroupLimit
from mcesr_widgets.data.reader import Reading
from mcesr_widgets.data.sources import Source
from mcesr_widgets.widgets.snapshot import Snapshot


def snippet(snapshot: Snapshot) -> str:
    if snapshot.interval is None:
        raise InfeasibleError(
            "There is no MCESR to reproduce. Bring r_max below the rate limit first."
        )
    settings, model = snapshot.settings, snapshot.model
    rules: dict[str, Any] = {"short_sales": settings.short_sales, **model.options}
    if lines := _data_lines(snapshot):
        chosen = {
            "assets": settings.assets and list(settings.assets),
            "start": settings.start,
            "end": settings.end,
        }
        if _keywords(chosen):
            lines.append(f"data = data.select({_keywords(chosen)})")
        lines = ["import mcesr_widgets as mw", "", *lines]
        lines.append(f"frontier = mw.Frontier.from_returns(data, {_keywords(rules)})")
    else:
        market = model.market
        # The estimates are in the numbers themselves.
        rules = {
            name: rules.get(name) for name in ("short_sales", "min_weight", "max_weight", "groups")
        }
        rules["periods_per_year"] = model.periods_per_year
        rows = "".join(f"    {row!r},\n" for row in market.covariance.tolist())
        lines = [
            "import pandas as pd\n\nimport mcesr_widgets as mw\n",
            f"mean = pd.Series({market.mean.tolist()!r}, index={_literal(market.assets.tolist())})",
            f"covariance = [\n{rows}]",
            f"frontier = mw.Frontier(mean, covariance, {_keywords(rules)})",
        ]
    low, high = snapshot.interval
    return "\n".join(
        [
            *lines,
            f"best = frontier.mcesr({low!r}, {high!r})  # fractions per period",
            "print(best)\n",
        ]
    )


def _data_lines(snapshot: Snapshot) -> list[str]:
    """How to get the Dataset again; nothing if it came from no file."""
    origin = snapshot.data and snapshot.data._origin
    if isinstance(origin, str):
        return [f"data = mw.datasets.{origin}()"]
    if not isinstance(origin, Reading):
        return []
    options = origin.options.given()
    if isinstance(rates := options.get("risk_free"), Source):
        options["risk_free"] = _argument(rates)
    files = [_argument(file) for file in origin.files]
    if None in files:
        return []
    call = ", ".join(
        filter(None, [repr(files[0] if len(files) == 1 else files), _keywords(options)])
    )
    is_uploaded = any(file.is_upload for file in origin.files)
    return ["# Run this in the folder that holds your data."] * is_uploaded + [
        f"data = mw.load({call})"
    ]


def _argument(file: Source) -> str | None:
    if file.is_upload:
        return file.name
    return file.path or (file.content if isinstance(file.content, str) else None)


def _keywords(values: dict[str, Any]) -> str:
    return ", ".join(
        f"{name}={_literal(value)}" for name, value in values.items() if value is not None
    )


def _literal(value: Any) -> str:
    if isinstance(value, GroupLimit):
        ends = _keywords({"min_weight": value.min_weight, "max_weight": value.max_weight})
        return f"mw.GroupLimit({_literal(value.assets)}, {ends})"
    if isinstance(value, dict | pd.Series):
        return f"{{{', '.join(f'{_name(key)}: {_literal(each)}' for key, each in value.items())}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_literal, value))}]"
    return _name(value)


def _name(value: Any) -> str:
    value = value.item() if hasattr(value, "item") else value
    return repr(value if isinstance(value, str | int | float) else str(value))
