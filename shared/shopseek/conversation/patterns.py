"""The patterns that recognise follow-ups, compiled from a language's word lists."""

import re
from functools import cache

from ..query.exclusions import markers
from ..text.language import Language, alternation, pairs


class Patterns:
    def __init__(self, language: Language) -> None:
        words, negation, any_of = language.conversation, language.negation, alternation
        self.continuation = re.compile(rf"(?:{any_of(words.openers)}\W+)*{any_of(words.continuations)}\b")
        self.chatter = re.compile(rf"\b{any_of(words.chatter)}\b(?!-)")
        self.refusal = re.compile(rf"\b{any_of(words.refusals)}\b")
        self.refused = re.compile(
            rf"\b{any_of(markers(negation) - negation.imitations)}(?: {any_of(words.before_brand)})? *$"
        )
        self.joined = re.compile(rf" *(?:{any_of(negation.or_)}|/) *")

        self.ordinals = {word: int(position) for word, position in pairs(words.ordinals).items()}
        the = rf"(?:{any_of(words.articles)} )?"
        result = (
            rf"(?:{the}(?P<word>{any_of(self.ordinals)})\b|{the}(?P<nth>\d{{1,3}}){any_of(words.ordinal_suffixes)}\b"
            rf"|(?:#|{any_of(words.number)} |no\. ?)(?P<number>\d{{1,3}})\b|{any_of(words.pronouns)}\b)"
            rf"(?: {any_of(words.result)}\b|(?= *(?:$|[,.;!?]|{any_of(words.after_result)}\b)))"
        )
        self.like = re.compile(rf"\b{any_of(words.like)} {result}")
        self.remove = re.compile(rf"\b{any_of(words.remove)} {result}")
        self.compared = re.compile(
            rf"\b(?:(?P<less>{any_of(words.cheaper)})|{any_of(words.more_expensive)})\b"
            rf"(?P<than> {any_of(words.than)} {result})?"
        )


patterns_of = cache(Patterns)
