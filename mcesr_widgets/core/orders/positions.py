"""What is held and what it costs, asset by asset; and what is doubtful about those prices."""

import math
import os
import re
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import ByReader, Doubt, Message, Names, Option, Part
from mcesr_widgets._text import label, name_list
from mcesr_widgets.core.market import Array, align, require_finite
from mcesr_widgets.data.listings import usual_currency
from mcesr_widgets.data.quotes import (
    Quote,
    Quotes,
    asset_names,
    distinct_currencies,
    quotes_of,
    under_asset_names,
)

# No exchange closes for longer than this many days, as a rule.
OLD_DAYS = 7
# A broker's price this far from the one in use is more than a few days' move.
_FAR_PRICE = 0.1
_NO_QUOTE = Quote(math.nan)


@dataclass(frozen=True, eq=False)
class Holdings:
    """`assets` are the portfolio's, and then those that are held outside it."""

    assets: pd.Index
    held: Array
    quotes: dict[Any, Quote]  # Those that came with the holdings
    notes: list[str]
    sell: bool = True


def holdings_of(given: Any, assets: pd.Index, sell: bool = True) -> Holdings:
    is_export = isinstance(given, pd.DataFrame) and any(kind.kind == "O" for kind in given.dtypes)
    if is_export or isinstance(given, str | os.PathLike):
        raise DataError(
            "holdings is a file or a table. Read it with mcesr_widgets.load_holdings first."
        )
    if given is None or not hasattr(given, "items") or isinstance(given, pd.DataFrame):
        held = align({} if given is None else given, assets, "holdings", missing=0.0)
        require_finite(held, assets, "The holding")
        return Holdings(assets, held, {}, [])
    names = asset_names(given, assets)
    (renamed, quotes), known = under_asset_names(given, names), set(assets)
    outside = [name for name in dict.fromkeys(renamed.index) if name not in known]
    every = pd.Index([*assets, *outside], tupleize_cols=False) if outside else assets
    held = align(renamed, every, "holdings", missing=0.0)
    require_finite(held, every, "The holding")
    notes: list[str] = [
        Message(f"'{label(name)}' was taken for ", Names([asset]), ".", kind="name")
        for name, asset in names.items()
        if label(name).casefold() != label(asset).casefold()
    ]
    return Holdings(every, held, quotes, notes + _sale_notes(assets, every, held, sell), sell)


def _sale_notes(assets: pd.Index, every: pd.Index, held: Array, sell: bool) -> list[str]:
    if not (sold := list(every[len(assets) :][held[len(assets) :] != 0])):
        return []
    short = set(every[held < 0]) if sell else set()
    fates = {
        "Sold, since" if sell else "Kept, although": [name for name in sold if name not in short],
        "Bought back, since": [name for name in sold if name in short],
    }
    notes: list[str] = [
        Message(f"{fate} the portfolio does not draw on it: ", Names(names), ".", kind="sold")
        for fate, names in fates.items()
        if names
    ]
    for name, asset in list(_namesakes(sold, assets).items())[:3]:
        fate = "is sold" if sell else "is kept apart"
        words = f" {fate}, and the data has '{label(asset)}'. If they are one, give it that name."
        notes.append(Doubt(Names([name]), words, kind="name"))
    return notes


def _namesakes(names: list[Any], assets: pd.Index) -> dict[Any, Any]:
    """VOD and VOD.L may be one share or two listings, and so may BRKB and BRK-B. Only the user knows."""

    def ticker(name: Any) -> str:
        return re.sub(r"^\w+:|(?<=\w)[.:]\w{1,4}$| \w\w equity$", "", label(name).casefold())

    def letters(name: Any) -> str:
        return re.sub(r"\W", "", label(name).casefold())

    found: dict[Any, Any] = {}
    for key in (ticker, letters, lambda name: letters(ticker(name))):
        known = {key(asset): asset for asset in assets}
        found = {name: known[key(name)] for name in names if key(name) in known} | found
    return found


def quotes_for(
    prices: Any, holdings: Holdings, is_used: np.ndarray, n_assets: int
) -> tuple[list[Quote], list[str]]:
    """A quote for each asset, and notes. The holdings' own prices stand in where there is no other."""
    given, assets = _given_quotes(prices, holdings.assets, n_assets), holdings.assets
    own = holdings.quotes
    quotes = [given.get(asset) or own.get(asset, _NO_QUOTE) for asset in assets]
    used = {a: quote for a, quote, is_in in zip(assets, quotes, is_used, strict=True) if is_in}
    _require_prices(used, assets[:n_assets], holdings.sell)
    notes: list[str] = []
    if borrowed := [asset for asset in used if asset not in given]:
        notes += _borrowed_prices(borrowed, holdings, given, n_assets)
    notes += _old_prices(used, max((quote.date for quote in given.values()), default=""))
    # A broker marks the currency where a history does not.
    marks = {a: quote.currency or own.get(a, quote).currency for a, quote in used.items()}
    notes += (
        other_currencies(marks)
        or _other_exchanges(marks)
        or _lone_currency({a: given[a].currency for a in used if a in given})
    )
    if set(marks.values()) - {""} == {"GBX"}:
        words = "Prices are marked in pence. If those used here are, the new money and every sum are too."
        notes.append(Doubt(words, kind="currencies"))
    return quotes, notes + _far_prices(used, own)


