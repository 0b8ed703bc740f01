"""Sequential inference: intervals that stay valid when a report is read every day."""

import math
from dataclasses import dataclass
from statistics import NormalDist

from ..learning.statistics import ALPHA, Interval

_TIGHTEST_AT = 5_000  # shoppers; any figure is valid, and the interval is at its best near this one


@dataclass
class Ratio:
    """Such as clicks per search, where each shopper adds one pair of totals.

    One shopper's searches are alike, so the variance is taken between shoppers, by the delta method.
    """

    shoppers: int = 0
    top: float = 0
    bottom: float = 0
    top_squares: float = 0
    bottom_squares: float = 0
    products: float = 0

    def add(self, top: float, bottom: float) -> None:
        if bottom:
            self.shoppers += 1
            self.top += top
            self.bottom += bottom
            self.top_squares += top * top
            self.bottom_squares += bottom * bottom
            self.products += top * bottom

    @property
    def value(self) -> float:
        return self.top / self.bottom

    @property
    def variance(self) -> float:
        spread = self.top_squares - 2 * self.value * self.products + self.value**2 * self.bottom_squares
        return max(spread, 0) / self.bottom**2 * self.shoppers / (self.shoppers - 1)


def at_any_time(value: float, variance: float, shoppers: int) -> Interval:
    """A 95% interval that holds however often it is looked at: a Gaussian-mixture confidence sequence.

    It is about 3 standard errors to each side and not 1.96, which is the price of being free to stop on any day.
    """
    information = shoppers * (-2 * math.log(ALPHA) + math.log(1 - 2 * math.log(ALPHA))) / _TIGHTEST_AT
    errors = math.sqrt((1 + 1 / information) * math.log((1 + information) / ALPHA**2))
    margin = errors * math.sqrt(variance)
    return Interval(value, value - margin, value + margin)


def even_split_p_value(first: int, second: int) -> float:
    """How likely a fair coin is to split shoppers this unevenly."""
    return 2 * NormalDist().cdf(-abs(first - second) / math.sqrt(first + second)) if first + second else 1.0
