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


def hold(
    weights: Array, listings: Listings, rows: slice, rates: Array, every: int, cost: float
) -> Account:
    """Follow `weights`, shape (choices, strategies, assets). What they leave of 1 earns `rates`.

    A holding that stops is sold, and earns 0 until the next choice. One that is suspended cannot be
    traded, so a choice meanwhile shares out the rest of the money.
    """
    returns, traded = np.zeros((2, len(rates), weights.shape[1]))
    was_sold, was_kept, was_unpriced = np.zeros((3, weights.shape[2]), dtype=bool)
    is_irregular = (
        listings.is_suspended | listings.is_absent | listings.is_unknown | listings.is_last
    )
    has_gap, held = is_irregular.any(axis=1).tolist(), weights[0]
    # Past its ruin a strategy's figures are nonsense; they are masked below.
    with np.errstate(all="ignore"):
        for step, row in enumerate(range(rows.start, rows.stop)):
            if step % every == 0:
                wanted = weights[step // every]
                if step and listings.is_suspended[row - 1].any():
                    wanted = _around(wanted, held, listings.is_suspended[row - 1])
                traded[step] = np.abs(wanted - held).sum(axis=1)
                held, lent = wanted, 1 - wanted.sum(axis=1)
            if has_gap[row]:
                is_held, is_absent = (np.abs(held) > 0).any(axis=0), listings.is_absent[row]
                was_sold |= is_held & (is_absent | listings.is_last[row])
                was_unpriced |= is_held & listings.is_unknown[row]
                was_kept |= is_held & listings.is_suspended[row] & ~listings.is_unknown[row]
                traded[step] += np.abs(held[:, is_absent]).sum(axis=1)
                held = held * ~is_absent
            gross = 1 + held @ listings.returns[row] + lent * rates[step]
            returns[step] = np.maximum(1 - cost * traded[step], 0) * gross - 1
            held = held * (1 + listings.returns[row]) / gross[:, None]
            lent = lent * (1 + rates[step]) / gross
    returns = performance.until_ruin(returns)
    is_alive = ~np.isnan(returns)
    turnover = np.where(is_alive, traded, 0).sum(axis=0) / np.maximum(is_alive.sum(axis=0) - 1, 1)
    return Account(returns, turnover, was_sold, was_kept, was_unpriced)


def _around(wanted: Array, held: Array, is_stuck: np.ndarray) -> Array:
    """The suspended holdings as they are; the others make up the wanted total, in proportion."""
    total = wanted.sum(axis=1, keepdims=True)
    free, planned = (
        total - each[:, is_stuck].sum(axis=1, keepdims=True) for each in (held, wanted)
    )
    scale = np.where(planned > 1e-9, np.maximum(free, 0) / planned, 0.0)
    return np.where(is_stuck, held, scale * wanted)
