"""What a query rules out: "without nuts or milk", "not Kestra", "-suede", "leather free".

"No", "not", "non" and "free" are taken literally where products' names have the same words side by side.
"""

from collections.abc import Sequence

from ..text.analysis import Word
from ..text.language import Language, NegationWords
from ..text.negation import is_free_of
from .lexicon import Lexicon


def markers(said: NegationWords) -> frozenset[str]:
    """Every word that can begin an exclusion."""
    return said.without | said.excepting | said.no | said.not_


def exclusions_at(
    words: Sequence[Word], at: int, folded: str, language: Language, lexicon: Lexicon, *, named: bool
) -> tuple[list[list[Word]], int]:
    """The phrases ruled out from this word on, and how many words that took. `named`: it is part of a brand."""
    word, following = words[at], words[at + 1] if at + 1 < len(words) else None
    if word.kind == "word" and folded[: word.start].endswith(" -"):
        return [[word]], 1
    if named or not following:
        return [], 0
    if is_free_of(words, at, folded, language):
        said_so = lexicon.together(word.token, following.token) or word.token not in lexicon.frequency
        begins_a_name = any(lexicon.together(following.token, third.token) for third in words[at + 2 : at + 3])
        return ([], 0) if said_so or (begins_a_name and lexicon.head_share(word.token) > 0.5) else ([[word]], 2)
    said = language.negation
    if word.text in said.no or word.text in said.not_:
        if (
            following.numeric
            or lexicon.together(word.token, following.token)
            or lexicon.has([word.token + following.token])
        ):
            return [], 0
    elif word.text not in said.without and word.text not in said.excepting:
        return [], 0
    return _list_from(words, at, folded, said, lexicon)


def _list_from(
    words: Sequence[Word], marker: int, folded: str, said: NegationWords, lexicon: Lexicon
) -> tuple[list[list[Word]], int]:
    has_subject = any(word.kind == "word" for word in words[:marker])
    joining = said.or_ | said.and_
    phrases, end = list[list[Word]](), marker
    while phrase := _phrase(words, end + (not phrases), said, lexicon, has_subject=has_subject):
        phrases.append(list(words[phrase.start : phrase.stop]))
        end = phrase.stop
        rest = [word.text for word in words[end : end + 4]]
        listing = rest and "," in folded[words[end - 1].end : words[end].start] and set(rest) & joining
        if not listing and not (len(rest) > 1 and rest[0] in joining and rest[1] not in markers(said) | said.endings):
            break
    return phrases, end - marker


def _phrase(words: Sequence[Word], start: int, said: NegationWords, lexicon: Lexicon, *, has_subject: bool) -> range:
    """One word; or two that go together and end the phrase, as in "without ice maker" but not "no leather boots"."""
    while start < len(words) and (
        words[start].kind == "stop" or words[start].text in said.padding | said.or_ | said.and_
    ):
        start += 1
    rest = words[start : start + 3]
    if len(rest) < 2:
        return range(start, start + len(rest))
    ends = len(rest) == 2 or rest[2].kind == "stop" or rest[2].text in markers(said) | said.endings
    paired = rest[0].run == rest[1].run or (has_subject and ends and lexicon.together(rest[0].token, rest[1].token))
    return range(start, start + (2 if paired else 1))
