"""Sizes, however a catalog spells them, and the name within a title."""

import pytest

from shopseek.text.language import language_named
from shopseek.text.options import options_of
from shopseek.text.titles import read_title

ENGLISH = language_named("english")
SIZES = {
    "X-Large": "XL",
    "Med": "M",
    "S-M": "S M",
    "Small/Medium": "S M",
    "Large (42-44)": "L",
    "US 10 1/2": "10.5",
    "10½": "10.5",
    "42,5": "42.5",
    "9 W": "9",
    "38/40": "38 40",
    "1/2": "",
    "1,000": "",
    "500 ml": "",
    "12 M": "",
}


@pytest.mark.parametrize("value", SIZES)
def test_sizes(value):
    assert options_of(ENGLISH).sizes_in(value) == tuple(SIZES[value].split())


@pytest.mark.parametrize(
    ("title", "name"), [("Acme - Oak Table - 2 m", "oak table"), ("Oak Table - Seats Six People", "oak table")]
)
def test_the_name_within_a_title(title, name):
    assert read_title(title, "Acme", ENGLISH).main == name
