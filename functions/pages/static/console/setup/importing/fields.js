// Product fields in a merchant's words.

import { h } from "../../../common/dom.js";
import { sentence } from "../../../common/format.js";

const ATTRIBUTE = "attributes.";
const GROUPS = {
  Basics: {
    name: "Name",
    description: "Description",
    price: "Price",
    images: "Picture",
    url: "Link",
    category: "Category",
    subcategory: "Subcategory",
    brand: "Brand",
    tags: "Tags",
    features: "Features",
    in_stock: "In stock",
    active: "Published",
  },
  Identifiers: {
    id: "Product id",
    sku: "SKU",
    gtin: "Barcode",
    handle: "URL handle",
    group_id: "Variant group",
    variant_id: "Variant id",
  },
  Prices: {
    original_price: "Price before discount",
    sale_price: "Sale price",
    sale_from: "Sale starts",
    sale_until: "Sale ends",
    sale_period: "Sale period",
    currency: "Currency",
  },
  "Never shown to shoppers": {
    cost: "Cost",
    margin: "Margin",
    vendor_id: "Supplier",
    stock_quantity: "Stock count",
    units_sold: "Units sold",
    conversion_rate: "Conversion rate",
    boost: "Boost",
    seasonal_boost: "Seasonal boost",
  },
};
const LABELS = new Map([
  ...Object.values(GROUPS).flatMap(Object.entries),
  ...Object.entries({ ignore: "Ignore", created_at: "Date added", tracker: "Stock tracking", policy: "Stock policy" }),
]);

/** A platform's own field is often its column's name run together, which reads better as the `column` itself. */
export function fieldLabel(field, column = "") {
  if (field.startsWith(ATTRIBUTE)) return `Attribute: ${field.slice(ATTRIBUTE.length)}`;
  return LABELS.get(field) ?? sentence(column.toLowerCase().replace(/[\W_]/g, "") === field ? column : field);
}

/** The choices for a column. `guessed` may be a platform's own field, which only the importer can choose. */
export function fieldOptions(column, guessed, fields) {
  const option = (value) => h("option", { value }, fieldLabel(value, column));
  const grouped = Object.entries(GROUPS).map(([label, group]) => [label, Object.keys(group)]);
  const others = fields.filter((field) => !grouped.some(([, group]) => group.includes(field)));
  const first = new Set(["ignore", ATTRIBUTE + column.toLowerCase().replaceAll("=", " ").trim(), guessed]);
  return [
    [...first].filter((field) => !fields.includes(field)).map(option),
    [...grouped, ["Other", others]].map(([label, group]) => h("optgroup", { label }, group.map(option))),
  ];
}
