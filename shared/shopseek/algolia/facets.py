"""Facet counts as Algolia gives them.

The index counts a facet under every filter but its own. Algolia counts it under all of them, and widgets send one more
query, without the facet's own filter, when they want the other kind. So the facet's own filters are applied here.
"""

from collections.abc import Mapping, Sequence

from ..model.entry import fold_value
from ..model.product import CATEGORY_SEPARATOR
from ..model.retrieval import AnyOf, Between, Condition
from .attributes import Attribute

Counts = dict[str, int]


def counts_for(attribute: Attribute, counts: Mapping[str, int], conditions: Sequence[Condition]) -> Counts:
    own = [condition for condition in conditions if condition.facet == attribute.facet]
    if attribute.facet == "price":  # widgets read only its `facets_stats`, but look for the name here first
        return {}
    if attribute.facet == "rating":
        return _whole_stars(counts, [c for c in own if isinstance(c, Between)])
    lists = [c for c in own if isinstance(c, AnyOf)]
    if attribute.facet == "category":
        return _categories(counts, lists, attribute.level)
    return {v: count for v, count in counts.items() if all((fold_value(v) in c.values) != c.negated for c in lists)}


def _whole_stars(at_least: Mapping[str, int], own: Sequence[Between]) -> Counts:
    """From "4 and up" to "4", which is what the rating menu adds up."""
    exact = {stars: count - at_least.get(str(int(stars) + 1), 0) for stars, count in at_least.items()}
    return {
        stars: count
        for stars, count in exact.items()
        if count and all(int(c.low or 0) <= int(stars) <= (5 if c.high is None else c.high) for c in own)
    }


def _categories(counts: Mapping[str, int], own: Sequence[AnyOf], level: int | None) -> Counts:
    """A path's count includes its children's. Take those out, filter what is filed at each path, and add up again."""
    spelled = {fold_value(path): path for path in counts}
    filed = {folded: counts[path] for folded, path in spelled.items()}
    for folded, path in spelled.items():
        if (parent := folded.rpartition(CATEGORY_SEPARATOR)[0]) in filed:
            filed[parent] -= counts[path]
    totals: Counts = {}
    for folded, count in filed.items():
        levels = folded.split(CATEGORY_SEPARATOR)
        lineage = [CATEGORY_SEPARATOR.join(levels[: depth + 1]) for depth in range(len(levels))]
        if count > 0 and all(c.values.isdisjoint(lineage) == c.negated for c in own):
            for ancestor in spelled.keys() & (lineage if level is None else lineage[level : level + 1]):
                totals[spelled[ancestor]] = totals.get(spelled[ancestor], 0) + count
    return totals
