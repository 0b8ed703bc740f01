"""Simulated traffic for the demo catalog. No real person did any of it.

Visitors come over three weeks, each with a department and a favourite brand. They search the real pipeline, click near
the top or on their brand, and now and then order, with an accessory. A few queries surge on the last day, so that
something is trending. Every session id begins with `simulated-`, and every event has the source `simulated`.
"""

import random
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import cache
from typing import NamedTuple

from ..backends.store import Record
from ..events.records import record_of_event, record_of_search
from ..model.events import DAY, Event, Search
from ..model.product import PublicProduct
from ..search.reply import SearchReply
from ..search.request import SearchRequest
from ..shop import Shop


class SimulatedShopper(NamedTuple):
    label: str
    description: str
    session_id: str
    brands: tuple[str, ...]
    queries: tuple[str, ...]


SHOPPERS = (
    SimulatedShopper(
        "Bargain hunter",
        "Simulated. Picks the budget brand, whatever the product.",
        "simulated-bargain-hunter",
        ("Pellam",),
        ("pellam headphones", "pellam keyboard", "pellam charger", "pellam mouse", "pellam speaker"),
    ),
    SimulatedShopper(
        "Gamer",
        "Simulated. Buys gaming gear, from the mouse to the monitor.",
        "simulated-gamer",
        ("Brakken",),
        ("gaming mouse", "gaming keyboard", "gaming headset", "controller", "gaming monitor"),
    ),
    SimulatedShopper(
        "Music lover",
        "Simulated. Pays more for good sound.",
        "simulated-music-lover",
        ("Ovrell", "Hushwell"),
        ("premium headphones", "noise cancelling", "premium earbuds", "premium speaker"),
    ),
    SimulatedShopper(
        "Home cook",
        "Simulated. Shops for coffee and the kitchen.",
        "simulated-home-cook",
        ("Brindlecook", "Morenti"),
        ("espresso machine", "coffee grinder", "chef knife", "air fryer", "skillet"),
    ),
)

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
_VISITORS, _SURGE_VISITORS, _DAYS = 700, 45, 21


def simulate(shop: Shop) -> int:
    """Adds the traffic, learns from it, and returns how many events were new. A rerun on the same day adds none."""
    simulation = _Simulation(shop)
    added = shop.events.add([*simulation.visitors(), *simulation.personas()])
    shop.rebuild.run()
    return added


class _Simulation:
    def __init__(self, shop: Shop) -> None:
        self._now, self._kept_days = time.time(), shop.settings.retention_days
        self._today, self._random = int(self._now // DAY), random.Random(0)
        self._search = cache(lambda query: shop.pipeline.search(SearchRequest(query=query, limit=8, track=False)))

    def visitors(self) -> Iterator[Record]:
        rng = self._random
        for number in range(_VISITORS + _SURGE_VISITORS):
            queries, extras = (part.split(", ") for part in rng.choice(_DEPARTMENTS))
            asked = rng.choices(queries, [1 / (rank + 1) for rank in range(len(queries))], k=rng.randint(1, 3))
            age = rng.uniform(0.02, _DAYS)
            if number >= _VISITORS:
                asked, age = [rng.choice(_SURGING)], rng.uniform(0.02, 0.9)
            elif rng.random() < 0.06:
                asked.append(rng.choice(_NOT_SOLD))
            session, at = f"simulated-{self._today}-{number}", self._now - age * DAY
            brands = [result.product.brand for result in self._search(asked[0]).results]
            brand, buys = rng.choice(brands or [None]), rng.random() < 0.3
            for step, query in enumerate([asked[0], rng.choice(extras)] if buys else asked):
                products = self._products(query)
                appeal = [(3 if p.brand == brand else 1) / (rank + 1) for rank, p in enumerate(products)]
                picked = rng.choices(products, appeal) if products and (buys or rng.random() < 0.6) else []
                yield from self._visit(session, query, at + 120 * step, picked, buys=buys)

    def personas(self) -> Iterator[Record]:
        for shopper in SHOPPERS:
            for step, query in enumerate(shopper.queries):
                products = self._products(query)
                picked = [product for product in products if product.brand in shopper.brands][:2] or products[:1]
                at = self._now - (step + 1) * DAY / 2
                yield from self._visit(shopper.session_id, query, at, picked, buys=step == 1)

    def _products(self, query: str) -> list[PublicProduct]:
        return [result.product for result in self._search(query).results if not result.relaxed]

    def _visit(
        self, session: str, query: str, at: float, picked: list[PublicProduct], *, buys: bool
    ) -> Iterator[Record]:
        reply: SearchReply = self._search(query)
        query_id = f"{self._today:08x}{self._random.getrandbits(96):024x}"
        shown = tuple(result.product.id for result in reply.results)
        search = Search(
            at=at,
            session_id=session,
            query_id=query_id,
            query=query,
            total=reply.total,
            shown=shown,
            took_ms=reply.took_ms,
        )
        yield record_of_search(search, self._kept_days)
        for product in picked:
            for step, type in enumerate(("click", "cart", "purchase") if buys else ("click",), 1):
                order = {"order_id": f"{session}-{self._today}", "price": product.price} if type == "purchase" else {}
                event = Event.model_validate(
                    {
                        "type": type,
                        "id": query_id,
                        "session_id": session,
                        "product_id": product.id,
                        "query_id": query_id,
                        "source": "simulated",
                        "timestamp": datetime.fromtimestamp(at + 20 * step, UTC),
                        **order,
                    }
                )
                yield record_of_event(event, self._now, self._kept_days, imported=True)
