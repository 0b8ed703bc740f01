"""The paired t-test that compares two rankers on the same queries."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, stdev

ALPHA = 0.05


@dataclass(frozen=True)
class Interval:
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Difference(Interval):
    p_value: float


def paired(before: Sequence[float], after: Sequence[float]) -> Difference:
    """The mean gain with its 95% interval, by a two-sided paired t-test."""
    from scipy.special import stdtr, stdtrit

    gains = [b - a for a, b in zip(before, after, strict=True)]
    gain, degrees_of_freedom = fmean(gains), len(gains) - 1
    standard_error = stdev(gains) / math.sqrt(len(gains)) if degrees_of_freedom else 0
    if not standard_error:
        return Difference(gain, gain, gain, float(not gain or not degrees_of_freedom))
    margin = standard_error * float(stdtrit(degrees_of_freedom, 1 - ALPHA / 2))
    return Difference(
        gain, gain - margin, gain + margin, 2 * float(stdtr(degrees_of_freedom, -abs(gain) / standard_error))
    )
