"""A long-only maximum-Sharpe walk-forward, beside skfolio and PyPortfolioOpt."""

import warnings

import numpy as np
from pypfopt import EfficientFrontier
from skfolio.model_selection import WalkForward, cross_val_predict
from skfolio.optimization import MeanRisk, ObjectiveFunction

import mcesr_widgets as mw
from benchmarks.markets import factor_returns
from benchmarks.measure import faster, header, race, require
from tests.support import TEST_DATA

WINDOW = 60


def run() -> None:
    warnings.simplefilter("ignore")
    path = TEST_DATA / "french" / "49_Industry_Portfolios_201512.CSV"
    name = "49 industries" if path.exists() else "49 simulated assets"
    returns = mw.load(path).returns if path.exists() else 4.6 * factor_returns(49, 558)
    values = returns.to_numpy()

    def ours() -> np.ndarray:
        return (
            mw.walk_forward(returns, 0, 0, window=WINDOW, strategies=["TP"])
            .returns["TP"]
            .to_numpy()
        )

    def by_skfolio() -> np.ndarray:
        model = MeanRisk(objective_function=ObjectiveFunction.MAXIMIZE_RATIO)
        return cross_val_predict(
            model, returns, cv=WalkForward(test_size=1, train_size=WINDOW)
        ).returns

    def by_pyportfolioopt(solver: str) -> np.ndarray:
        earned = []
        for end in range(WINDOW, len(values)):
            sample = values[end - WINDOW : end]
            problem = EfficientFrontier(
                12 * sample.mean(axis=0), 12 * np.cov(sample.T), solver=solver
            )
            problem.max_sharpe(risk_free_rate=0)
            earned.append(problem.weights @ values[end])
        return np.array(earned)

    loops = {
        f"PyPortfolioOpt on {s}": lambda s=s: by_pyportfolioopt(s) for s in ("OSQP", "CLARABEL")
    }
    contenders = {"ours": ours, "skfolio": by_skfolio, **loops}
    for peer, work in contenders.items():
        require(np.allclose(work(), ours(), atol=2e-4), peer)
    times = race(contenders)
    header("Walk-forward", "Ours", "Peer", "Ratio")
    for peer in ("skfolio", min(loops, key=times.__getitem__)):
        faster(f"{name}, {len(values) - WINDOW} windows", times["ours"], times[peer], peer)
