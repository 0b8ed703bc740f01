"""What a query rules out: "without nuts or milk", "not Kestra", "-suede", "leather free".

"No", "not", "non" and "free" are taken literally where products' names have the same words side by side.
"""

from collections.abc import Sequence

from .analysis import Word
from .lexicon import Lexicon
from .negation import is_free_of, words_for_without

_ALWAYS, _UNLESS_NAMED = frozenset({"without", "except", "excluding"}), frozenset({"no", "not", "non"})
MARKERS = _ALWAYS | _UNLESS_NAMED
_PADDING = frozenset({"any", "made", "too", "very"})
_JOINING = ("or", "nor", "and")
_ENDING = MARKERS | {"under", "over", "but"}


def exclusions_at(
    words: Sequence[Word], at: int, folded: str, language: str, lexicon: Lexicon, *, named: bool
) -> tuple[list[list[Word]], int]:
    """The phrases ruled out from this word on, and how many words that took. `named`: it is part of a brand."""
    word, following = words[at], words[at + 1] if at + 1 < len(words) else None
    if word.kind == "word" and folded[: word.start].endswith(" -"):
        return [[word]], 1
    if named or not following:
        return [], 0
    if is_free_of(words, at, folded):
        said_so = lexicon.together(word.token, following.token) or word.token not in lexicon.frequency
        begins_a_name = any(lexicon.together(following.token, third.token) for third in words[at + 2 : at + 3])
        return ([], 0) if said_so or (begins_a_name and lexicon.kindness(word.token) > 0.5) else ([[word]], 2)
    if word.text in _UNLESS_NAMED:
        if (
            following.numeric
            or lexicon.together(word.token, following.token)
            or lexicon.has([word.token + following.token])
        ):
            return [], 0
    elif word.text not in _ALWAYS | words_for_without(language):
        return [], 0
    return _list_from(words, at, folded, lexicon)


def _list_from(words: Sequence[Word], marker: int, folded: str, lexicon: Lexicon) -> tuple[list[list[Word]], int]:
    has_subject = any(word.kind == "word" for word in words[:marker])
    phrases, end = list[list[Word]](), marker
    while phrase := _phrase(words, end + (not phrases), lexicon, has_subject=has_subject):
        phrases.append(list(words[phrase.start : phrase.stop]))
        end = phrase.stop
        rest = [word.text for word in words[end : end + 4]]
        listing = rest and "," in folded[words[end - 1].end : words[end].start] and set(rest) & set(_JOINING)
        if not listing and not (len(rest) > 1 and rest[0] in _JOINING and rest[1] not in _ENDING):
            break
    return phrases, end - marker


def _phrase(words: Sequence[Word], start: int, lexicon: Lexicon, *, has_subject: bool) -> range:
    """One word; or two that go together and end the phrase, as in "without ice maker" but not "no leather boots"."""
    while start < len(words) and (words[start].kind == "stop" or words[start].text in (*_PADDING, *_JOINING)):
        start += 1
    rest = words[start : start + 3]
    if len(rest) < 2:
        return range(start, start + len(rest))
    ends = len(rest) == 2 or rest[2].kind == "stop" or rest[2].text in _ENDING
    paired = rest[0].run == rest[1].run or (has_subject and ends and lexicon.together(rest[0].token, rest[1].token))
    return range(start, start + (2 if paired else 1))
