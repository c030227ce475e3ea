"""The whole lots that are nearest to some weights, as a mixed-integer program."""

import time
from typing import Any, NamedTuple

import numpy as np

from mcesr_widgets._errors import DataError
from mcesr_widgets.core.market import Array
from mcesr_widgets.core.orders.limits import Limit
from mcesr_widgets.core.orders.terms import Aim, OrderTerms

# Sums of prices are exact only to about this share of the money.
ROUNDING = 1e-13
_MOST_SHARES = 1e13
# What money past a limit counts for, against money off its target, where no list keeps every limit.
_BREACH_COST = 1000.0
# An exact total can nearly always be hit to the cent by some far-fetched list. That is not worth it.
_EXACT_TOTAL_COST = 10.0
# Assets with no weight that may be bought so that a group reaches its minimum.
_MOST_STAND_INS = 20
# Of two lists that are as close, the one that trades less is the better.
_TIE_BREAK = 1e-6
# With lots below the first, the last hundredth of the distance is dust, and slow to prove.
_TINY_LOT, _LOOSE_GAP = 0.1, 0.01
_OPTIMAL, _INFEASIBLE = 0, 2


class Book(NamedTuple):
    """What is held, and on what terms it is traded. `money` is its worth with the new money."""

    held: Array
    prices: Array
    money: float
    terms: OrderTerms
    # Targets are whole lots away from these numbers of shares.
    origin: Array
    may_buy: bool = True


def nearest_shares(
    aim: Aim, book: Book, limits: list[Limit], may_add: bool, time_limit: float
) -> tuple[Array | None, bool]:
    """The least distance in money from the aim, plus the fees; within the limits if that can be.

    `may_add` allows assets with no weight. The second result says whether the list is proved best.
    There is none if what is left of odd lots costs more than there is.
    """
    deadline, wanted = time.monotonic() + time_limit, np.flatnonzero(aim.weights)
    choices = [(wanted, True)]
    if may_add and len(stand_ins := _stand_ins(aim.weights, book.prices, limits)):
        choices.append((np.union1d(wanted, stand_ins), True))
    choices.append((wanted, False))
    shares, is_proved = np.zeros(len(aim.weights)), True
    for places, is_strict in choices if len(wanted) else ():
        program = _Program(aim, book, limits, places)
        found, is_settled = program.solve(
            is_strict, max(deadline - time.monotonic(), time_limit / 5)
        )
        is_proved &= is_settled
        if found is None and not is_strict and is_settled and book.origin.any():
            return None, True
        if found is not None or not is_strict:
            shares[places] = program.down if found is None else found
            return shares, is_proved and found is not None
    return shares, True


def _stand_ins(weights: Array, prices: Array, limits: list[Limit]) -> np.ndarray:
    members = {i for each in limits if each.low > 0 for i in each.places.tolist()}
    spare = sorted((i for i in members if not weights[i] and prices[i] > 0), key=prices.item)
    return np.array(spare[:_MOST_STAND_INS], dtype=int)


