"""Seeded factor models, and every kind of limit on them."""

import numpy as np

import mcesr_widgets as mw


def factor_model(rng, n, k):
    """Monthly means, betas, specific variances, and correlated factors of very different sizes."""
    loadings = rng.normal(0, 0.5, (n, k))
    loadings[:, 0] += 1
    root = rng.normal(size=(k, k + 2)) / (k + 2) ** 0.5 * np.geomspace(0.04, 0.005, k)[:, None]
    return rng.normal(0.009, 0.003, n), loadings, rng.uniform(0.03, 0.09, n) ** 2, root @ root.T


def whole(loadings, specific, factors):
    return loadings @ factors @ loadings.T + np.diag(specific)


def limits_for(rng, n):
    held = np.zeros(n)
    held[rng.choice(n, max(n // 10, 2), replace=False)] = 1
    groups = [mw.GroupLimit(range(k, n, 4), 0.2, 0.3) for k in range(3)]
    score = [mw.ScoreLimit(dict(enumerate(rng.uniform(30, 90, n))), minimum=65)]
    turnover = {"current_weights": held / held.sum(), "max_turnover": 0.3}
    return {
        "long only": {},
        "caps": {"max_weight": 8 / n if n > 8 else 0.6},
        "short sales": {"short_sales": True},
        "short sales in a box": {"short_sales": True, "min_weight": -2 / n, "max_weight": 5 / n},
        "short sales in groups": {"short_sales": True, "groups": groups},
        "130/30": {"short_sales": True, "max_gross": 1.6},
        "groups and a score": {"groups": groups, "score_limits": score},
        "turnover": turnover,
        "turnover from 1/N": {"current_weights": np.full(n, 1 / n), "max_turnover": 0.3},
        "all at once": {"short_sales": True, "max_gross": 1.6, "groups": groups}
        | turnover
        | {"max_turnover": 1.0},
    }


def awkward_model(seed):
    """With ties, twins, funds that are a factor itself, and factors that repeat one another."""
    rng = np.random.default_rng(seed)
    n, k = int(rng.integers(4, 41)), int(rng.integers(1, 6))
    mean, loadings, specific, factors = factor_model(rng, n, k)
    if rng.random() < 0.3:
        mean = mean.round(3)
    if rng.random() < 0.4:
        specific[: rng.integers(1, k + 3)] *= rng.choice([0, 0, 1e-12, 1e-8, 1e-5, 1e-3])
    if rng.random() < 0.2:
        loadings[0], specific[0] = loadings[1], specific[1]
    if rng.random() < 0.2:
        loadings = loadings.round()
        loadings[:, 0] = 1
    if rng.random() < 0.2:
        factors[-1] = factors[0]
        factors[:, -1] = factors[:, 0]
    options = list(limits_for(rng, n).values())
    return mean, (loadings, specific, factors), options[rng.integers(len(options))]
