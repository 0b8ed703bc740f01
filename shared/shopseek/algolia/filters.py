"""Algolia's four ways to filter, as the index's conditions.

    facetFilters    [["brand:Kestra", "brand:Pellam"], "tags:-refurbished"]
    numericFilters  ["price>=100"]
    tagFilters      ["gaming"]
    filters         (brand:Kestra OR brand:Pellam) AND NOT tags:refurbished AND price >= 100 AND gaming

Each is an AND of ORs. The index supports OR only within one attribute, so any other OR is refused.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence

from .. import limits
from ..budget import Work, spend
from ..errors import InvalidInput
from ..model.product import category_path
from ..model.retrieval import AnyOf, Between, Condition
from .attributes import attribute_named
from .parameters import Parameters

_NUMBER = r"-?\d{1,15}(?:\.\d{1,20})?"
_COMPARISON = re.compile(rf"([^<>=!]+)(<=|>=|!=|<|>|=)\s*({_NUMBER})\s*")
_RANGE = re.compile(rf"([^:]+):\s*({_NUMBER})\s+TO\s+({_NUMBER})\s*")
_TOKEN = re.compile(r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[<>!]=|[():<>=]|[^\s():<>=!"'][^\s():<>=!]*|\S""")
_OPERATORS = ("<", "<=", "=", "!=", ">=", ">")


def conditions_of(parameters: Parameters) -> list[Condition]:
    groups = (*parameters.facet_filters, *parameters.numeric_filters, *parameters.tag_filters)
    spend(Work.CLAUSE, sum(1 if isinstance(group, str) else len(group) for group in groups))
    conditions = [
        *_parse_groups("facetFilters", parameters.facet_filters, _facet_filter),
        *_parse_groups("numericFilters", parameters.numeric_filters, _numeric_filter),
        *_parse_groups("tagFilters", parameters.tag_filters, lambda tag: _facet_filter(f"tags:{tag}")),
    ]
    try:
        conditions += [_or_group(group) for group in _expression(parameters.filters)]
    except ValueError as problem:
        raise InvalidInput(str(problem), "filters") from None
    if sum(len(c.values) if isinstance(c, AnyOf) else 1 for c in conditions) > limits.FILTER_VALUES:
        raise InvalidInput(f"a query holds at most {limits.FILTER_VALUES} filter values", "filters")
    return _without_repeats(conditions)


def _without_repeats(conditions: Sequence[Condition]) -> list[Condition]:
    """`NOT a AND NOT b` becomes one condition, since the index pays for each."""
    kept, excluded = [], dict[str, set[str]]()
    for condition in dict.fromkeys(conditions):
        if isinstance(condition, AnyOf) and condition.negated:
            excluded.setdefault(condition.facet, set()).update(condition.values)
        else:
            kept.append(condition)
    return [*kept, *(AnyOf(facet, frozenset(values), negated=True) for facet, values in excluded.items())]


def _parse_groups(field: str, groups: Sequence[str | list[str]], parse: Callable[[str], Condition]) -> list[Condition]:
    try:
        return [_or_group([*map(parse, [group] if isinstance(group, str) else group)]) for group in groups if group]
    except ValueError as problem:
        raise InvalidInput(str(problem), field) from None


def _or_group(alternatives: Sequence[Condition]) -> Condition:
    first = alternatives[0]
    if len(alternatives) == 1:
        return first
    joinable = [c for c in alternatives if isinstance(c, AnyOf) and c.facet == first.facet and not c.negated]
    if len(joinable) < len(alternatives):
        raise ValueError("OR is supported only between values of one attribute, with no negation and no comparison")
    return AnyOf(first.facet, frozenset(value for condition in joinable for value in condition.values))


def _facet_filter(text: str) -> Condition:
    name, colon, value = text.partition(":")
    if not colon:
        raise ValueError("a facet filter is `attribute:value`")
    if value.startswith("-"):
        return _value_filter(name, value[1:], negated=True)
    return _value_filter(name, value[1:] if value.startswith("\\-") else value, negated=False)


def _value_filter(name: str, value: str, *, negated: bool) -> AnyOf:
    facet = attribute_named(name).facet
    if facet in ("price", "rating"):
        raise ValueError(f"{facet} is filtered by comparison, as in `{facet} >= 4`")
    return AnyOf.of(facet, [category_path(value) if facet == "category" else value], negated=negated)


def _numeric_filter(text: str) -> Between:
    if span := _RANGE.fullmatch(text):
        return _between(span[1], float(span[2]), float(span[3]))
    if not (comparison := _COMPARISON.fullmatch(text)):
        raise ValueError("a numeric filter is like `price >= 10` or `price:10 TO 20`")
    name, operator, number = comparison[1], comparison[2], float(comparison[3])
    if operator == "!=":
        raise ValueError("`!=` is not supported")
    low = math.nextafter(number, math.inf) if operator == ">" else number
    high = math.nextafter(number, -math.inf) if operator == "<" else number
    return _between(name, None if "<" in operator else low, None if ">" in operator else high)


def _between(name: str, low: float | None, high: float | None) -> Between:
    facet = attribute_named(name.strip()).facet
    if facet not in ("price", "rating"):
        raise ValueError("only `price` and `rating` can be compared")
    return Between("price" if facet == "price" else "rating", low, high)


def _expression(text: str) -> Iterator[list[Condition]]:
    """Parse `filters` into an AND of ORs. As in Algolia, `(a AND b) OR c` is refused. OR binds tighter than AND."""
    tokens = _TOKEN.findall(text)
    pending = [tokens] if tokens else []
    while pending:
        parts = _split(_unwrapped(pending.pop()), "AND")
        if len(parts) > 1:
            pending += reversed(parts)
        else:
            yield [_atom(_unwrapped(alternative)) for alternative in _split(parts[0], "OR")]


def _split(tokens: list[str], keyword: str) -> list[list[str]]:
    spend(Work.VALUE, len(tokens) // 20)  # a token is far less work to pass over than a value is to parse
    parts: list[list[str]] = [[]]
    depth = 0
    for token in tokens:
        depth += (token == "(") - (token == ")")
        if not 0 <= depth <= limits.JSON_DEPTH:
            raise ValueError("the brackets do not pair up, or are nested too deep")
        if token == keyword and not depth:
            parts.append([])
        else:
            parts[-1].append(token)
    if depth:
        raise ValueError("a bracket is not closed")
    return parts


def _unwrapped(tokens: list[str]) -> list[str]:
    while tokens[:1] == ["("] and tokens[-1] == ")" and len(_split(tokens, "AND") + _split(tokens, "OR")) == 2:
        tokens = tokens[1:-1]
    return tokens


def _atom(tokens: list[str]) -> Condition:
    spend(Work.CLAUSE)
    negated = tokens[:1] == ["NOT"]
    match tokens[negated:]:
        case [tag]:
            return _value_filter("tags", _unquoted(tag), negated=negated)
        case [name, ":", value]:
            return _value_filter(_unquoted(name), _unquoted(value), negated=negated)
        case [name, ":", low, "TO", high] if not negated:
            return _numeric_filter(f"{_unquoted(name)}:{low} TO {high}")
        case [name, operator, number] if operator in _OPERATORS and not negated:
            return _numeric_filter(_unquoted(name) + operator + number)
    raise ValueError(f"cannot read `{' '.join(tokens)[:100]}`; quote values that have spaces, and put no AND in an OR")


def _unquoted(token: str) -> str:
    if token[0] not in "\"'":
        return token
    if len(token) == 1:
        raise ValueError("a quote is not closed")
    return re.sub(r"\\(.)", r"\1", token[1:-1])
