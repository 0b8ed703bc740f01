"""A result as an Algolia record: the public product, with `objectID`, category levels and highlights."""

from collections.abc import Collection
from itertools import accumulate
from typing import Any

from ..model.product import CATEGORY_SEPARATOR
from ..search.reply import Result
from .highlights import Marker
from .parameters import Parameters

_SNIPPET_WORDS = 10
_TEXT_FIELDS = ("name", "description", "brand", "category", "sku")
_LIST_FIELDS = ("tags", "features", "categories")


def hit_of(result: Result, parameters: Parameters) -> dict[str, Any]:
    product, marker = result.product, Marker(parameters.highlight_pre_tag, parameters.highlight_post_tag)
    levels = product.category.split(CATEGORY_SEPARATOR) if product.category else []
    paths = list(accumulate(levels, lambda path, level: path + CATEGORY_SEPARATOR + level))
    record = {
        **product.model_dump(mode="json", exclude_none=True),
        "categories": paths,
        "hierarchicalCategories": {f"lvl{level}": path for level, path in enumerate(paths)},
        **({"image": product.images[0]} if product.images else {}),
    }
    texts = {name: record[name] for name in _TEXT_FIELDS if name in record}
    highlights: dict[str, Any] = {
        **{name: marker.highlight(text, result.highlights.get(name, ())) for name, text in texts.items()},
        **{name: [marker.highlight(text) for text in record[name]] for name in _LIST_FIELDS},
    }
    hit = {
        **_select_fields(record, parameters.attributes_to_retrieve),
        "objectID": product.id,
        "_highlightResult": _select_fields(highlights, parameters.attributes_to_highlight),
    }
    if lengths := dict(map(_snippet_length, parameters.attributes_to_snippet)):
        hit["_snippetResult"] = {
            name: marker.snippet(text, result.highlights.get(name, ()), length, parameters.snippet_ellipsis_text)
            for name, text in texts.items()
            if (length := lengths.get(name) or lengths.get("*"))
        }
    return hit


def _select_fields(fields: dict[str, Any], names: Collection[str]) -> dict[str, Any]:
    roots = {name.partition(".")[0] for name in names}
    return {
        name: value for name, value in fields.items() if ("*" in roots or name in roots) and f"-{name}" not in roots
    }


def _snippet_length(entry: str) -> tuple[str, int]:
    name, _, words = entry.partition(":")
    return name, int(words) if words.isdecimal() else _SNIPPET_WORDS
