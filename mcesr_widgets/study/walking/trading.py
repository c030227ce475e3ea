"""What holding and trading the choices earns."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mcesr_widgets._messages import ByReader, Caveat, Message, Names
from mcesr_widgets._text import counted
from mcesr_widgets.core.market import Array
from mcesr_widgets.study import performance
from mcesr_widgets.study.walking.universes import Listings


class Account(NamedTuple):
    returns: Array  # (dates, strategies), after costs
    turnover: Array  # (strategies,), the mean traded in a period
    # (assets,): whether a holding was sold as it stopped, kept while suspended, and kept with no known price.
    was_sold: np.ndarray
    was_kept: np.ndarray
    was_unpriced: np.ndarray

    def notes(self, assets: pd.Index) -> list[str]:
        notes: list[str] = []
        if count := int(self.was_sold.sum()):
            words = (
                f"{counted(count, 'holding')} stopped trading, and {'was' if count == 1 else 'were'} "
                "sold at the last price: "
            )
            lost = ". Any loss after that, such as a delisting return, is not counted."
            notes.append(Caveat(words, Names(assets[self.was_sold]), lost, kind="stopped"))
        if self.was_kept.any():
            names = Names(assets[self.was_kept], is_subject=True)
            words = " was held through a gap, in which it was not traded, and bore the change in its price."
            notes.append(Message(names, words, kind="suspended"))
        if self.was_unpriced.any():
            notes.append(
                Caveat(
                    Names(assets[self.was_unpriced], is_subject=True),
                    " was held through a gap, and bore the returns that it has. Any other change in "
                    "its price is missing from the data. To count it, give prices",
                    ByReader(", read with mcesr_widgets.load", command=""),
                    ".",
                    kind="suspended",
                )
            )
        return notes


class Ledger:
    """Follows each strategy's choices, one after another. What they leave of 1 earns `rates`.

    A holding that stops is sold, and earns 0 until the next choice. One that is suspended cannot be
    traded, so a choice meanwhile shares out the rest of the money.
    """

    def __init__(
        self, strategies: int, listings: Listings, rows: slice, rates: Array, cost: float
    ) -> None:
        self._listings, self._rows, self._rates, self._cost = listings, rows, rates, cost
        self._returns, self._traded = np.zeros((2, len(rates), strategies))
        self._events = np.zeros((3, listings.returns.shape[1]), dtype=bool)
        is_irregular = (
            listings.is_suspended | listings.is_absent | listings.is_unknown | listings.is_last
        )
        self._has_gap, self._step = is_irregular.any(axis=1).tolist(), 0
        self._held: Array | None = None

    def drifted(self, strategy: int) -> Array | None:
        """Its weights now; None before the first choice, and after its ruin."""
        if self._held is None or not (self._returns[: self._step, strategy] > -1).all():
            return None
        return self._held[strategy]

    # Past its ruin a strategy's figures are nonsense; `account` masks them.
    @np.errstate(all="ignore")
    def hold(self, wanted: Array, periods: int) -> None:
        """Trade to some weights, shape (strategies, assets), and keep them for so many periods."""
        listings, rates, traded, first = self._listings, self._rates, self._traded, self._step
        was_sold, was_kept, was_unpriced = self._events
        if self._held is not None:
            if (is_stuck := listings.is_suspended[self._rows.start + first - 1]).any():
                wanted = _around(wanted, self._held, is_stuck)
            traded[first] = np.abs(wanted - self._held).sum(axis=1)
        held, lent = wanted, 1 - wanted.sum(axis=1)
        self._step = min(first + periods, len(rates))
        for step in range(first, self._step):
            row = self._rows.start + step
            if self._has_gap[row]:
                is_held, is_absent = (np.abs(held) > 0).any(axis=0), listings.is_absent[row]
                was_sold |= is_held & (is_absent | listings.is_last[row])
                was_unpriced |= is_held & listings.is_unknown[row]
                was_kept |= is_held & listings.is_suspended[row] & ~listings.is_unknown[row]
                traded[step] += np.abs(held[:, is_absent]).sum(axis=1)
                held = held * ~is_absent
            gross = 1 + held @ listings.returns[row] + lent * rates[step]
            self._returns[step] = np.maximum(1 - self._cost * traded[step], 0) * gross - 1
            held = held * (1 + listings.returns[row]) / gross[:, None]
            lent = lent * (1 + rates[step]) / gross
        self._held = held

    def account(self) -> Account:
        returns = performance.until_ruin(self._returns)
        is_alive = ~np.isnan(returns)
        traded = np.where(is_alive, self._traded, 0).sum(axis=0)
        return Account(returns, traded / np.maximum(is_alive.sum(axis=0) - 1, 1), *self._events)


def _around(wanted: Array, held: Array, is_stuck: np.ndarray) -> Array:
    """The suspended holdings as they are; the others make up the wanted total, in proportion."""
    total = wanted.sum(axis=1, keepdims=True)
    free, planned = (
        total - each[:, is_stuck].sum(axis=1, keepdims=True) for each in (held, wanted)
    )
    scale = np.where(planned > 1e-9, np.maximum(free, 0) / planned, 0.0)
    return np.where(is_stuck, held, scale * wanted)
