"""The rows of one group become a product with variants, or several products.

Platforms say which row is the parent. A feed only gives a group id, which shops misuse for whole product ranges, so its
rows are merged ("folded") only if their names agree once option values are removed: `Trail Tee - Red, S` and
`Trail Tee - Blue, M` are both `trail tee`, while `Trail Tee` and `Trail Sock` stay apart.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from ... import limits
from ...model.product import Variant
from ...model.sale import PRICE_FIELDS
from .record import Record, Skipped

Fold = Callable[[str, list[Record]], Iterator[Record | Skipped]]

_SIZES = {"xxs", "xs", "s", "m", "l", "xl", "xxl", "xxxl", "small", "medium", "large", "x", "extra", "size"}
VARIANT_FIELDS = ("sku", "gtin", *PRICE_FIELDS, "in_stock", "stock_quantity", "cost", "margin", "pricing")
_KEPT = {*Variant.model_fields, *VARIANT_FIELDS}
_NAME_COMPARED = 300  # characters: a parent's name is compared once for each of its rows
_SEGMENT = re.compile(r"\s+[-–—|/]\s+|,\s+|\s*\(")


def few_enough(variants: list[dict[str, Any]]) -> list[dict[str, Any]]:
    if len(variants) > limits.PRODUCT_ROWS:
        raise ValueError(f"the product has more than {limits.PRODUCT_ROWS:,} variants")
    return variants


def cheapest(offers: Iterable[dict[str, Any]], *, sold_out_too: bool = False) -> dict[str, Any]:
    """The offer with the lowest price that can be bought or, if all are sold out, the lowest of all."""
    priced = (offer for offer in offers if offer.get("price") is not None)
    return min(priced, key=lambda o: (o.get("in_stock") is False and not sold_out_too, o["price"]), default={})


def any_in_stock(offers: Iterable[dict[str, Any]]) -> bool | None:
    stocked = {offer.get("in_stock") for offer in offers}
    return True if True in stocked else None if None in stocked else False


def with_variants(parent: Record, variants: Sequence[Record], *, sold_out_too: bool = False) -> Record:
    """The product takes the price, original price and cost of its `cheapest` variant, and is in stock if any is."""
    fields, attributes = dict(parent.fields), parent.fields.get("attributes", {})
    if not variants:
        return parent
    if not (active := [variant for variant in variants if variant.fields.get("active", True)]):
        fields |= {"active": False, "hidden_because": fields.get("hidden_because", "every variant is hidden")}
    variants = active or variants
    chosen = dict.fromkeys(name for variant in variants for name in variant.options)
    inherited = {name: attributes[name] for name in chosen if name in attributes}  # "any size" on some variants
    fields["attributes"] = {name: value for name, value in attributes.items() if name not in chosen}
    _require_room(inherited, variants)
    fields["variants"] = [
        {name: value for name, value in variant.fields.items() if name in _KEPT}
        | ({"image": variant.fields["images"][0]} if variant.fields.get("images") else {})
        | {"attributes": inherited | variant.options}
        for variant in variants
    ]
    if "sale" in fields and any("price" in variant for variant in fields["variants"]):
        own = {name: fields[name] for name in PRICE_FIELDS if name in fields}
        fields["variants"] = [variant if "price" in variant else variant | own for variant in fields["variants"]]
        del fields["sale"]
    stock = {"in_stock": parent.fields.get("in_stock")}
    offers = [
        (stock | v.fields) if "price" in v.fields else parent.fields | {"in_stock": (stock | v.fields)["in_stock"]}
        for v in variants
    ]
    if offer := cheapest(offers, sold_out_too=sold_out_too):
        fields.pop("original_price", None)
        fields |= {n: offer[n] for n in ("price", "original_price", "currency", "cost", "margin") if n in offer}
    fields["in_stock"] = any_in_stock(offers)
    for name in ("stock_quantity", "units_sold"):
        if counts := [max(0, variant.fields[name]) for variant in variants if name in variant.fields]:
            fields[name] = sum(counts)
    fields["images"] = images_of([parent, *variants])
    return Record(parent.line, fields)


def _require_room(inherited: dict[str, Any], variants: Sequence[Record]) -> None:
    """What variants inherit is copied into each, so a small file could make a product of any size."""
    sizes = {name: len(name) + len(str(value)) for name, value in inherited.items()}
    overridden = sum(sizes.get(name, 0) for variant in variants for name in variant.options)
    if sum(sizes.values()) * len(variants) - overridden > limits.PRODUCT_BYTES:
        raise ValueError(f"with its variants, the product is over the limit of {limits.PRODUCT_BYTES:,} bytes")


def fold_family(group: str, records: list[Record]) -> Iterator[Record | Skipped]:
    """A parent row, and the rows that name it (WooCommerce) or that it names (Magento)."""
    usual = {record.group for record in records if not record.store_view}
    records = [record for record in records if not (record.store_view and record.group in usual)]
    parents = [record for record in records if record.group == group and not record.is_variant]
    if not parents:
        yield from (Skipped(record, f"its parent {group!r} is not among the usable rows") for record in records)
        return
    children: dict[object, Record] = {}
    for child in (record for record in records if record.is_variant or record.group != group):
        child.options = child.options or parents[-1].claims.get(child.group or "", {})
        if (first := children.setdefault(child.fields.get("id", child.line), child)) is not child:
            yield Skipped(child, f"repeats the variant on line {first.line}")
    yield from parents[:-1]  # duplicates, to be reported as such
    if parents[-1].unlisted:
        parents[-1].fields |= {"active": False, "hidden_because": "not visible in search"}
    yield with_variants(parents[-1], list(children.values()))


def fold_parts(group: str, records: list[Record], *, sold_out_too: bool = False) -> Iterator[Record | Skipped]:
    """A product's row, its variants' rows, and rows that only add pictures, attributes or tags."""
    heads = [record for record in records if not record.is_variant and not record.is_addition]
    if not heads:
        orphans = (record for record in records if record.is_variant or record.fields.get("images"))
        yield from (Skipped(record, "its product is not among the usable rows") for record in orphans)
        return
    yield from heads[:-1]  # duplicates, to be reported as such
    fields, additions = heads[-1].fields, [record for record in records if record.is_addition]
    if images := images_of([heads[-1], *additions]):
        fields["images"] = images
    if additions:
        parts = [*reversed(additions), heads[-1]]  # the earliest value of an attribute wins
        fields["attributes"] = dict(pair for part in parts for pair in part.fields.get("attributes", {}).items())
    if tags := [tag for addition in additions for tag in addition.fields.get("tags", ())]:
        fields["tags"] = list(dict.fromkeys(fields.get("tags", []) + tags))
    yield with_variants(heads[-1], [record for record in records if record.is_variant], sold_out_too=sold_out_too)


def fold_generic(group: str, records: list[Record]) -> Iterator[Record | Skipped]:
    if all("variant_id" in record.fields and record.fields.get("id") == group for record in records):
        yield _by_variant_id(records)
        return
    parents = [record for record in records if not record.is_variant]
    members = [record for record in records if record.is_variant]
    if len(records) == len(parents) == 1:
        yield parents[0]
        return
    if (
        parents
        and all(parent.options for parent in parents)
        and len({repr(p.options) for p in records}) == len(records)
    ):
        parents, members = [], records  # no parent row: every row is a size or colour, whichever id it carries
    if parents:
        whole = parents[-1]
        belongs = [_is_variant_of(member, whole) for member in members]
        yield from parents[:-1]  # duplicates, to be reported as such
        yield with_variants(whole, _with_options([m for m, yes in zip(members, belongs, strict=True) if yes]))
        members = [member for member, yes in zip(members, belongs, strict=True) if not yes]
    clusters = _clusters(members)
    for cluster in clusters:
        if len(cluster) == 1 and (parents or len(clusters) > 1 or not cluster[0].options):
            yield cluster[0]
            continue
        ids = [record.fields["id"] for record in cluster if "id" in record.fields]
        name = _shared_name(cluster)
        fields = shared_fields(cluster[0].fields) | {"name": name, "active": True}
        fields["id"] = group if len(clusters) == 1 and not parents else min(ids, default=None)
        if len(set(ids)) < len(ids):  # the product's id, repeated on each row
            for record in cluster:
                record.fields.pop("id", None)
        yield with_variants(Record(cluster[0].line, fields), _with_options(cluster))


def _by_variant_id(records: list[Record]) -> Record:
    """Each row has the product's id and its own, so there is nothing to guess."""
    variants = _with_options([Record(r.line, r.fields | {"id": r.fields["variant_id"]}, r.options) for r in records])
    fields = records[0].fields if len(records) == 1 else shared_fields(records[0].fields)
    return with_variants(Record(records[0].line, fields | {"name": _shared_name(records), "active": True}), variants)


