"""The rows of one group become a product with variants, or several products.

Platforms say which row is the parent. A feed only gives a group id, and shops misuse it for whole ranges, so there
rows fold only if their names agree once their own options are taken out: `Trail Tee - Red, S` and `Trail Tee - Blue, M`
are both `trail tee`, while `Trail Tee` and `Trail Sock` stay apart.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ..model.product import Variant
from .record import Record, Skipped

Fold = Callable[[str, list[Record]], Iterator[Record | Skipped]]

_SIZES = {"xxs", "xs", "s", "m", "l", "xl", "xxl", "xxxl", "small", "medium", "large", "x", "extra", "size"}
OF_ONE_VARIANT = ("sku", "gtin", "price", "original_price", "in_stock", "stock_quantity", "cost", "margin")
_SEGMENT = re.compile(r"\s+[-–—|/]\s+|,\s+|\s*\(")


def with_variants(parent: Record, variants: Sequence[Record]) -> Record:
    """The lowest price, with that variant's original price and cost; in stock if any variant is."""
    fields, attributes = dict(parent.fields), parent.fields.get("attributes", {})
    if not variants:
        return parent
    if not (on_sale := [variant for variant in variants if variant.fields.get("active", True)]):
        fields["active"] = False
    variants = on_sale or variants
    chosen = dict.fromkeys(name for variant in variants for name in variant.options)
    inherited = {name: attributes[name] for name in chosen if name in attributes}  # "any size" on some variants
    fields["attributes"] = {name: value for name, value in attributes.items() if name not in chosen}
    fields["variants"] = [
        {name: value for name, value in variant.fields.items() if name in Variant.model_fields}
        | {"attributes": inherited | variant.options}
        for variant in variants
    ]
    offers = [variant.fields if "price" in variant.fields else parent.fields for variant in variants]
    if cheapest := min((offer for offer in offers if "price" in offer), key=lambda offer: offer["price"], default=None):
        fields.pop("original_price", None)
        fields |= {n: cheapest[n] for n in ("price", "original_price", "currency", "cost", "margin") if n in cheapest}
    stocked = {variant.fields.get("in_stock", parent.fields.get("in_stock")) for variant in variants}
    fields["in_stock"] = True if True in stocked else None if None in stocked else False
    for name in ("stock_quantity", "units_sold"):
        if counts := [max(0, variant.fields[name]) for variant in variants if name in variant.fields]:
            fields[name] = sum(counts)
    fields["images"] = images_of([parent, *variants])
    return Record(parent.line, fields)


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
    for parent in parents:
        if parent.unlisted:
            parent.fields["active"] = False
        yield with_variants(parent, list(children.values()))


def fold_generic(group: str, records: list[Record]) -> Iterator[Record | Skipped]:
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
        parents, members = [], records  # no row stands for the whole: one id, or the group's, on each size or colour
    if parents:
        whole = parents[-1]
        belongs = [_is_kind_of(member, whole) for member in members]
        yield from parents[:-1]  # duplicates, to be reported as such
        yield with_variants(whole, _told_apart([m for m, yes in zip(members, belongs, strict=True) if yes]))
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
        yield with_variants(Record(cluster[0].line, fields), _told_apart(cluster))


def shared_fields(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if name not in OF_ONE_VARIANT}


def images_of(records: Sequence[Record]) -> list[str]:
    return list(dict.fromkeys(image for record in records for image in record.fields.get("images", ())))


def _told_apart(records: list[Record]) -> list[Record]:
    """Any attribute on which siblings differ is an option, whatever its name."""
    held = [record.fields.get("attributes", {}) for record in records]
    differing = {name for own in held for name in own if own[name] != held[0].get(name)}
    differing |= {name for own in held[:1] for name in own if any(name not in other for other in held)}
    for record, own in zip(records, held, strict=True):
        record.options = {name: value for name, value in own.items() if name in differing or name in record.options}
        for name in differing & own.keys():
            del own[name]  # or the product would lend it to the variants that have none
    return records


def _words(text: object) -> list[str]:
    return re.findall(r"\w+", str(text).casefold())


def _option_words(record: Record) -> set[str]:
    words = {word for value in record.options.values() for word in _words(value)}
    return words | _SIZES if words else words


def _stem(record: Record) -> frozenset[str]:
    own = _option_words(record)
    first, *rest = _SEGMENT.split(record.fields.get("name", ""))
    kept = [segment for segment in rest if len(own.intersection(_words(segment))) * 2 < len(_words(segment))]
    return frozenset(_words(" ".join([first, *kept]))) - own


def _is_kind_of(member: Record, parent: Record) -> bool:
    stem, whole = _stem(member), _stem(parent)
    return not stem or stem == whole or (bool(member.options) and stem > whole) or _are_twins(member, parent)


def _are_twins(one: Record, other: Record) -> bool:
    """For titles that spell an option their own way (`Navy` where the colour is `Blue`), a second sign is needed."""
    a, b = _stem(one), _stem(other)
    return one.options != other.options and len(a & b) * 2 >= len(a | b) and bool(_signs(one) & _signs(other))


def _signs(record: Record) -> set[str]:
    return {record.fields.get("description", ""), re.split("[?#]", record.fields.get("url", ""))[0]} - {""}


def _clusters(records: list[Record]) -> list[list[Record]]:
    clusters: list[list[Record]] = []
    by_sign: dict[object, list[Record]] = {}
    for record in records:
        name = (_stem(record), record.fields.get("brand", "").casefold())
        twins = (by_sign[s] for s in sorted(_signs(record)) if s in by_sign and _are_twins(record, by_sign[s][0]))
        nameless = clusters[-1] if clusters and "name" not in record.fields else None
        if (cluster := by_sign.get(name) or nameless or next(twins, None)) is None:
            clusters.append(cluster := [])
        cluster.append(record)
        for sign in (name, *_signs(record)):
            by_sign.setdefault(sign, cluster)
    # Rows that no attribute tells apart are namesakes: as variants, a shopper could not choose between them.
    return [part for rows in clusters for part in ([rows] if _offers_choice(rows) else ([row] for row in rows))]


def _offers_choice(records: list[Record]) -> bool:
    held = (record.fields.get("attributes", {}).items() for record in records)
    return len({repr(sorted(item for item in items if item[0] != "mpn")) for items in held}) > 1


def _shared_name(records: list[Record]) -> str | None:
    """The words of the first name that all the names have."""
    names = [record.fields["name"] for record in records if "name" in record.fields]
    if len(set(names)) < 2:
        return names[0] if names else None
    common = set.intersection(*(set(_words(name)) for name in names))
    kept = " ".join(word for word in names[0].split() if common.issuperset(_words(word)))
    return re.sub(r"(?i)(?:[\s,/|(–—-]|\b(?:size|in)\b)+$|\([^)]*$", "", kept).strip(" ,-") or str(names[0])
