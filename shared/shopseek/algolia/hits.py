"""A result as an Algolia record: the public product, with `objectID`, category levels and highlights."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from ..model.product import CATEGORY_SEPARATOR, PublicProduct
from ..search.reply import Result
from .highlights import Marker
from .parameters import Parameters

Json = dict[str, Any]

_SNIPPET_WORDS = 10
_TEXT_FIELDS = ("name", "description", "brand", "category", "sku")
_LIST_FIELDS = ("tags", "features", "categories")


@dataclass(frozen=True)
class _Selection:
    """The fields that a list such as `["*", "-description"]` names."""

    roots: frozenset[str]

    @classmethod
    def of(cls, names: Iterable[str]) -> "_Selection":
        return cls(frozenset(name.partition(".")[0] for name in names))

    def pick(self, fields: Json) -> Json:
        roots = self.roots
        return {name: v for name, v in fields.items() if ("*" in roots or name in roots) and f"-{name}" not in roots}


def hits_of(results: Iterable[Result], parameters: Parameters, allowed_fields: Iterable[str]) -> list[Json]:
    """A field that is not allowed is left out of the highlights and snippets too."""
    marker, allowed = Marker(parameters.highlight_pre_tag, parameters.highlight_post_tag), _Selection.of(allowed_fields)
    retrieved, highlighted = map(_Selection.of, (parameters.attributes_to_retrieve, parameters.attributes_to_highlight))
    lengths, ellipsis = dict(map(_snippet_length, parameters.attributes_to_snippet)), parameters.snippet_ellipsis_text
    hits = []
    for result in results:
        record = allowed.pick(_record_of(result.product))
        texts = {name: record[name] for name in _TEXT_FIELDS if name in record}
        highlights = {
            **{name: marker.highlight(text, result.highlights.get(name, ())) for name, text in texts.items()},
            **{name: [marker.highlight(text) for text in record[name]] for name in _LIST_FIELDS if name in record},
        }
        hit = {**retrieved.pick(record), "objectID": result.product.id}
        hit["_highlightResult"] = highlighted.pick(highlights)
        if lengths:
            hit["_snippetResult"] = {
                name: marker.snippet(text, result.highlights.get(name, ()), length, ellipsis)
                for name, text in texts.items()
                if (length := lengths.get(name) or lengths.get("*"))
            }
        hits.append(hit)
    return hits


def _record_of(product: PublicProduct) -> Json:
    levels = product.category.split(CATEGORY_SEPARATOR) if product.category else []
    paths = list(accumulate(levels, lambda path, level: path + CATEGORY_SEPARATOR + level))
    return {
        **product.model_dump(mode="json", exclude_none=True),
        "categories": paths,
        "hierarchicalCategories": {f"lvl{level}": path for level, path in enumerate(paths)},
        **({"image": product.images[0]} if product.images else {}),
    }


def _snippet_length(entry: str) -> tuple[str, int]:
    name, _, words = entry.partition(":")
    return name, int(words) if words.isdecimal() else _SNIPPET_WORDS
