"""A shop whose shoppers want something that the formula ignores: of equally good matches, the discounted ones."""

import itertools
import random

import pytest

from tests.support.shops import Api

COLOURS = "red blue green amber ivory teal plum olive coral slate".split()
THINGS = "kettle lamp chair towel vase clock mirror basket candle blanket pillow tray".split()


@pytest.fixture
def judgments():
    return {
        f"{colour} {thing}": {f"{colour}-{thing}-{n}": 2.0 * (n == wanted(colour, thing)) for n in range(4)}
        for colour, thing in itertools.product(COLOURS, THINGS)
    }


def wanted(colour, thing):
    return random.Random(colour + thing).randrange(4)


@pytest.fixture
def products():
    return [
        {
            "id": f"{colour}-{thing}-{n}",
            "name": f"{colour} {thing}",
            "price": 20,
            "original_price": 40 if n == wanted(colour, thing) else 20,
        }
        for colour, thing, n in itertools.product(COLOURS, THINGS, range(4))
    ]


@pytest.fixture
def api(tmp_path, stocked_shop, products):
    return Api(stocked_shop(tmp_path, products))
