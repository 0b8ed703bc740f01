"""What a query rules out: "without nuts or milk", "not Kestra", "-suede", "leather free".

"No", "not", "non" and "free" are ordinary words when product names have the same bigram, as in "no show socks".
"""

from collections.abc import Sequence

from ..text.analysis import Word
from ..text.language import Language, NegationWords
from ..text.negation import is_free_of
from .lexicon import Lexicon


def markers(negation: NegationWords) -> frozenset[str]:
    """Every word that can begin an exclusion."""
    return negation.without | negation.excepting | negation.no | negation.not_


def exclusions_at(
    words: Sequence[Word], at: int, folded: str, language: Language, lexicon: Lexicon, *, named: bool
) -> tuple[list[list[Word]], int]:
    """The phrases excluded from word `at` on, and the number of words consumed. `named`: the word is in a brand."""
    word, following = words[at], words[at + 1] if at + 1 < len(words) else None
    if word.kind == "word" and folded[: word.start].endswith(" -"):
        return [[word]], 1
    if named or not following:
        return [], 0
    if is_free_of(words, at, folded, language):
        is_literal = lexicon.together(word.token, following.token) or word.token not in lexicon.frequency
        begins_a_name = any(lexicon.together(following.token, third.token) for third in words[at + 2 : at + 3])
        return ([], 0) if is_literal or (begins_a_name and lexicon.head_share(word.token) > 0.5) else ([[word]], 2)
    negation = language.negation
    if word.text in negation.no or word.text in negation.not_:
        if (
            following.numeric
            or lexicon.together(word.token, following.token)
            or lexicon.has([word.token + following.token])
        ):
            return [], 0
    elif word.text not in negation.without and word.text not in negation.excepting:
        return [], 0
    return _list_from(words, at, folded, negation, lexicon)


def _list_from(
    words: Sequence[Word], marker: int, folded: str, negation: NegationWords, lexicon: Lexicon
) -> tuple[list[list[Word]], int]:
    has_subject = any(word.kind == "word" for word in words[:marker])
    conjunctions = negation.or_ | negation.and_
    phrases, end = list[list[Word]](), marker
    while phrase := _phrase(words, end + (not phrases), negation, lexicon, has_subject=has_subject):
        phrases.append(list(words[phrase.start : phrase.stop]))
        end = phrase.stop
        rest = [word.text for word in words[end : end + 4]]
        listing = rest and "," in folded[words[end - 1].end : words[end].start] and set(rest) & conjunctions
        if not listing and not (
            len(rest) > 1 and rest[0] in conjunctions and rest[1] not in markers(negation) | negation.endings
        ):
            break
    return phrases, end - marker


def _phrase(
    words: Sequence[Word], start: int, negation: NegationWords, lexicon: Lexicon, *, has_subject: bool
) -> range:
    """One word, or a known bigram that ends the phrase, as in "without ice maker" but not "no leather boots"."""
    while start < len(words) and (
        words[start].kind == "stop" or words[start].text in negation.padding | negation.or_ | negation.and_
    ):
        start += 1
    rest = words[start : start + 3]
    if len(rest) < 2:
        return range(start, start + len(rest))
    ends = len(rest) == 2 or rest[2].kind == "stop" or rest[2].text in markers(negation) | negation.endings
    paired = rest[0].run == rest[1].run or (has_subject and ends and lexicon.together(rest[0].token, rest[1].token))
    return range(start, start + (2 if paired else 1))