def _borrowed_prices(
    borrowed: list[Any], holdings: Holdings, given: Quotes, n_assets: int
) -> list[str]:
    """They are sure to fit the other prices only if the file, or those, have that currency elsewhere."""
    own = holdings.quotes
    notes: list[str] = [
        Message("The holdings' file gave the price of ", Names(borrowed), ".", kind="price")
    ]
    known = {quote.currency or own.get(asset, quote).currency for asset, quote in given.items()}
    if not any(known) and (foreign := [a for a in borrowed if own[a].currency not in ("", "$")]):
        words = f" is in {own[foreign[0]].currency}. Check that the other prices are too."
        notes.append(Doubt("The price of ", Names(foreign), words, kind="currencies"))
    if holdings.sell and not holdings.held[:n_assets].any():
        words = "No holding is among the assets, so all are sold. If they only have other names, rename them."
        notes.append(Doubt(words, kind="name"))
    return notes


def _given_quotes(prices: Any, assets: pd.Index, n_assets: int) -> dict[Any, Quote]:
    if isinstance(prices, pd.DataFrame):
        raise DataError("prices is a table. Give one price for each asset, such as its last row.")
    if not hasattr(prices, "items"):
        return quotes_of(pd.Series(align(prices, assets[:n_assets], "prices"), assets[:n_assets]))
    renamed, known = under_asset_names(prices, asset_names(prices, assets))
    numbers = align(renamed[renamed.index.isin(list(assets))], assets, "prices", missing=np.nan)
    return quotes_of(pd.Series(numbers, assets), known)


def _require_prices(used: dict[Any, Quote], assets: pd.Index, sell: bool) -> None:
    missing = [asset for asset, quote in used.items() if math.isnan(quote.price)]
    give = ByReader("Add it to ", screen="Type it in the table, under "), Option("prices")
    known = set(assets)
    if outside := [asset for asset in missing if asset not in known]:
        alike = name_list(_namesakes(outside, assets).values())
        raise DataError(
            Option("holdings"),
            " names ",
            Names(outside),
            ": not among the assets, and with no price. ",
            *give,
            f", and it is {'sold' if sell else 'counted'}; or take the holding out, to leave it alone. ",
            f"If it is {alike}, give it that name."
            if alike
            else f"The assets are {name_list(assets)}.",
        )
    if missing:
        raise DataError("There is no price for ", Names(missing), ". ", *give, ".")
    for asset, quote in used.items():
        if not 0 < quote.price < math.inf:
            raise DataError(
                "The price of ", Names([asset]), f" is {quote.price:g}. Give a price above zero."
            )


def days_between(first: str, last: str) -> int:
    return (date.fromisoformat(last) - date.fromisoformat(first)).days


def _old_prices(used: dict[Any, Quote], newest: str) -> list[Doubt]:
    dated = {asset: quote.date for asset, quote in used.items() if quote.date}
    newest = max([newest, *dated.values()])
    if not (old := {a: day for a, day in dated.items() if days_between(day, newest) > OLD_DAYS}):
        return []
    first, last = min(old.values()), max(old.values())
    words = (
        f" is old: it is from {first if first == last else f'{first} to {last}'}, and the newest price "
        f"is from {newest}. Give today's, or leave out an asset that no longer trades."
    )
    return [Doubt("The price of ", Names(old), words, kind="old price")]


def other_currencies(marks: dict[Any, str], what: str = "prices") -> list[str]:
    if len(distinct_currencies(marks.values())) < 2:
        return []
    lead = f"The {what} are in different currencies: "
    remedy = ". They were added up as they are, so this list is wrong: give all in one currency."
    return [Doubt(lead, *_by_currency(marks), remedy, kind="currencies")]


def _other_exchanges(marks: dict[Any, str]) -> list[str]:
    """Downloaded prices have no mark of a currency, but their tickers name the exchange."""
    likely = {asset: mark or usual_currency(asset) for asset, mark in marks.items()}
    currencies = distinct_currencies(likely.values())
    if len(currencies) > 1:
        lead = "By their tickers, the prices may be in different currencies: "
        remedy = ". Nothing is converted, so this list is right only if all are in one."
        return [Doubt(lead, *_by_currency(likely), remedy, kind="currencies")]
    if currencies == ["GBX"] and not any(marks.values()):
        words = (
            "London's prices are usually in pence. If these are, the new money and every sum are too: "
            "divide the prices by 100 for pounds."
        )
        return [Doubt(words, kind="currencies")]
    return []


def _by_currency(marks: dict[Any, str]) -> list[Part]:
    parts: list[Part] = []
    for mark in dict.fromkeys(filter(None, marks.values())):
        parts += ["; ", Names((a for a, each in marks.items() if each == mark), 3), f" in {mark}"]
    return parts[1:]


def _lone_currency(marks: dict[Any, str]) -> list[str]:
    if len(marked := [asset for asset, mark in marks.items() if mark]) in (0, len(marks)):
        return []
    lead = f"A currency, {marks[marked[0]]}, is marked only for "
    rest = ". The other prices were taken to be in it too."
    return [Message(lead, Names(marked), rest, kind="currencies")]


def _far_prices(used: dict[Any, Quote], own: dict[Any, Quote]) -> list[str]:
    far = [
        a
        for a, quote in used.items()
        if abs(own.get(a, quote).price / quote.price - 1) > _FAR_PRICE
    ]
    if not far:
        return []
    return [
        Doubt(
            "The holdings' file has a very different price for ",
            Names(far),
            f", such as {own[far[0]].price:,.2f} where this list uses {used[far[0]].price:,.2f}. "
            "Check the prices",
            ByReader(
                "", screen=", or use the file's", command=", or give that file to --prices too"
            ),
            ".",
            kind="price",
        )
    ]
