"""Seeded markets."""

import numpy as np
import pandas as pd


def factor_model(
    assets: int, market_beta: float = 1.0, factors: int = 5, seed: int | None = None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Monthly means, loadings, and own risks. With no market beta, nearly all are held."""
    generator = np.random.default_rng(assets if seed is None else seed)
    loadings = generator.normal(0, 0.012, (assets, factors))
    loadings[:, 0] += 0.04 * market_beta
    return generator.normal(0.009, 0.003, assets), loadings, generator.uniform(0.03, 0.09, assets)


def factor_market(
    assets: int, market_beta: float = 1.0, seed: int | None = None
) -> tuple[np.ndarray, np.ndarray]:
    mean, loadings, own = factor_model(assets, market_beta, seed=seed)
    return mean, loadings @ loadings.T + np.diag(own**2)


def factor_returns(assets: int, dates: int, seed: int = 0) -> pd.DataFrame:
    """Daily returns of the factor model."""
    mean, loadings, own = factor_model(assets)
    generator = np.random.default_rng(seed)
    values = generator.normal(size=(dates, assets))
    values *= own
    values += generator.normal(size=(dates, 5)) @ loadings.T
    values /= 21**0.5
    values += mean / 21
    index = pd.bdate_range(end="2025-12-31", periods=dates, name="Date")
    return pd.DataFrame(values, index, [f"S{i:04d}" for i in range(assets)], copy=False)
