"""What is typed, pasted or uploaded in the Invest tab. A refused entry stays, to be corrected."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from typing import Any

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets._text import label
from mcesr_widgets.data.names import matched
from mcesr_widgets.data.quotes import Quote, attached_notes, attached_quotes, price_series
from mcesr_widgets.data.reading.cells import numerals
from mcesr_widgets.data.reading.cells.typed import typed_quantity
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.data.reading.lists.reader import ListReading
from mcesr_widgets.data.reading.options import MONEY, PRICE, SHARES, Options
from mcesr_widgets.report.investment import MIX_TARGETS
from mcesr_widgets.widgets.state.results import investing
from mcesr_widgets.widgets.state.results.snapshot import Refusal, Snapshot
from mcesr_widgets.widgets.state.settings.table import LastList
from mcesr_widgets.widgets.state.steps import next_snapshot
from mcesr_widgets.widgets.state.store import Store

# The boxes that an order list rests on.
ORDER_BOXES = (
    "amount",
    "max_assets",
    "cash_rate",
    "borrow_rate",
    "lot",
    "fee",
    "max_turnover",
    *MIX_TARGETS,
)
_SETTINGS = {SHARES: "holdings", MONEY: "held_money", PRICE: "prices"}


def held_setting(snapshot: Snapshot) -> str:
    """Holdings are shares, unless there are no prices."""
    settings = snapshot.settings
    is_money = settings.held_money or not (settings.holdings or investing.has_prices(snapshot))
    return "held_money" if is_money else "holdings"


@contextmanager
def kept_if_refused(
    store: Store, setting: str, text: str, asset: Any = None, given: LastList | None = None
) -> Iterator[None]:
    """A refusal here holds back the order list, which would otherwise ignore what was typed."""
    try:
        yield
    except (DataError, InfeasibleError) as error:
        refusal = {(setting, asset): Refusal(text, error.args[0], given)}
        store.refuse(refused={**store.snapshot.refused, **refusal})


def last_list(snapshot: Snapshot) -> LastList | None:
    """The file that was refused, or else the last that was read."""
    refused = (each.given for each in reversed([*snapshot.refused.values()]) if each.given)
    return next(refused, snapshot.settings.last_list)


def enter_cell(store: Store, setting: str, asset: Any, text: str) -> None:
    """An empty box clears the holding, or brings back the data's price. A typed price is today's."""
    settings = store.snapshot.settings
    values, text = dict(getattr(settings, setting) or {}), text.strip()
    changes = {name: getattr(settings, name) for name in investing.BROUGHT_BY_LISTS}
    others = {k: each for k, each in store.snapshot.refused.items() if k != (setting, asset)}
    last = settings.last_list
    if last and last.is_read and _SETTINGS[last.reading.wanted] == setting:
        changes["last_list"] = None  # Reading it again would undo this edit.
    with kept_if_refused(store, setting, text, asset):
        if not text:
            values.pop(asset, None)
        elif setting == "prices":
            what = f"The price of '{label(asset)}'"
            values[asset], currency = typed_quantity(text, what)
            if values[asset] <= 0:
                raise DataError(f"{what} is '{text}'. Type a price above zero.")
            quote = Quote(values[asset], date.today().isoformat(), currency)
            changes["price_quotes"] = (settings.price_quotes or {}) | {asset: quote}
        else:
            what = f"The holding of '{label(asset)}'"
            values[asset], currency = typed_quantity(text, what)
            if currency and setting == "holdings":
                raise DataError(f"{what} is '{text}', which is money. Type a number of shares.")
        new = next_snapshot(store.snapshot, changes | {setting: values or None})
        store.move_to(new.amended(refused=others))


def add_asset(store: Store, name: str) -> None:
    """Give it a row in the table, by holding none of it."""
    if name := " ".join(name.split()):
        setting = held_setting(store.snapshot)
        asset = matched([name], store.snapshot.model.all_assets).get(name, name)
        if asset not in (getattr(store.snapshot.settings, setting) or {}):
            enter_cell(store, setting, asset, "0")


def read_list(store: Store, file: Source, setting: str, adds: bool = False) -> None:
    """With `adds`, the assets that it does not name keep their holdings, as they always keep their prices.

    With no prices, holdings are read as money; but a file that has only shares is taken at its word.
    """
    snapshot = store.snapshot
    assets = [*snapshot.model.all_assets]
    if setting == "prices":
        assets = [*dict.fromkeys([*assets, *(snapshot.settings.holdings or ())])]
    wanted = PRICE if setting == "prices" else SHARES if investing.has_prices(snapshot) else MONEY
    reading, before = (
        ListReading(file, wanted, Options(), assets),
        replace(snapshot.settings, last_list=None),
    )
    if (
        wanted == MONEY
        and not _is_readable(reading)
        and _is_readable(replace(reading, wanted=SHARES))
    ):
        reading = replace(reading, wanted=SHARES)
    _read(store, LastList(reading, before if adds or wanted == PRICE else None))


def correct_list(store: Store, option: str, value: str) -> None:
    """`option` is one of the reader's, or a role to give to the column `value`. Empty is automatic."""
    if (last := last_list(store.snapshot)) is None:
        return
    options = last.reading.options
    if option == "table":
        options = replace(options, table=value or None, columns=None)
    elif option in ("decimal", "encoding"):
        changes: dict[str, Any] = {option: value or None}
        options = replace(options, **changes)
    else:
        roles = {key: role for key, role in (options.columns or {}).items() if role != option}
        options = replace(options, columns=roles | {value: option} if value else roles)
    _read(store, LastList(replace(last.reading, options=options), last.before))


def use_prices_of_holdings(store: Store) -> None:
    settings = store.snapshot.settings
    quotes = investing.given_quotes(settings) | investing.holdings_prices(settings)
    store.update(prices=price_series(quotes), last_list=settings.last_list)


def _is_readable(reading: ListReading) -> bool:
    try:
        reading.figures()
    except DataError:
        return False
    return True


def _read(store: Store, given: LastList) -> None:
    setting, before = _SETTINGS[given.reading.wanted], given.before
    with kept_if_refused(store, setting, "", given=given):
        found = given.reading.figures()
        changes: dict[str, Any] = {
            setting: found,
            "last_list": given._replace(notes=attached_notes(found), is_read=True),
        }
        if before is not None and setting == "prices":
            changes[setting] = price_series(investing.given_quotes(before) | attached_quotes(found))
        elif before is not None:
            if all(n not in given.reading.assets and numerals.is_number(n) for n in found.index):
                raise DataError(
                    "The pasted lines have no names. Paste one column, or the names with it."
                )
            changes[setting] = (getattr(before, setting) or {}) | dict(found.items())
            changes["holding_quotes"] = (before.holding_quotes or {}) | attached_quotes(found)
            changes["holding_notes"] = (*before.holding_notes, *attached_notes(found))
        store.update(**changes)
