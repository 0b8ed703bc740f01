"""Simulated shoppers. They look at a result less often the lower it is, and click it as often as its grade deserves."""

import random
from collections.abc import Mapping, Sequence

PAGE = 20
_LOOKING = 0.85  # the nth result is looked at with probability 1 / n ** this; training assumes a power of 1
_STRAY_CLICK, _BEST_CLICK = 0.02, 0.8


def clicks(
    shown: Sequence[str], grades: Mapping[str, float], top: float, draw: random.Random, keen: float = 1
) -> list[str]:
    return [
        id
        for place, id in enumerate(shown, 1)
        if draw.random() < keen * place**-_LOOKING * max(_BEST_CLICK * (grades.get(id, 0) / top) ** 2, _STRAY_CLICK)
    ]


def top_grade(judgments: Mapping[str, Mapping[str, float]]) -> float:
    return max(grade for grades in judgments.values() for grade in grades.values())
