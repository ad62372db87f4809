"""A count of events among calls, and how sure its rate is."""

from math import sqrt
from typing import NamedTuple

# The normal quantile of a two-sided 95% interval.
Z = 1.959964


class Rate(NamedTuple):
    events: int
    calls: int

    @property
    def percent(self) -> float:
        return 100 * self.events / self.calls

    @property
    def share(self) -> float | None:
        """Return the rate as a fraction, or None where no call is known."""
        return self.events / self.calls if self.calls else None

    @property
    def interval(self) -> tuple[float, float]:
        """Return Wilson's 95% score interval, in percent."""
        events, calls = self
        center = events + Z**2 / 2
        half = Z * sqrt(events * (calls - events) / calls + Z**2 / 4)
        scale = 100 / (calls + Z**2)
        return max((center - half) * scale, 0), min((center + half) * scale, 100)

    def plus(self, other: "Rate") -> "Rate":
        return Rate(self.events + other.events, self.calls + other.calls)

    def __str__(self) -> str:
        low, high = self.interval
        return (
            f"{self.events:,} of {self.calls:,} calls "
            f"({self.percent:.2f}%, 95% interval {low:.2f} to {high:.2f}%)"
        )


NOT_KNOWN = Rate(0, 0)
