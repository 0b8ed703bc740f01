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
    gain, freedom = fmean(gains), len(gains) - 1
    error = stdev(gains) / math.sqrt(len(gains)) if freedom else 0
    if not error:
        return Difference(gain, gain, gain, float(not gain or not freedom))
    margin = error * float(stdtrit(freedom, 1 - ALPHA / 2))
    return Difference(gain, gain - margin, gain + margin, 2 * float(stdtr(freedom, -abs(gain) / error)))