class _Program:
    """Its variables are the steps from the lots rounded down, each asset's distance, that of the cash,
    the excess over each limit and, where they matter, the steps traded. Money is in units of the
    median step's price."""

    def __init__(self, aim: Aim, book: Book, limits: list[Limit], places: np.ndarray) -> None:
        terms, price, held = book.terms, book.prices[places], book.held[places]
        self._terms, self._lot, self._may_buy = terms, terms.lot or 1.0, book.may_buy
        ideal = aim.wealth * aim.weights[places] / price
        if np.abs(ideal).max() > _MOST_SHARES * min(self._lot, 1):
            raise DataError(
                f"That would be {np.abs(ideal).max():.3g} shares. Check the amount and the prices."
            )
        # What is not to be traded must not be rounded down for the sake of its last digit.
        ideal = np.where(np.isclose(ideal, held, rtol=ROUNDING, atol=0), held, ideal)
        origin = book.origin[places]
        self.down = (
            origin + terms.lot * np.floor((ideal - origin) / self._lot) if terms.lot else ideal
        )
        unit = float(np.median(price)) * self._lot
        self._part, self._now = ((each - self.down) / self._lot for each in (ideal, held))
        self._cost, self._wealth = price * self._lot / unit, aim.wealth / unit
        self._spare = float(self._part @ self._cost)
        self._is_long, self._is_kept = ideal >= 0, ideal == held
        # The holdings that are no part of the program are sold whole.
        closed = np.delete(np.nan_to_num(book.held * book.prices), places)
        self._closed = float(np.abs(closed).sum()) / unit
        left = (book.money - aim.wealth) / unit + aim.cash * self._wealth - terms.fee * self._closed
        slack = ROUNDING * float(np.abs(ideal) @ price) / unit
        # A loan may grow by a share or two, but not by whole lots.
        loan = 0.0 if aim.cash >= 0 else -aim.cash * self._wealth if terms.lot > 1 else np.inf
        self._room = self._spare + left + loan + slack
        self._places, self._n_assets = places, len(aim.weights)
        chosen = set(places.tolist())
        self._limits = [each for each in limits if not chosen.isdisjoint(each.places.tolist())]
        counts_trades = terms.fee or any(each.origin is not None for each in limits)
        self._n_trades = len(places) if counts_trades else 0

    def solve(self, is_strict: bool, seconds: float) -> tuple[Array | None, bool]:
        """The shares, or None; and whether it is proved that they are best, or that there are none."""
        # Imported here because it takes longer than tracing most frontiers.
        from scipy.optimize import Bounds, LinearConstraint, milp

        n, k, fee = len(self.down), len(self._limits), self._terms.fee
        is_exact = np.array([each.low == each.high for each in self._limits], dtype=bool)
        fewest, most = self._range()
        trades = self._cost[: self._n_trades]
        lowest = np.append(fewest, np.zeros(n + 1 + k + len(trades)))
        highest = [
            most,
            np.full(n + 1, np.inf),
            np.where(is_exact | (not is_strict), np.inf, 0.0),
            np.full(len(trades), np.inf),
        ]
        costs = [
            np.zeros(n),
            self._cost,
            [1.0],
            np.where(is_exact, _EXACT_TOTAL_COST, _BREACH_COST),
            max(fee, _TIE_BREAK) * trades,
        ]
        rows, spending = (
            self._rows(),
            np.concatenate([self._cost, np.zeros(n + 1 + k), fee * trades]),
        )
        # A breach that cannot be helped dwarfs the distance, so a share of their sum would hide it.
        is_loose = 0 < self._terms.lot < _TINY_LOT and is_strict and not is_exact.any()
        # The solver may overspend by its own tolerance; if it does, ask again with less.
        for margin in (0.0, 1e-5 * float(self._cost.max())):
            result = milp(
                np.concatenate(costs),
                constraints=[
                    LinearConstraint(*rows),
                    LinearConstraint(spending, ub=self._room - margin),
                ],
                integrality=np.arange(len(lowest)) < n * bool(self._terms.lot),
                bounds=Bounds(lowest, np.concatenate(highest)),
                options={
                    "mip_rel_gap": _LOOSE_GAP if is_loose else 1e-9,
                    "time_limit": seconds,
                },
            )
            if result.x is None:
                break
            steps = result.x[:n].round(0 if self._terms.lot else 9)
            if (steps + fee * np.abs(steps - self._now)) @ self._cost <= self._room:
                return self.down + self._lot * steps, result.status == _OPTIMAL
        return None, result.status == _INFEASIBLE

    def _range(self) -> tuple[Array, Array]:
        """Of the steps. A long position may not turn short, nor a short one long."""
        edge = -self.down / self._lot
        fewest = np.where(self._is_long, edge, -np.inf)
        most = np.where(self._is_long, np.inf, edge)
        if not self._terms.sell:
            # With no sales, what has enough already gets no more.
            fewest, most = self._now, np.where(self._is_kept, self._now, np.inf)
        if not self._may_buy:
            most = np.minimum(most, self._now)
        if not self._terms.lot:
            return fewest, most
        return np.ceil(fewest.round(6)), np.floor(most.round(6))

    def _rows(self) -> tuple[Any, Array]:
        """A matrix, and the least that each of its rows may come to."""
        from scipy import sparse

        n, k, part, cost = len(self.down), len(self._limits), self._part, self._cost
        eye, rest = sparse.identity(n), [sparse.csr_matrix((n, m)) for m in (k, self._n_trades)]
        # The third is the chord between rounding down and up, which spares the solver most branching.
        rows = [[slope, eye, None, *rest] for slope in (eye, -eye, sparse.diags(2 * part - 1))]
        rows += [[sign * cost[None, :], None, np.ones((1, 1)), None, None] for sign in (1, -1)]
        floors = [part, -part, part, [self._spare, -self._spare]]
        if self._n_trades:
            rows += [[sign * eye, None, None, None, eye] for sign in (1, -1)]
            floors += [self._now, -self._now]
        if k:
            signs, traded = sparse.lil_matrix((k, self._n_assets)), np.zeros((k, self._n_trades))
            closed = np.zeros(k)
            for row, limit in enumerate(self._limits):
                if limit.origin is None:
                    signs[row, limit.places] = limit.signs
                else:
                    traded[row], closed[row] = limit.signs[0] * cost, limit.signs[0] * self._closed
            money = signs.tocsc()[:, self._places] @ sparse.diags(cost)
            low, high = self._wealth * np.array([(each.low, each.high) for each in self._limits]).T
            start = money @ (self.down / self._lot) + closed
            rows += [
                [sign * money, None, None, sparse.identity(k), sparse.csr_matrix(sign * traded)]
                for sign in (1, -1)
            ]
            floors += [low - start, start - high]
        return sparse.bmat(rows), np.concatenate(floors)
