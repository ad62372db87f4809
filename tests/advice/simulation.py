"""Systems whose true rates are known, to count how often evidence clears a code wrongly.

`python -m tests.advice.simulation` prints the table in docs/evidence.md.
"""

from math import exp, log
from random import Random
from typing import NamedTuple

from plans.domain.calls.counts import Tally
from plans.domain.calls.evidence import BELOW, BORROWED, DEFAULT_THRESHOLDS, judge_codes
from plans.domain.codes import Code

LIMIT = DEFAULT_THRESHOLDS.intervention_limit / 100


def _between(chance, low, high):
    """Return a number that is uniform on the log scale."""
    return exp(chance.uniform(log(low), log(high)))


def _around(chance, center, size):
    return [min(center * chance.lognormvariate(0, 0.7), 0.9) for _ in range(size)]


def any_level(chance, size):
    return _around(chance, _between(chance, 0.0005, 0.2), size)


def near_the_threshold(chance, size):
    return _around(chance, _between(chance, 0.004, 0.02), size)


def one_far_sicker(chance, size):
    return [_between(chance, 0.03, 0.3), *_around(chance, 0.001, size - 1)]


def one_just_over(chance, size):
    return [_between(chance, 0.01, 0.03), *_around(chance, 0.001, size - 1)]


SCENARIOS = {
    "Levels from 0.05% to 20% critical": any_level,
    "Levels from 0.4% to 2%": near_the_threshold,
    "Levels at 0.1%, each with one code from 3% to 30%": one_far_sicker,
    "Levels at 0.1%, each with one code from 1% to 3%": one_just_over,
}


class Score(NamedTuple):
    codes: int
    cleared: int
    wrong: int
    borrowed: int
    borrowed_wrong: int


def simulate(true_rates, levels, seed=14):
    """Judge levels of 2 to 12 codes, each with 3 to 1,500 calls."""
    chance, verdicts, codes = Random(seed), [], 0
    for _ in range(levels):
        rates = true_rates(chance, chance.randint(2, 12))
        truth = {Code(26, "A", number): rate for number, rate in enumerate(rates, 1)}
        volumes = {}
        for code, rate in truth.items():
            calls = round(_between(chance, 3, 1500))
            critical = sum(chance.random() < rate for _ in range(calls))
            volumes[code, ""] = Tally(calls, critical, calls)
        codes += len(truth)
        verdicts += [
            (truth[code] >= LIMIT, judged.basis == BORROWED)
            for code, judged in judge_codes(volumes, DEFAULT_THRESHOLDS).items()
            if judged.result == BELOW
        ]
    borrowed = [is_wrong for is_wrong, is_borrowed in verdicts if is_borrowed]
    wrong = sum(is_wrong for is_wrong, _ in verdicts)
    return Score(codes, len(verdicts), wrong, len(borrowed), sum(borrowed))


if __name__ == "__main__":
    for title, scenario in SCENARIOS.items():
        print(title, simulate(scenario, levels=2000))
