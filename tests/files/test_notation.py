"""Numbers and dates are read as people write them.

One that reads two ways follows its column, then its file, then an option, and is never guessed.
"""

from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shopseek.files import Ambiguous, Notation, ReadOptions, Row


def notation(*rows, **options):
    return Notation(lambda: [Row(line, values) for line, values in enumerate(rows)], ReadOptions(**options))


@pytest.mark.parametrize(
    "text", ["1299.5", "1,299.50", "1.299,50 €", "1\u00a0299,5", "CHF 1'299.50", "$1,299.50", "1299.50 USD", "1.2995E3"]
)
def test_spellings_of_a_number(text):
    assert notation().number(text, "price") == 1299.5


@pytest.mark.parametrize("text", ["-5", "−5", "(5.00)", "5-", "-$5"])
def test_spellings_of_a_negative(text):
    assert notation().number(text, "price") == -5


@pytest.mark.parametrize("text", ["about 5", "5-10", "1.2.3", "inf", "1e999", "#REF!", "5k", True])
def test_what_is_no_number_is_refused(text):
    with pytest.raises(ValueError, match="number"):
        notation().number(text, "price")


def test_an_ambiguous_number_follows_its_column_then_the_file_then_the_option():
    assert notation({"price": "9,50", "weight": "1.5"}).number("1.234", "price") == 1234
    assert notation({"weight": "1.5"}).number("1.234", "price") == 1.234
    assert notation(decimal="comma").number("1.234", "price") == 1234
    for unsure in (notation(), notation({"price": "9,50"}, {"price": "9.50"})):
        with pytest.raises(Ambiguous, match=r"'1\.234'.*--decimal"):
            unsure.number("1.234", "price")


@pytest.mark.parametrize(
    "text",
    ["2024-03-25", "25/03/2024", "3/25/24", "25.03.2024", "2024/03/25", "25 Mar 2024", "45376", "1711324800000"],
)
def test_spellings_of_a_date(text):
    assert notation().moment(text, "day") == datetime(2024, 3, 25, tzinfo=UTC)


@pytest.mark.parametrize("text", ["Monday", "soon", "31/31/2024", "2024-02-30"])
def test_what_is_no_date_is_refused(text):
    with pytest.raises(ValueError, match="not a date"):
        notation().moment(text, "day")


def test_an_ambiguous_date_follows_its_column_or_the_option():
    assert notation({"day": "25/03/2024"}).moment("01/02/2024", "day").month == 2
    assert notation(dates="month-first").moment("01/02/2024", "day").month == 1
    with pytest.raises(Ambiguous, match="--dates"):
        notation().moment("01/02/2024", "day")


@given(st.integers(0, 10**11), st.sampled_from([",.", ".,", " ,", "'."]))
def test_any_amount_in_any_locale(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert notation().number(text, "price") == cents / 100
