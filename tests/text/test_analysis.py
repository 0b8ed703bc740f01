"""Text that reads the same gets the same tokens; any text at all can be analysed, and its words point back into it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shopseek.text.analysis import Analyser
from shopseek.text.folding import fold

english = Analyser("english")
awkward_text = st.text() | st.text("0123456789 x./,-\"'½inftmabß耳机$#+&;", max_size=40)


@pytest.mark.parametrize(
    "spellings",
    [
        ['1-1/2"', "1 1/2 in.", "1.5 inches", "1½″", "1,5-inch"],
        ["16GB", "16 gb", "16 Gigabytes"],
        ["1.9 cu. ft.", "1.9 cubic feet", "1.90cuft"],
        ["2x4", "2 x 4", "2 by 4", "2×4", "2*4"],
        ["1,500 watts", "1500W"],
        ["Crème Brûlée™", "CREME BRULEE"],
        ["Straße", "STRASSE"],
        ["men's knives", "Mens Knife", "men’s knife"],
        ["XYZ-123", "xyz123", "xyz 123", "xyz/123"],
        ["ＵＳＢ", "usb"],
    ],
)
def test_spellings_of_one_thing_get_the_same_tokens(spellings):
    assert len({english.tokens(text) for text in spellings}) == 1


@pytest.mark.parametrize("pair", [("c++", "c#"), ("c", "c++"), ("3m", "3mm"), ("007", "7"), ("10/3", "3.333")])
def test_different_things_get_different_tokens(pair):
    assert english.tokens(pair[0]) != english.tokens(pair[1])


def test_the_number_of_a_model_takes_no_unit():
    assert english.tokens("PS4 in black") == ("ps", "4", "black")


def test_the_language_chooses_the_stemmer_and_stop_words():
    assert Analyser("german").tokens("Taschen für Kinder") == Analyser("german").tokens("Tasche Kind")
    assert Analyser("none").tokens("the boots") == ("the", "boots")


@given(awkward_text)
def test_tokens_are_single_words_and_point_into_the_text(text):
    folded = fold(text)
    for word in english.words(text):
        assert folded[word.start : word.end] == word.text
        assert all(token.split() == [token] for token in (word.token, *word.aliases))


@given(awkward_text)
def test_folding_twice_is_folding_once(text):
    assert english.tokens(fold(text)) == english.tokens(text)
