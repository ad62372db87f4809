"""Timing, and the lines that the benchmark prints."""

import gc
import statistics
import time
from typing import NamedTuple


class Figure(NamedTuple):
    work: str
    ratio: str
    target: str
    met: bool | None
    detail: str

    def __str__(self):
        verdict = {True: "met ", False: "MISS", None: "    "}[self.met]
        target = f" (target: {self.target})" if self.target else ""
        return f"{verdict} {self.work}: {self.ratio}{target}\n       {self.detail}"


def seconds(work, clock=time.perf_counter):
    gc.collect()
    start = clock()
    work()
    return clock() - start


def medians(*works, rounds=5, clock=time.perf_counter):
    """Return each work's median time. They take turns, so that a busy moment slows all alike."""
    runs = [[seconds(work, clock) for work in works] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*runs, strict=True)]