def shared_fields(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if name not in VARIANT_FIELDS}


def images_of(records: Sequence[Record]) -> list[str]:
    return list(dict.fromkeys(image for record in records for image in record.fields.get("images", ())))


def _with_options(records: list[Record]) -> list[Record]:
    """Any attribute on which siblings differ is an option, whatever its name."""
    attribute_sets = [record.fields.get("attributes", {}) for record in records]
    differing = {name for own in attribute_sets for name in own if own[name] != attribute_sets[0].get(name)}
    differing |= {
        name for own in attribute_sets[:1] for name in own if any(name not in other for other in attribute_sets)
    }
    for record, own in zip(records, attribute_sets, strict=True):
        record.options = {name: value for name, value in own.items() if name in differing or name in record.options}
        for name in differing & own.keys():
            del own[name]  # or variants that lack it would inherit it from the product
    return records


def _words(text: object) -> list[str]:
    return re.findall(r"\w+", str(text).casefold())


def _option_words(record: Record) -> set[str]:
    words = {word for value in record.options.values() for word in _words(value)}
    return words | _SIZES if words else words


def _base_name(record: Record) -> frozenset[str]:
    own = _option_words(record)
    first, *rest = _SEGMENT.split(record.fields.get("name", "")[:_NAME_COMPARED])
    kept = [segment for segment in rest if len(own.intersection(_words(segment))) * 2 < len(_words(segment))]
    return frozenset(_words(" ".join([first, *kept]))) - own


