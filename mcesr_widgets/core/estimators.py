"""From a table of returns to a mean and a covariance."""

import pandas as pd

from mcesr_widgets.core.market import Market, checked_market
from mcesr_widgets.data.dataset import Dataset, as_dataset, checked_returns, require_not_prices
from mcesr_widgets.data.frequency import infer_periods_per_year


def estimate(data: Dataset | pd.DataFrame) -> tuple[Market, float | None]:
    """The sample mean and covariance (with T − 1), and the data's periods per year."""
    if isinstance(data, Dataset):
        returns, periods_per_year = as_dataset(data).returns, data.periods_per_year
        in_percent = False
    else:
        returns = checked_returns(data)
        require_not_prices(returns)
        # Returns in percent give the same weights, but a rate such as "5%/year" would be misread.
        in_percent = bool(returns.to_numpy().min() < -1)
        periods_per_year = None if in_percent else infer_periods_per_year(returns.index)
    values = returns.to_numpy()
    mean = values.mean(axis=0)
    centred = values - mean
    covariance = centred.T @ centred / (len(values) - 1)
    market = checked_market(pd.Series(mean, returns.columns), covariance, len(values), in_percent)
    return market, periods_per_year
