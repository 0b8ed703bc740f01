"""Price bounds are read as people type them, and a size, a model, an age or a brand is never taken for one."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shopseek.query.filters.prices import take_price
from shopseek.text.language import language_named

ENGLISH = language_named("english")


def read(text):
    bound, rest = take_price(text, {"$50", "over60", "4k", "400"}.__contains__, ENGLISH)
    return bound and (bound.low, bound.high), " ".join(rest.split())


@pytest.mark.parametrize(
    ("phrase", "bounds"),
    [
        ("under $100", (None, 100)),
        ("under 100", (None, 100)),
        ("below 99.99 dollars", (None, 99.99)),
        ("for less than 49,90 €", (None, 49.9)),
        ("<£20", (None, 20)),
        ("up to 1.5k usd", (None, 1500)),
        ("100 or less", (None, 100)),
        ("$80 max", (None, 80)),
        ("over 1,200", (1200, None)),
        ("at least $30", (30, None)),
        ("$200+", (200, None)),
        ("between 700 and 1,500 dollars", (700, 1500)),
        ("$50-$100", (50, 100)),
        ("from 100 to 50 euros", (50, 100)),
        ("over $20 under $40", (20, 40)),
        ("under$100", (None, 100)),
        ("under 100 pounds", (None, 100)),
        ("moins de 1 500 €", (None, 1500)),
        ("200-500", (200, 500)),
        ("from 30 to 45", (30, 45)),
        ("up to 75", (None, 75)),
        ("around 100", (80, 120)),
        ("$100", (80, 120)),
    ],
)
def test_bounds(phrase, bounds):
    assert read(f"desk {phrase}") == (bounds, "desk")


@pytest.mark.parametrize(
    "text",
    [
        'tv under 55"',
        "tv under 55 inch",
        "laptop over 16gb",
        "bag under 2 kg",
        "air max 90",
        "under armour 2 pack",
        "toys for kids under 5",
        "toys under 3 years",
        "sofa over 3 seats",
        "bolt 10-24",
        "multivitamin over 60",
        "vitamins for women over 50",
        "sheets over 400 thread count",
        "sunscreen spf over 30",
        "monitor over 4k",
        "lens 70-200",
        "shelf holds up to 50 kg",
        "rug between 5 and 8 feet",
        "$50 gift card",
        "hoodie not between 50 and 60",
    ],
)
def test_what_is_not_a_price(text):
    assert read(text) == (None, text)


@given(st.integers(1, 10**6), st.sampled_from(["${:,}", "{} dollars", "€{}", "{:,}.00 usd"]))
def test_any_amount_is_read_back(amount, style):
    assert read(f"lamp under {style.format(amount)} in red") == ((None, amount), "lamp in red")


@given(st.lists(st.sampled_from(["under", "$", "1", "000", ",", ".", "k", "-", "to", "between", "and", " ", "+"])))
def test_the_rest_keeps_its_positions_and_bounds_are_in_order(pieces):
    text = "".join(pieces)
    bound, rest = take_price(text, lambda _: False, ENGLISH)
    assert len(rest) == len(text)
    assert not bound or (bound.low or 0) <= (bound.high if bound.high is not None else float("inf"))
