"""From what is typed about the market and the views to a BlackLitterman.

Its rates are given back as text, since the screen has said their unit.
"""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._text import how_to_name, label
from mcesr_widgets.core.black_litterman import BlackLitterman, View, taken_at_its_word
from mcesr_widgets.core.market import align
from mcesr_widgets.data.names import matched
from mcesr_widgets.data.reading.cells.typed import typed_number
from mcesr_widgets.widgets.state.results import forecasting
from mcesr_widgets.widgets.state.results.snapshot import Snapshot

_WEIGHTED = re.compile(r"(.+?)\s+([\d.]+)\s*%?")


def first_prior(snapshot: Snapshot) -> BlackLitterman:
    """The one that was set aside; or else equal weights, at about the middle of the interval."""
    if (prior := snapshot.settings.prior_set_aside) is None:
        units = snapshot.units
        rate = round(sum(snapshot.asked) / 2 * units.rate, units.decimals - 1) / units.rate
        prior = BlackLitterman(dict.fromkeys(snapshot.model.all_assets, 1.0), rate=rate)
    return _complete(prior, snapshot)


def changed(snapshot: Snapshot, **parts: Any) -> BlackLitterman:
    return _complete(replace(snapshot.settings.mean_estimator, **parts), snapshot)


def _complete(prior: BlackLitterman, snapshot: Snapshot) -> BlackLitterman:
    """An asset that came later has no part in the market until it is given one."""
    weights = dict.fromkeys(snapshot.model.assets, 0.0) | prior.market_weights
    return taken_at_its_word(replace(prior, market_weights=weights))


def with_new_view(snapshot: Snapshot) -> BlackLitterman:
    """On an asset that has none, at the return that it has now, so that nothing moves yet."""
    views, assets = snapshot.settings.mean_estimator.views, list(snapshot.model.assets)
    named = {asset for view in views for asset in view.assets}
    place = next((place for place, asset in enumerate(assets) if asset not in named), 0)
    mix = {assets[place]: 1.0}
    return changed(snapshot, views=[*views, View(mix, _return_now(snapshot, mix) or 0.0)])


def _return_now(snapshot: Snapshot, mix: dict[Any, float]) -> float | None:
    """After the views, and rounded as the screen shows it."""
    means, units = forecasting.means(snapshot.model), snapshot.units
    if means is None or any(asset not in means.assets for asset in mix):
        return None
    rate = float(align(mix, means.assets, "A view", missing=0.0) @ means.posterior)
    return round(rate * units.rate, units.decimals) / units.rate


def with_edit(snapshot: Snapshot, place: int, part: str, text: str) -> BlackLitterman:
    """`part` is "long", "short", "return" or "confidence"."""
    views = list(snapshot.settings.mean_estimator.views)
    view = views[place]
    if part == "return":
        rate = typed_number(text, "The view's return") / snapshot.units.rate
        views[place] = replace(view, expected_return=rate)
    elif part == "confidence":
        if 0 < (percent := typed_number(text, "The confidence")) <= 1 and "%" not in text:
            raise DataError(
                f"The confidence is in percent. Type {100 * percent:g}, or else {percent:g}%."
            )
        views[place] = replace(view, confidence=percent / 100)
    else:
        sign = 1 if part == "long" else -1
        typed = typed_side(text, snapshot.model.all_assets)
        other = {asset: each for asset, each in view.assets.items() if sign * each < 0}
        if not typed and sign > 0:
            raise DataError("A view needs an asset. Type its name, or remove the view.")
        if both := [asset for asset in typed if asset in other]:
            raise DataError(f"'{label(both[0])}' is on both sides of the view. Keep it on one.")
        mix, rate = other | {a: sign * w for a, w in typed.items()}, view.expected_return
        # One that says nothing yet goes on so, or an asset's return would turn into a lead.
        if (
            rate == _return_now(snapshot, view.assets)
            and (now := _return_now(snapshot, mix)) is not None
        ):
            rate = now
        views[place] = replace(view, assets=mix, expected_return=rate)
    return changed(snapshot, views=views)


def typed_side(text: str, assets: pd.Index) -> dict[Any, float]:
    """One name; or several, with commas between and perhaps a weight after each. They come to 1."""
    if known := matched([text.strip()], assets):
        return dict.fromkeys(known.values(), 1.0)
    weights: dict[Any, float | None] = {}
    for entry in filter(None, map(str.strip, text.split(";" if ";" in text else ","))):
        name, weight = entry, None
        if not matched([entry], assets) and (match := _WEIGHTED.fullmatch(entry)):
            name, weight = match[1], typed_number(match[2], f"The weight of '{match[1]}'")
        if (asset := matched([name], assets).get(name)) is None:
            raise DataError(f"There is no asset '{name}'. {how_to_name([name], assets)}")
        if asset in weights:
            raise DataError(f"'{name}' is named twice. Keep one.")
        weights[asset] = weight
    if len({each is None for each in weights.values()}) > 1 or 0 in weights.values():
        raise DataError(
            "Give each of these assets a weight above 0, as in A 30, B 70; or give none one."
        )
    total = sum(each or 1.0 for each in weights.values())
    return {asset: (each or 1.0) / total for asset, each in weights.items()}


def side_text(view: View, sign: int) -> str:
    weights = {asset: sign * each for asset, each in view.assets.items() if sign * each > 0}
    if list(weights.values()) == [1]:
        return label(*weights)
    joint = "; " if any("," in label(asset) for asset in weights) else ", "
    return joint.join(f"{label(asset)} {100 * each:.4g}%" for asset, each in weights.items())
