"""What an order list says of the limits that it misses, and of its rounding."""

import numpy as np
import pandas as pd

from mcesr_widgets._messages import Doubt, Message, Names, Option
from mcesr_widgets.core.market import Array
from mcesr_widgets.core.orders.limits import Limit, breaches
from mcesr_widgets.core.orders.rounding import Book
from mcesr_widgets.core.orders.terms import ALLOW_SALES, Aim, OrderTerms

# Typed weights, and prices of another day, may move the turnover by this share of the money.
NEAR_TURNOVER = 0.002
_MOST_BREACHES = 4
# A smaller weight that gets no share is not worth a note.
_NOTABLE_WEIGHT = 0.01
# A position that passes its weight by this much of the money makes another portfolio of it.
_FAR = 0.25


def limit_notes(
    limits: list[Limit], weights: Array, assets: pd.Index, is_proved: bool, terms: OrderTerms
) -> list[str]:
    if not (found := breaches(limits, weights, assets)):
        return []
    parts = [part for breach in found[:_MOST_BREACHES] for part in ("; ", breach)][1:]
    more = f"; and {len(found) - _MOST_BREACHES:,} more" * (len(found) > _MOST_BREACHES)
    # An exact total is nearly always missed a little, and that is no slip of the user's.
    if all(each.low == each.high for each in limits if each.excess(weights)):
        return [Message("Whole shares miss an exact limit: ", *parts, f"{more}.", kind="limit")]
    kind = "" if not terms.lot else " of whole shares" if terms.lot == 1 else " of whole lots"
    lead = f"No list{kind} keeps" if is_proved else "No list was found that keeps"
    remedy = Message(f"{more}. Invest more, or loosen the limits.")
    if terms.lot > 1:
        remedy = Message(f"{more}. Use smaller lots, or loosen the limits.")
    if terms.fee and all(each.origin is not None for each in limits if each.excess(weights)):
        remedy = Message(
            f"{more}. Paying the fees takes sales too, so raise ", Option("max_turnover"), "."
        )
    if not terms.sell:
        lead, remedy = (
            "With no sales, the list does not keep",
            Message(f"{more}. Invest more, or ", ALLOW_SALES, "."),
        )
    has = ". This one has " if terms.sell else ". It has "
    return [Doubt(f"{lead} to every limit{has}", *parts, remedy, kind="limit")]


def rounding_notes(
    weights: Array, shares: Array, book: Book, wealth: float, assets: pd.Index
) -> list[str]:
    lot, one_share = book.terms.lot, book.prices / wealth
    unit = "share" if lot == 1 else "lot"
    is_missed = (shares == 0) & (np.abs(weights) >= _NOTABLE_WEIGHT)
    is_dear = np.abs(weights) < lot * one_share
    sentences = (
        (
            is_missed & is_dear,
            "The money is too little for one share of "
            if lot == 1
            else "The portfolio has under one lot of ",
            ".",
        ),
        (
            is_missed & ~is_dear,
            "The list has no ",
            ", since the rest then comes closer to the portfolio.",
        ),
        ((shares != 0) & (weights == 0), "Some ", " is bought, to keep to a group's minimum."),
    )
    notes: list[str] = [
        Message(lead, Names(assets[chosen]), rest, kind="rounding")
        for chosen, lead, rest in sentences
        if chosen.any()
    ]
    reached = np.nan_to_num(shares * one_share)
    if (beyond := np.abs(reached) - np.abs(weights)).max() > _FAR:
        place = int(beyond.argmax())
        words = (
            f" at {reached[place]:.0%} of the money, where the portfolio has {weights[place]:.0%}. "
            "Invest more, or loosen the limits."
        )
        notes.append(Doubt(f"Whole {unit}s put ", Names([assets[place]]), words, kind="far"))
    return notes


def turnover_notes(
    most: float | None, has_cash: bool, traded: float, is_limited: bool
) -> list[str]:
    """If the list `is_limited`, a miss comes from rounding, and is named with the other limits."""
    if most is None:
        return []
    words = f"Purchases plus sales come to {traded:.1%} of the money"
    if is_limited or traded <= most + NEAR_TURNOVER:
        return [f"{words}."]
    cause = "the holdings differ from the current weights that it starts from"
    if has_cash:
        cause = "it holds before the mix with cash"
    return [Doubt(f"{words}, above the limit of {100 * most:.4g}%, since {cause}.", kind="limit")]


def unsold_notes(weights: Array, reached: Array, traded: float, terms: OrderTerms) -> list[str]:
    if terms.sell or (beyond := float(np.maximum(reached - weights, 0).sum())) < _NOTABLE_WEIGHT:
        return []
    lead = "the list gets only part of the way" if traded else "nothing is bought"
    words = (
        f"With no sales, {lead}: {beyond:.0%} of the money stays in assets that are above their weights. "
        "The portfolio's return and risk are then not those of the holdings."
    )
    return [Message(words, kind="no sales")]


def loan_notes(aim: Aim, terms: OrderTerms) -> list[str]:
    if terms.sell or aim.cash >= 0:
        return []
    words = (
        f"Beside any new money, this invests the mix's loan of about {-aim.cash * aim.wealth:,.0f}."
    )
    return [Doubt(words, kind="no sales")]
