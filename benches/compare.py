#!/usr/bin/env python3
"""Times tensorfolio beside PyPortfolioOpt and skfolio, on simulated stocks or on your own daily prices.

    pip install pyportfolioopt skfolio
    python benches/compare.py target/release/tensorfolio [PRICES.csv]

PRICES.csv has a column of dates and a column for each asset, with no gaps. tensorfolio is timed as a whole
process, and each rival warm, from reading the file on. Each time is the best of three.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from pypfopt import EfficientFrontier, risk_models
from skfolio import RiskMeasure
from skfolio.model_selection import WalkForward, cross_val_predict
from skfolio.moments import LedoitWolf
from skfolio.optimization import MeanRisk
from skfolio.prior import EmpiricalPrior

Result = TypeVar("Result")
MONTH = 21


@dataclass
class Job:
    """One task. Both sides give the same figure, so that a quick wrong answer shows."""

    title: str
    rival_name: str
    rival: Callable[[], float]
    arguments: list[str]
    figure: Callable[[dict[str, Any]], float]


def simulate(path: Path, assets: int, days: int) -> None:
    """Stocks with one common factor and fat tails."""
    random = np.random.default_rng(1)
    market = random.standard_t(6, (days, 1)) * random.uniform(0.004, 0.012, assets)
    own = random.standard_t(6, (days, assets)) * random.uniform(0.006, 0.018, assets)
    dates = pd.bdate_range("2020-01-01", periods=days, name="date")
    pd.DataFrame(50 * np.cumprod(1 + market + own, axis=0), dates).add_prefix("S").to_csv(path)


def read_returns(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, index_col=0, parse_dates=True).pct_change().dropna()


def jobs(path: Path) -> list[Job]:
    returns = read_returns(path)
    cap = max(0.05, 2 / returns.shape[1])
    window = len(returns) // 2
    portfolio = ["portfolio", str(path), "--model", "sample", "--max-weight", str(cap), "--calibrate", "off"]

    def outcomes(weights: Any) -> pd.Series:
        return returns @ pd.Series(weights, index=returns.columns)

    def shortfall(weights: Any) -> float:
        return -float(outcomes(weights).nsmallest(len(returns) // 20).mean())

    def least_variance() -> float:
        matrix = risk_models.CovarianceShrinkage(read_returns(path), returns_data=True).ledoit_wolf()
        return float(outcomes(EfficientFrontier(None, matrix, (0, cap)).min_volatility()).std())

    def least_cvar() -> float:
        return shortfall(MeanRisk(risk_measure=RiskMeasure.CVAR, max_weights=cap).fit(read_returns(path)).weights_)

    def walk_forward() -> float:
        model = MeanRisk(prior_estimator=EmpiricalPrior(covariance_estimator=LedoitWolf()))
        folds = WalkForward(train_size=window, test_size=MONTH, reduce_test=True)
        return float(np.std(cross_val_predict(model, read_returns(path), cv=folds).returns, ddof=1) * 252**0.5)

    return [
        Job(
            "Minimum variance: daily volatility",
            "PyPortfolioOpt",
            least_variance,
            portfolio,
            lambda report: float(outcomes(report["weights"]).std()),
        ),
        Job(
            "Minimum CVaR: daily CVaR",
            "skfolio",
            least_cvar,
            [*portfolio, "--objective", "min-cvar", "--outcomes", "history"],
            lambda report: shortfall(report["weights"]),
        ),
        Job(
            "Monthly backtest: yearly volatility",
            "skfolio",
            walk_forward,
            ["backtest", str(path), "--model", "sample", "--window", str(window), "--rebalance", str(MONTH)],
            lambda report: float(report["models"][0]["sd"]),
        ),
    ]


def best_of_three(work: Callable[[], Result]) -> tuple[float, Result]:
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def compare(job: Job, binary: str) -> str:
    command = [binary, *job.arguments, "--json"]
    our_time, output = best_of_three(lambda: subprocess.check_output(command, stderr=subprocess.DEVNULL))
    rival_time, rival_figure = best_of_three(job.rival)
    return (
        f"{job.title} {job.figure(json.loads(output)):.5f} in {our_time:.3f} s; "
        f"{job.rival_name} {rival_figure:.5f} in {rival_time:.3f} s, {rival_time / our_time:.1f} times as long"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary")
    parser.add_argument("prices", nargs="?", type=Path)
    parser.add_argument("--assets", type=int, default=200, help="how many stocks to simulate")
    parser.add_argument("--days", type=int, default=1000, help="how many days to simulate")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = options.prices or Path(folder) / "prices.csv"
        if options.prices is None:
            simulate(path, options.assets, options.days)
        for job in jobs(path):
            print(compare(job, options.binary), flush=True)


if __name__ == "__main__":
    main()
