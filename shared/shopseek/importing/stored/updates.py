"""Applies a row of an update to a stored product: only what the row states changes.

A row that names a variant changes that variant, and the product's price and stock then follow from its variants.
"""

from collections.abc import Collection, Iterator
from typing import Any

from ...model.product import Product
from ...model.sale import PRICE_FIELDS
from ..records.ids import base_id
from ..records.prices import repriced
from ..records.record import Record
from ..records.variants import any_in_stock, cheapest

Fields = dict[str, Any]

_OFFER = {"pricing", "in_stock", "stock_quantity", "cost", "margin", "sku", "gtin"}
_NEVER_COPIED = {"id", *PRICE_FIELDS, "variants", "attributes", "shop_platform"}
_OF_THE_ROW = {
    "name",
    "images",
    "url",
    "handle",
    "active",
    "attributes",
}  # a variant's row does not speak for its product


def product_keys(product: Product) -> Iterator[str]:
    """What an update may call a product."""
    yield f"id:{product.id}"
    yield from (f"{name}:{code}" for name in ("sku", "handle", "gtin") if (code := getattr(product, name)))
    for variant in product.variants:
        codes = {"variant": variant.id, "sku": variant.sku, "gtin": variant.gtin}
        yield from (f"{name}:{code}" for name, code in codes.items() if code)


def row_keys(record: Record) -> list[str]:
    """The `product_keys` that a row may mean, best first. An `id` column may hold a variant's id or a SKU."""
    fields = record.fields
    id, sku = fields.get("id"), fields.get("sku")
    by_id = [("variant", id), ("id", id)] if record.is_variant else [("id", id), ("variant", id)]
    by_sku = [("sku", sku), ("id", sku)]
    keys = [*by_sku, *by_id] if id == sku else [*by_id, *by_sku, ("sku", id)]
    keys += [("variant", fields.get("variant_id")), ("handle", fields.get("handle")), ("id", fields.get("handle"))]
    if not id and not sku:
        keys += [("gtin", fields.get("gtin")), ("id", base_id(record) if fields.get("name") else None)]
    return list(dict.fromkeys(f"{kind}:{code}" for kind, code in keys if code))