def _is_variant_of(member: Record, parent: Record) -> bool:
    base, whole = _base_name(member), _base_name(parent)
    return not base or base == whole or (bool(member.options) and base > whole) or _are_siblings(member, parent)


def _are_siblings(one: Record, other: Record) -> bool:
    """Similar names match if description or URL do too: a title may say `Navy` where the colour is `Blue`."""
    a, b = _base_name(one), _base_name(other)
    return one.options != other.options and len(a & b) * 2 >= len(a | b) and bool(_match_keys(one) & _match_keys(other))


def _match_keys(record: Record) -> set[str]:
    return {record.fields.get("description", ""), re.split("[?#]", record.fields.get("url", ""))[0]} - {""}


def _clusters(records: list[Record]) -> list[list[Record]]:
    clusters: list[list[Record]] = []
    by_key: dict[object, list[Record]] = {}
    for record in records:
        name = (_base_name(record), record.fields.get("brand", "").casefold())
        siblings = (
            by_key[s] for s in sorted(_match_keys(record)) if s in by_key and _are_siblings(record, by_key[s][0])
        )
        nameless = clusters[-1] if clusters and "name" not in record.fields else None
        if (cluster := by_key.get(name) or nameless or next(siblings, None)) is None:
            clusters.append(cluster := [])
        cluster.append(record)
        for match_key in (name, *_match_keys(record)):
            by_key.setdefault(match_key, cluster)
    # Rows with identical attributes stay separate products: as variants, a shopper could not choose between them.
    return [part for rows in clusters for part in ([rows] if _offers_choice(rows) else ([row] for row in rows))]


def _offers_choice(records: list[Record]) -> bool:
    attribute_sets = (record.fields.get("attributes", {}).items() for record in records)
    return len({repr(sorted(item for item in items if item[0] != "mpn")) for items in attribute_sets}) > 1


def _shared_name(records: list[Record]) -> str | None:
    """The words of the first name that all the names have."""
    names = [record.fields["name"] for record in records if "name" in record.fields]
    if len(set(names)) < 2:
        return names[0] if names else None
    common = set.intersection(*(set(_words(name)) for name in names))
    kept = " ".join(word for word in names[0].split() if common.issuperset(_words(word)))
    start, end = kept[:-_NAME_COMPARED], kept[-_NAME_COMPARED:]
    end = re.sub(r"(?i)(?:[\s,/|(–—-]|\b(?:size|in)\b)++$|\([^)]*+$", "", end)
    return (start + end).strip(" ,-") or str(names[0])
