"""The frontier as a chain of hyperbolic arcs, and the exact integrals over it.

On a piece, the return is x = x0 + m²λ and the variance is s0² + m²λ². The point at λ is tangent
for the rate x0 − s0²/λ, and its Sharpe ratio there is hypot(m, (x0 − r)/s0). A kink is a piece
with m = 0. `docs/method.md` has the derivation.
"""

import math
from bisect import bisect_right
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcesr_widgets.core.market import Array
from mcesr_widgets.core.solver.critical_line import Corners
from mcesr_widgets.core.solver.replay import Replay

Numbers = float | Array
Pieces = NDArray[np.intp]

# A squared slope below this is rounding on a kink; real ones are near 1e-2.
_FLAT_ARC = 1e-24
# Two lines whose slopes agree this closely cross where rounding puts them.
_PARALLEL = 1e-7


class Point(NamedTuple):
    piece: int
    at: float  # Its λ
    expected_return: float
    risk: float


class Chain:
    """The pieces between corners. A point on it is a piece and a λ.

    Curves take their points as arrays. One point is found in Python's floats, which is quicker.
    """

    def __init__(self, corners: Corners) -> None:
        self.corners = corners
        start = self._start = corners.lambdas[:-1]
        self._end = np.concatenate([start[1:], [np.inf]])
        returns, variances = corners.returns[:-1], corners.variances[:-1]
        m2 = np.where(corners.return_slopes > _FLAT_ARC, corners.return_slopes, 0.0)
        # Anchored at the piece's first corner, so a poor m² on a tiny piece does no harm.
        self._m2 = m2
        self._x0 = returns - m2 * start
        self._s0 = np.sqrt(np.maximum(variances - m2 * start * start, 0.0))
        rates = returns[1:] - variances[1:] / start[1:]
        self._first_rates = np.maximum.accumulate(np.concatenate([[-np.inf], rates]))
        self.rate_limit = float(self._x0[-1])
        self.is_endless = bool(m2[-1] > 0)
        self.last_slope = math.sqrt(m2[-1])
        self.lowest_return = float(returns[0])
        self.highest_return = math.inf if self.is_endless else float(returns[-1])

    def at_rates(self, rates: Numbers) -> tuple[Pieces, Array]:
        """The tangent points for rates below the limit."""
        pieces = self._first_rates.searchsorted(rates, side="right") - 1
        gap = np.maximum(self._x0[pieces] - rates, 1e-300)
        lambdas = self._s0[pieces] ** 2 / gap
        return pieces, np.minimum(np.maximum(lambdas, self._start[pieces]), self._end[pieces])

    def at_rate(self, rate: float) -> Point:
        piece = self._piece_of(rate)
        at = self._s0.item(piece) ** 2 / max(self._x0.item(piece) - rate, 1e-300)
        return self.point(piece, min(max(at, self._start.item(piece)), self._end.item(piece)))

    def point(self, piece: int, at: float) -> Point:
        start = self._start.item(piece)
        rise = self._m2.item(piece) * (at - start)
        variance = self.corners.variances.item(piece) + rise * (at + start)
        return Point(piece, at, self.corners.returns.item(piece) + rise, math.sqrt(variance))

    def at_returns(self, returns: Numbers) -> tuple[Pieces, Array]:
        """The points with these expected returns, which must be on the chain."""
        starts = np.maximum.accumulate(self.corners.returns[:-1])
        pieces = np.maximum(np.searchsorted(starts, returns, side="right") - 1, 0)
        m2 = self._m2[pieces]
        steps = (returns - starts[pieces]) / np.where(m2 > 0, m2, np.inf)
        return pieces, np.clip(self._start[pieces] + steps, self._start[pieces], self._end[pieces])

    def moments(self, pieces: Pieces, lambdas: Array) -> tuple[Array, Array]:
        """The expected return and the risk at points."""
        m2, start = self._m2[pieces], self._start[pieces]
        rise = m2 * (lambdas - start)
        variance = self.corners.variances[pieces] + rise * (lambdas + start)
        return self.corners.returns[pieces] + rise, np.sqrt(variance)

    def weights(self, piece: int, at: float) -> Array:
        """The weights at one point."""
        return self._between(self.corners.weights, piece, at)

    def covariances(self, piece: int, at: float) -> Array | None:
        """Each asset's covariance with the portfolio at one point, if the corners have them."""
        table = self.corners.covariances
        return None if table is None else self._between(table, piece, at)

    def at_risk(self, risk: float) -> Point:
        """The point with this risk, which must be on the chain."""
        starts = np.maximum.accumulate(self.corners.variances[:-1])
        piece = max(int(starts.searchsorted(risk * risk, side="right")) - 1, 0)
        start, m2 = self._start.item(piece), self._m2.item(piece)
        rise = max(risk * risk - starts.item(piece), 0.0) / m2 if m2 else 0.0
        return self.point(piece, min(math.sqrt(start * start + rise), self._end.item(piece)))

    def best_sharpe(self, rates: Numbers) -> Array:
        """S(r), for rates up to the limit."""
        rates = np.asarray(rates, dtype=float)
        at_limit = rates >= self.rate_limit
        inside = np.where(at_limit, self.rate_limit - self.corners.variances[0] ** 0.5, rates)
        returns, risks = self.moments(*self.at_rates(inside))
        return np.where(at_limit, self.last_slope, (returns - inside) / risks)

    def best_sharpe_at(self, rate: float) -> float:
        if rate >= self.rate_limit:
            return self.last_slope
        point = self.at_rate(rate)
        return (point.expected_return - rate) / point.risk

    def integrals(self, low: float, high: float) -> tuple[float, float]:
        """I1, the mean of 1/S(r) over an interval, and r* = I2/I1."""
        if low == high:
            return 1 / self.best_sharpe_at(low), low
        first, stop = self._piece_of(low), self._piece_of(high) + 1
        edges = [low, *self._first_rates[first + 1 : stop].tolist(), high]
        area = moment = 0.0
        for piece, (start, end) in enumerate(pairwise(edges), first):
            x0, s0 = self._x0.item(piece), self._s0.item(piece)
            # With d = x0 − r and p = s0 S(r), ∫dr/S = s0 ln((p + d) at the start / (p + d) at the end).
            # The ratio is written as 1 + a small term, so nothing cancels however narrow the piece.
            d_start, d_end = max(x0 - start, 1e-300), max(x0 - end, 1e-300)
            ms0 = math.sqrt(self._m2.item(piece)) * s0
            p_start, p_end = math.hypot(ms0, d_start), math.hypot(ms0, d_end)
            cosine = (d_start + d_end) / (p_start + p_end)
            part = s0 * math.log1p((end - start) * (1 + cosine) / (p_end + d_end))
            area += part
            moment += (x0 - low) * part - s0 * (end - start) * cosine
        return area / (high - low), min(max(low + moment / area, low), high)

    def where_lines_cross(self, low: float, high: float) -> tuple[Point, float]:
        """The point at the return where two rates' capital market lines cross, and its own rate."""
        steep, shallow = self.best_sharpe_at(low), self.best_sharpe_at(high)
        if steep - shallow <= _PARALLEL * steep:
            return self.at_rate((low + high) / 2), (low + high) / 2
        piece, at = self.at_returns(high + (high - low) * shallow / (steep - shallow))
        point = self.point(int(piece), float(at))
        # A kink is tangent for a range of rates, which may start or end outside the interval.
        rate = point.expected_return - point.risk**2 / point.at if point.at > 0 else low
        return point, min(max(rate, low), high)

    def _between(self, rows: Array | Replay, piece: int, at: float) -> Array:
        if self._m2.item(piece) == 0:
            return rows[piece].copy()
        lambdas = self.corners.lambdas
        share = (at - lambdas.item(piece)) / (lambdas.item(piece + 1) - lambdas.item(piece))
        return rows[piece] + share * (rows[piece + 1] - rows[piece])

    def _piece_of(self, rate: float) -> int:
        return bisect_right(self._first_rates, rate) - 1
