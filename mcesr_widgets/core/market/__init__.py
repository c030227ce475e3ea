"""A mean and a covariance, checked at the door and aligned by label."""

from mcesr_widgets.core.market.by_asset import (
    Array,
    align,
    as_numbers,
    of_chosen,
    positions,
    require_finite,
    require_whole_portfolio,
)
from mcesr_widgets.core.market.covariance import SHRINK, Covariance, Dense, Factors, as_risk_model
from mcesr_widgets.core.market.factor_model import FactorCovariance, labels_of, shape_of
from mcesr_widgets.core.market.market import (
    Market,
    checked_market,
    duplicate_pairs,
    given_doubts,
    require_risk,
)
from mcesr_widgets.core.market.matrices import correlations, least_risky_mix

__all__ = [
    "SHRINK",
    "Array",
    "Covariance",
    "Dense",
    "FactorCovariance",
    "Factors",
    "Market",
    "align",
    "as_numbers",
    "as_risk_model",
    "checked_market",
    "correlations",
    "duplicate_pairs",
    "given_doubts",
    "labels_of",
    "least_risky_mix",
    "of_chosen",
    "positions",
    "require_finite",
    "require_risk",
    "require_whole_portfolio",
    "shape_of",
]
