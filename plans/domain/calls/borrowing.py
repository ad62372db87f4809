"""Borrowing strength among the codes of one protocol and level.

This is the exchangeability-nonexchangeability (EXNEX) model, a hierarchical Bayesian model in
which each code either resembles its level or is sicker on its own. It is worked out on a grid of
rates, so the same calls always give the same answer. docs/evidence.md has the priors.
"""

from collections.abc import Sequence
from math import exp, log, log1p
from operator import mul

from plans.domain.calls.rates import Rate

# Each rate of the grid is this many times the one before. The limit lies between two of them.
_STEP = 1.25
_STEPS_UNDER = 21
# Codes that resemble their level vary around it by a normal law on the log scale.
_SPREAD, _REACH = 0.5, 5
_BELL = [exp(-((step * log(_STEP) / _SPREAD) ** 2) / 2) for step in range(-_REACH, _REACH + 1)]
_WEIGHTS = [height / sum(_BELL) for height in _BELL]
# The share of a level's codes that are sicker on their own → the prior chance of that share.
_SICK_SHARES = {0.2: 0.8, 0.5: 0.15, 0.9: 0.05}
_TINY = 1e-300


def chances_under(rates: Sequence[Rate], limit: float) -> list[float]:
    """Return, for each code of a level, the chance that its true rate is under `limit` percent."""
    grid = _grid(limit / 100)
    codes = [_Fit(rate, grid) for rate in rates]
    cases = [(share, center) for share in _SICK_SHARES for center in range(len(grid))]
    logs = [
        log(_SICK_SHARES[share]) + sum(log(code.likelihood(share, center)) for code in codes)
        for share, center in cases
    ]
    weights = _scaled(logs)
    whole = sum(weights)
    likely = [(case, w / whole) for case, w in zip(cases, weights, strict=True) if w > 1e-9]
    return [sum(weight * code.chance_under(*case) for case, weight in likely) for code in codes]


class _Fit:
    """How well one code's calls fit each rate that its level may have."""

    def __init__(self, rate: Rate, grid: list[float]) -> None:
        events, calls = rate
        fits = _scaled([events * log(p) + (calls - events) * log1p(-p) for p in grid])
        under, over = fits[:_STEPS_UNDER], fits[_STEPS_UNDER:]
        self._usual = _blurred(fits)
        self._usual_and_under = _blurred(under + [0.0] * len(over))
        self._sick = sum(over) / max(len(over), 1)

    def likelihood(self, share: float, center: int) -> float:
        return (1 - share) * self._usual[center] + share * self._sick + _TINY

    def chance_under(self, share: float, center: int) -> float:
        return (1 - share) * self._usual_and_under[center] / self.likelihood(share, center)


def _grid(limit: float) -> list[float]:
    rates = (limit * _STEP ** (step + 0.5) for step in range(-_STEPS_UNDER, 60))
    return [max(rate, _TINY) for rate in rates if rate < 1]


def _scaled(logs: list[float]) -> list[float]:
    """Undo the logarithms, scaled so that the greatest is 1."""
    most = max(logs)
    return [exp(each - most) for each in logs]


def _blurred(fits: list[float]) -> list[float]:
    padded = [fits[0]] * _REACH + fits + [fits[-1]] * _REACH
    return [sum(map(mul, _WEIGHTS, padded[i : i + len(_WEIGHTS)])) for i in range(len(fits))]
