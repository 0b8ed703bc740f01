"""Simulated traffic for the demo catalog. No real person did any of it.

Visitors come over three weeks, each with a department and a favourite brand. They search the real pipeline, click near
the top, on their brand or on a reduced price, and now and then order, with an accessory. A ranker is trained on the
first two weeks and tried in the third. A few queries surge on the last day, so that something is trending, and a few
are reworded, so that there is a synonym to suggest. Every session id begins with `simulated-`.
"""

import random
import time
from collections.abc import Iterator
from datetime import UTC, datetime

from ..backends.store import Record
from ..experiments.experiments import Experiment, Plan, Treatment
from ..model.entry import Entry
from ..model.events import DAY
from ..shop import Shop
from .personas import PERSONAS
from .visits import Visits

_DEPARTMENTS = [  # per department: queries, most frequent first, and queries for accessories ordered with them
    ("laptop, laptop for students, monitor, 4k monitor, tablet, portable ssd", "laptop sleeve, wireless mouse"),
    ("wireless headphones, headphones, earbuds, bluetooth speaker, noise cancelling, microphone", "usb-c charger"),
    ("gaming mouse, mechanical keyboard, controller, gaming monitor, gaming headset", "gaming keyboard"),
    ("smartphone, smartwatch, power bank, wireless charger, fitness tracker", "phone case, usb-c charger"),
    ("espresso machine, air fryer, coffee grinder, chef knife, blender, skillet", "kettle, cutting board"),
    ("office chair, standing desk, desk lamp, robot vacuum, air purifier, pillow", "laptop stand"),
    ("tv, camera, soundbar, security camera, router", "hdmi cable, tripod"),
]
_SURGING = ("space heater", "weighted blanket", "video doorbell")
_NOT_SOLD = ("gift card", "lawn mower", "skateboard")
_REWORDED = (("cans", "headphones"), ("hoover", "vacuum"), ("lappy", "laptop"))
_BEFORE_TRIAL, _IN_TRIAL, _SURGE_VISITORS, _REWORDING_VISITORS = 450, 300, 45, 15
_DAYS, _TRIAL_DAYS = 21, 7
_EXPERIMENT = "learned-ranker"


def simulate(shop: Shop) -> None:
    """Adds the traffic and learns from it. A rerun adds no event."""
    simulation = _Simulation(shop)
    shop.events.add([*simulation.visitors(_BEFORE_TRIAL, _TRIAL_DAYS, _DAYS)])
    experiment = _tried_ranker(shop)
    shop.events.add([*simulation.visitors(_IN_TRIAL, 0.02, _TRIAL_DAYS, experiment)])
    shop.events.add([*simulation.surge(), *simulation.rewordings(), *simulation.personas()])
    shop.rebuild.run()


def _tried_ranker(shop: Shop) -> Experiment:
    """The experiment is left stopped, so that the demo's user can promote it or start one of their own."""
    if not any(experiment.id == _EXPERIMENT for experiment in shop.experiments.all()):
        model = shop.trainer.from_searches(go_live=False).version
        plan = Plan(id=_EXPERIMENT, method="interleaving", treatment=Treatment(model=model))
        shop.experiments.start(plan, at=datetime.fromtimestamp(time.time() - _TRIAL_DAYS * DAY, UTC))
    return shop.experiments.stop(_EXPERIMENT)


class _Simulation:
    def __init__(self, shop: Shop) -> None:
        self._now, self._random = time.time(), random.Random(0)
        self._visits, self._visitors = Visits(shop, self._now), 0

    def visitors(
        self, count: int, newest: float, oldest: float, experiment: Experiment | None = None
    ) -> Iterator[Record]:
        """`newest` and `oldest` are ages in days."""
        rng = self._random
        for _ in range(count):
            queries, extras = (part.split(", ") for part in rng.choice(_DEPARTMENTS))
            asked = rng.choices(queries, [1 / (rank + 1) for rank in range(len(queries))], k=rng.randint(1, 3))
            if buys := rng.random() < 0.3:
                asked = [asked[0], rng.choice(extras)]
            elif rng.random() < 0.08:
                asked.append(rng.choice(_NOT_SOLD))
            yield from self._visitor(asked, rng.uniform(newest, oldest), buys=buys, experiment=experiment)

    def surge(self) -> Iterator[Record]:
        for _ in range(_SURGE_VISITORS):
            yield from self._visitor([self._random.choice(_SURGING)], self._random.uniform(0.02, 0.9), buys=False)

    def rewordings(self) -> Iterator[Record]:
        for number in range(_REWORDING_VISITORS):
            session, at = self._new_session(), self._now - self._random.uniform(1, _DAYS) * DAY
            failed, reworded = (self._visits.page(query, session) for query in _REWORDED[number % len(_REWORDED)])
            yield from self._visits.records(failed, session, at, [])
            yield from self._visits.records(reworded, session, at + 30, reworded.matches[:1])

    def personas(self) -> Iterator[Record]:
        for persona in PERSONAS:
            for step, query in enumerate(persona.queries):
                page, at = self._visits.page(query, persona.session_id), self._now - (step + 1) * DAY / 2
                picked = [entry for entry in page.matches if entry.brand == persona.brand][:2]
                yield from self._visits.records(page, persona.session_id, at, picked, buys=step == 0)

    def _visitor(
        self, queries: list[str], age: float, *, buys: bool, experiment: Experiment | None = None
    ) -> Iterator[Record]:
        rng, session, brand = self._random, self._new_session(), None
        for step, query in enumerate(queries):
            page = self._visits.page(query, session, experiment)
            brand = brand or rng.choice([entry.brand for entry in page.matches] or [None])
            appeal = [_appeal(entry, query, brand) / (rank + 1) for rank, entry in enumerate(page.matches)]
            picked = rng.choices(page.matches, appeal) if appeal and (buys or rng.random() < 0.6) else []
            yield from self._visits.records(page, session, self._now - age * DAY + 120 * step, picked, buys=buys)

    def _new_session(self) -> str:
        self._visitors += 1
        return f"simulated-{self._visitors}"


def _appeal(entry: Entry, query: str, brand: str | None) -> float:
    """The liking for a reduced price is what the formula does not know, and a ranker can learn."""
    is_named = query.split()[-1].removesuffix("s") in entry.called
    return (3 if entry.brand == brand else 1) * (9 if entry.discount else 1) * (10 if is_named else 1)
