"""Frozen, labelled results."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from mcesr_widgets._errors import DataError, InfeasibleError, warn
from mcesr_widgets._messages import Message, doubts_among
from mcesr_widgets._printable import Printable
from mcesr_widgets._units import Rate, in_a_year, parse_rate, rate_doubts
from mcesr_widgets.core.cash import AllocationLine, cash_rates
from mcesr_widgets.core.constraints.linear import LinearConstraints
from mcesr_widgets.core.market import Array
from mcesr_widgets.core.orders.order import Order
from mcesr_widgets.core.orders.planning import Target, whole_shares
from mcesr_widgets.core.orders.terms import OrderTerms
from mcesr_widgets.core.solver.chain import Chain
from mcesr_widgets.data.quotes import attached_notes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A smaller gain in the yearly return would not show on the screen.
_VISIBLE_GAIN = 1e-4


class Line(NamedTuple):
    """Return = intercept + slope × risk.

    Attributes
    ----------
    intercept, slope : float
        The return at no risk, and its gain for each unit of risk, per period.
    """

    intercept: float
    slope: float


class Slopes(NamedTuple):
    """The three slopes of the paper's equation 22: tangent² = asymptote² + min_variance².

    Attributes
    ----------
    tangent, asymptote, min_variance : float
        The TP's return over its risk, the upper asymptote's slope, and the GMV's return over its risk.
    """

    tangent: float
    asymptote: float
    min_variance: float


class DeaWeights(NamedTuple):
    """The paper's equation 12: efficiency = return_weight (r − rate) / (risk_weight σ).

    Attributes
    ----------
    return_weight, risk_weight : float
        What a unit of return above the rate, and a unit of risk, count for.
    rate : float
        The risk-free rate, as a fraction per period.
    """

    return_weight: float
    risk_weight: float
    rate: float


@dataclass(frozen=True, eq=False, repr=False)
class Portfolio(Printable):
    """A portfolio and what is known of it. Rates, return and risk are fractions per period.

    Attributes
    ----------
    name : str
        What chose it, such as "MCESR".
    weights : Series, shape (assets,)
        Fractions of the portfolio, which sum to 1 unless it has `cash`.
    expected_return, risk : float
        The mean and the standard deviation of its return.
    rate : float or None
        The risk-free rate for which it has the best Sharpe ratio, where it was chosen for one.
    interval : (float, float) or None
        The lowest and highest rate that it was scored over.
    cross_efficiency, lowest_efficiency : float or None
        Its mean and lowest efficiency over `interval`, as fractions of the best Sharpe ratio.
    periods_per_year : float or None
        The data's frequency, such as 12.
    cash : float
        The fraction that is lent; below zero if it is borrowed. With the weights it sums to 1.
    gap : float or None
        With `max_assets`, the most by which its Sharpe ratio may fall short of the best such
        portfolio's, as a share of that. It is 0 once the portfolio is proved best.
    notes : tuple of str
        For a mix with cash, whether the frontier offers more at the same risk.
    """

    name: str
    _assets: pd.Index
    _weights: Array
    expected_return: float
    risk: float
    rate: float | None = None
    interval: tuple[float, float] | None = None
    cross_efficiency: float | None = None
    lowest_efficiency: float | None = None
    periods_per_year: float | None = None
    cash: float = 0.0
    gap: float | None = None
    _covariances: Array | None = None  # Of each asset with the portfolio
    _without_cash: "Portfolio | None" = None
    _constraints: LinearConstraints | None = None
    _chain: Chain | None = None  # The frontier that it was chosen from
    notes: tuple[str, ...] = ()
    _loan_rate: float | None = None

    @property
    def weights(self) -> pd.Series:
        """A copy, so that changing it cannot change the result."""
        return pd.Series(self._weights.copy(), self._assets, name=self.name, copy=False)

    @property
    def gross_exposure(self) -> float:
        """Long plus short positions: 1 without short sales."""
        return float(abs(self._weights).sum())

    @property
    def turnover(self) -> float | None:
        """Purchases plus sales from `current_weights`, if it was chosen under `max_turnover`."""
        limit = None if self._constraints is None else self._constraints.turnover
        return None if limit is None else limit.of(self._weights)

    @property
    def risk_contributions(self) -> pd.Series:
        """Each asset's share of the variance. They sum to 1, and a hedge's is below zero."""
        if self._without_cash is not None:
            return self._without_cash.risk_contributions.rename(self.name)
        assert self._covariances is not None
        parts = self._weights * self._covariances
        return pd.Series(parts / parts.sum() + 0.0, self._assets, name=self.name)

    def sharpe_ratio(self, rate: Rate | None = None) -> float:
        """The expected return above a risk-free rate for each unit of risk, per period.

        Parameters
        ----------
        rate : float or str, optional
            A fraction per period, or text with a unit. By default its own `rate`, or else 0.
        """
        warn(rate_doubts("rate", rate, self.periods_per_year))
        value = (self.rate or 0.0) if rate is None else parse_rate(rate, self.periods_per_year)
        if not self.risk:
            raise InfeasibleError("This is all cash, which has no risk and so no Sharpe ratio.")
        return (self.expected_return - value) / self.risk

    def with_cash(
        self,
        rate: Rate,
        *,
        risk: Rate | None = None,
        expected_return: Rate | None = None,
        risk_aversion: float | None = None,
        borrow_rate: Rate | None = None,
    ) -> "Portfolio":
        """Part of the money in this portfolio and the rest in cash; or more than all of it, on credit.

        Parameters
        ----------
        rate : float or str
            What cash earns: a fraction per period, or text with a unit.
        risk, expected_return : float or str, optional
            What the mix is to have, in the same units. Give one of these or `risk_aversion`.
        risk_aversion : float, optional
            The A of the utility E(r) − Aσ²/2. Textbooks use 2 to 6.
        borrow_rate : float or str, optional
            What borrowing costs. By default, `rate`.

        Examples
        --------
        >>> market = mw.Frontier([0.20, 0.12], [[0.09, 0.0045], [0.0045, 0.0225]])
        >>> mix = market.max_sharpe(0.08).with_cash(0.08, expected_return=0.14)
        >>> f"{mix.cash:.1%} in cash, at a risk of {mix.risk:.2%}"
        '21.2% in cash, at a risk of 13.04%'
        """
        if self._without_cash is not None:
            return self._without_cash.with_cash(
                rate,
                risk=risk,
                expected_return=expected_return,
                risk_aversion=risk_aversion,
                borrow_rate=borrow_rate,
            )
        if sum(each is not None for each in (risk, expected_return, risk_aversion)) != 1:
            raise DataError("Give exactly one of risk, expected_return and risk_aversion.")
        yearly = self.periods_per_year
        line = AllocationLine(
            self.expected_return, self.risk, *cash_rates(rate, borrow_rate, yearly), yearly
        )
        if risk is not None:
            share = line.share_for_risk(risk)
        elif expected_return is not None:
            share = line.share_for_return(expected_return)
        else:
            assert risk_aversion is not None
            share = line.share_for_aversion(risk_aversion)
        return Portfolio(
            f"{self.name} with cash",
            self._assets,
            share * self._weights + 0.0,
            expected_return=line.return_at(share),
            risk=share * self.risk,
            rate=line.lending,
            periods_per_year=yearly,
            cash=1 - share,
            gap=self.gap,
            _without_cash=self,
            _constraints=self._constraints,
            notes=self._mix_notes(line, share),
            _loan_rate=line.borrowing if share > 1 else None,
        )

    def _mix_notes(self, line: AllocationLine, share: float) -> tuple[str, ...]:
        """The line from cash touches the frontier only at this portfolio's own rate, and else cuts it."""
        yearly, risk, notes = self.periods_per_year, share * self.risk, []
        if share > 1 and line.borrowing > self.expected_return:
            words = "Borrowing costs more than the portfolio earns, so more risk means less return."
            notes.append(Message(words, kind="costly loan"))
        if self._chain is None or share == 1 or risk**2 < self._chain.corners.variances[0]:
            return tuple(notes)
        best = self._chain.at_risk(risk)
        if (best.expected_return - line.return_at(share)) * (yearly or 1) >= _VISIBLE_GAIN:
            words = (
                f"The frontier offers more at {'less' if best.risk < 0.999 * risk else 'the same'} risk, "
                f"with no {'loan' if share > 1 else 'cash'}"
                f"{'' if self.gap is None else ' and no limit on the number of holdings'}: "
                f"{in_a_year(best.expected_return, yearly)}, against this mix's "
                f"{in_a_year(line.return_at(share), yearly)}."
            )
            notes.append(Message(words, kind="better frontier"))
        return tuple(notes)

    def trades(
        self,
        amount: float,
        prices: Any,
        holdings: Any = None,
        *,
        sell: bool = True,
        lot: float = 1,
        fee: float = 0.0,
    ) -> Order:
        """The whole shares that come closest to this portfolio within its limits, and the trades to there.

        Parameters
        ----------
        amount : float
            New money, in the prices' currency; below zero to take some out.
        prices : Series or mapping by asset
            The price of one share, such as `data.last_prices`.
        holdings : Series or mapping by asset, optional
            The shares that are held now, such as `load_holdings` gives.
        sell : bool
            False invests the new money alone, in the assets that are furthest below their weights.
        lot : float
            Trade in multiples of so many shares, such as 100 or 0.01; 0 allows any fraction.
        fee : float
            A fraction of each purchase and sale, such as 0.001. It is paid out of the money.

        Examples
        --------
        >>> lowest = mw.Frontier({"A": 0.1, "B": 0.1}, [[0.04, 0], [0, 0.04]]).min_variance()
        >>> order = lowest.trades(1000, {"A": 30, "B": 70}, holdings={"A": 12})
        >>> order.table["trade"].tolist(), order.cash
        ([10, 10], 0.0)
        """
        terms = OrderTerms.checked(sell, lot, fee)
        order = whole_shares(order_target(self), amount, prices, holdings, terms)
        warn(each for each in doubts_among(order.notes) if each not in attached_notes(holdings))
        return order

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the weights as bars, in percent, with matplotlib.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, on a new figure. It is returned.
        """
        from mcesr_widgets.report.showing.plots import plot_portfolio

        return plot_portfolio(self, ax)

    def _printed(self) -> Any:
        from mcesr_widgets.report.showing.printing import of_portfolio

        return of_portfolio(self, self._without_cash is not None, self._loan_rate)


def weight_array(portfolio: Portfolio) -> Array:
    """The weights with no labels and no copy, for code that asks thousands of times."""
    return portfolio._weights  # noqa: SLF001 - this module's own class


def assets_of(portfolio: Portfolio) -> pd.Index:
    return portfolio._assets  # noqa: SLF001 - this module's own class


def order_target(portfolio: Portfolio) -> Target:
    """An order keeps to the portfolio's limits, and so to any on the number of its holdings."""
    constraints = portfolio._constraints  # noqa: SLF001 - this module's own class
    return Target(portfolio.weights, portfolio.cash, constraints, may_add=portfolio.gap is None)


def averages_of(portfolio: Portfolio) -> dict[str, float]:
    """Each score that was limited when it was chosen."""
    constraints = portfolio._constraints  # noqa: SLF001 - this module's own class
    averages = () if constraints is None else constraints.averages.values()
    return {each.name: each.of(weight_array(portfolio)) for each in averages}