class Update:
    """One product while rows are applied to it."""

    def __init__(self, product: Product) -> None:
        self.fields: Fields = product.model_dump(exclude_defaults=True)
        # What a variant with no price or stock of its own takes from its product.
        self.fields["inherited"] = {name: self.fields.get(name) for name in (*PRICE_FIELDS, "in_stock")}
        self.unmatched: list[str] = []  # variants of the latest row that the product does not have

    def apply(self, record: Record, columns: Collection[str]) -> None:
        """`columns` are the fields that the row's file has. Raises `ValueError` where applying it would be a guess."""
        fields, self.unmatched = self.fields, []
        row, variants = _stated(record.fields, columns, fields), fields.get("variants", [])
        if not variants and len(row.get("variants", ())) == 1:  # Shopify's JSON gives every product a variant
            row |= {name: value for name, value in row.pop("variants")[0].items() if name in _OFFER}
        names_product = fields["id"] == row.get("id") != row.get("sku")
        if "variants" in row:
            self._change_variants(row)
        elif (variant := self._variant(row, record.options if names_product else {})) is not None:
            _change_variant(variant, row, fields["inherited"])
            is_whole = names_product or (len(variants) == 1 and variant.get("sku", "") == fields.get("sku"))
            own = _OF_THE_ROW if not is_whole else {"images", "url"} if "variant_id" in row else set()
            self._copy(row, but=_OFFER | own)
            self._follow_variants()
        elif variants and (row.get("variant_id") or row.get("sku") not in (None, fields.get("sku"), fields["id"])):
            raise ValueError(f"the product has no variant {row.get('variant_id') or row['sku']!r}")
        else:
            self._change_whole(row)

    def _change_variants(self, row: Fields) -> None:
        inherited, variants = self.fields["inherited"], self.fields.get("variants", [])
        if variants and row.get("pricing") and any("price" not in variant for variant in variants):
            inherited |= repriced(inherited, row["pricing"])
            variants[0]["restated"] = True
        if variants and "in_stock" in row and all("in_stock" not in variant for variant in row["variants"]):
            inherited["in_stock"], variants[0]["restated"] = row["in_stock"], True
        for given in row["variants"]:
            if (variant := self._variant(given, given.get("attributes", {}))) is not None:
                _change_variant(variant, given, inherited)
            else:
                self.unmatched.append(given.get("sku") or given.get("id") or str(given.get("attributes")))
        self._copy(row, but=_OFFER)
        if variants:
            self._follow_variants()

    def _variant(self, row: Fields, options: Fields) -> Fields | None:
        variants: list[Fields] = self.fields.get("variants", [])
        own_id = None if row.get("id") == self.fields["id"] else row.get("id")
        codes = [("id", row.get("variant_id")), ("id", own_id), ("sku", row.get("sku")), ("sku", own_id)]
        codes += [] if row.get("id") or row.get("sku") else [("gtin", row.get("gtin"))]
        for name, code in codes:
            if code and len(found := [variant for variant in variants if variant.get(name) == code]) == 1:
                return found[0]
        chosen = set(map(str, options.values()))
        found = [one for one in variants if chosen and chosen == set(map(str, one.get("attributes", {}).values()))]
        return found[0] if len(found) == 1 else None

    def _change_whole(self, row: Fields) -> None:
        fields, variants = self.fields, self.fields.get("variants", [])
        if stated := row.get("pricing"):
            prices = repriced(fields, stated)
            dated = [variant for variant in variants if variant.get("sale")]
            restated = [repriced(variant, stated) for variant in dated]
            if _differ(fields, prices) or ("price" not in stated and any(map(_differ, dated, restated))):
                if len({variant.get("price", fields.get("price")) for variant in variants}) > 1:
                    raise ValueError("its variants differ in price; give each one's id or SKU")
                for offer in (fields, *(variant for variant in variants if "price" in variant)):
                    offer |= prices
                for variant, own in zip(dated, restated, strict=True):
                    variant |= own
                fields["inherited"] |= prices
        if "in_stock" in row and row["in_stock"] != (any_in_stock(variants) is not False):
            for variant in variants:
                variant["in_stock"] = row["in_stock"]
        fields["inherited"]["in_stock"] = row.get("in_stock", fields["inherited"]["in_stock"])
        self._copy(row, but={"sku"} if row.get("sku") == row.get("id") else ())

    def _copy(self, row: Fields, *, but: Collection[str]) -> None:
        self.fields |= {name: value for name, value in row.items() if name not in _NEVER_COPIED and name not in but}
        if "attributes" not in but:
            options = {name for variant in self.fields.get("variants", []) for name in variant.get("attributes", {})}
            given = {name: value for name, value in row.get("attributes", {}).items() if name not in options}
            self.fields["attributes"] = self.fields.get("attributes", {}) | given

    def _follow_variants(self) -> None:
        fields, variants = self.fields, self.fields["variants"]
        own = {name: fields["inherited"][name] for name in PRICE_FIELDS}
        stock = {"in_stock": fields["inherited"]["in_stock"]}
        offers = [stock | ({} if "price" in variant else own) | variant for variant in variants]
        if any(variant.get("restated") for variant in variants):
            dated = any(offer.get("sale") for offer in offers) and any("price" in variant for variant in variants)
            lowest, stocked = cheapest(offers), any_in_stock(offers)
            for variant, offer in zip(variants, offers, strict=True):  # what they inherited is about to change
                if dated or offer.get("price") != lowest.get("price"):
                    variant |= {name: offer[name] for name in own if offer.get(name) is not None}
                if offer["in_stock"] is False and stocked is not False:
                    variant["in_stock"] = False
            fields |= {name: lowest.get(name) for name in own} | {"in_stock": stocked}
        lead = cheapest(offers) or offers[0]
        fields |= {name: lead[name] for name in ("cost", "margin") if name in lead}
        if all("stock_quantity" in variant for variant in variants):  # a variant's own count is not stored
            fields["stock_quantity"] = sum(max(0, variant["stock_quantity"]) for variant in variants)


def _differ(offer: Fields, prices: Fields) -> bool:
    return any(offer.get(name) != value for name, value in prices.items())


def _change_variant(variant: Fields, row: Fields, inherited: Fields) -> None:
    variant |= {name: row[name] for name in {*_OFFER, "url", "image"} if name in row and name != "pricing"}
    if row.get("images") and "image" not in row:
        variant["image"] = row["images"][0]
    options = variant.get("attributes", {})
    options |= {name: value for name, value in row.get("attributes", {}).items() if name in options}
    if row.get("active") is False:  # a variant has no status of its own
        variant["in_stock"] = False
    if stated := row.get("pricing"):
        variant |= repriced(variant if "price" in variant else inherited, stated)
    if stated or "in_stock" in row or row.get("active") is False:
        variant["restated"] = True


def _stated(fields: Fields, columns: Collection[str], stored: Fields) -> Fields:
    """Without what a plain import derives from one column for another, such as tags from categories."""
    row = {name: value for name, value in fields.items() if value not in (None, [], {})}
    for name in {"tags", "features", "images", "handle"}.difference(columns):
        row.pop(name, None)
    if row.get("handle") == stored["id"]:  # it only says which product is meant
        del row["handle"]
    if "description" in row and "description" not in columns and "description" in stored:  # it is the short one
        features: list[str] = row.get("features") or stored.get("features") or []
        row["features"] = list(dict.fromkeys([*features, row.pop("description")]))
    if "category" in row and "subcategory" in columns and "category" not in columns and "category" in stored:
        row["category"] = f"{stored['category'].partition(' > ')[0]} > {row['category']}"
    return row
