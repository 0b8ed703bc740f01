// The facet panel, and the chips for the selected filters.

import { h } from "../common/dom.js";
import { lastLevel, money, number, sentence } from "../common/format.js";
import { icon } from "../common/icons.js";
import { amount, changed, go, splitAttribute, toggled } from "./state.js";

const SHOWN = 6;
const NUMERIC = new Intl.Collator(undefined, { numeric: true });
const same = (one, other) => one.toLowerCase() === other.toLowerCase();
const group = (title, ...content) => h("fieldset", h("legend", title), content);

function choice(label, count, checked, to, key) {
  const box = h("input", { type: "checkbox", checked, "data-key": key, onchange: () => go(to) });
  return h("label.choice", box, h("span", label), h("small", number(count)));
}

/** A selected value stays in the list even with a count of zero, so that it can be deselected. */
function values(title, counts, state, parameter, prefix = "") {
  const selected = state.getAll(parameter).filter((text) => text.startsWith(prefix));
  const missing = selected.filter((text) => !counts.some(({ value }) => same(prefix + value, text)));
  const all = [...missing.map((text) => ({ value: text.slice(prefix.length), count: 0 })), ...counts];
  if (all.length < 2 && !selected.length) return null;
  if (all.every(({ value }) => /^\d/.test(value))) all.sort((a, b) => NUMERIC.compare(a.value, b.value));
  const choices = all.map(({ value, count }) => {
    const on = selected.find((text) => same(text, prefix + value));
    return choice(
      value,
      count,
      Boolean(on),
      toggled(parameter, on ?? prefix + value),
      `${parameter}:${prefix}${value}`,
    );
  });
  const rest = choices.length > SHOWN + 1 ? choices.splice(SHOWN) : [];
  const open = rest.some((label) => label.querySelector(":checked"));
  return group(title, choices, rest.length > 0 && h("details", { open }, h("summary", `${rest.length} more`), rest));
}

function categories(counts, chosen) {
  const parentOf = (path) => path.split(" > ").slice(0, -1).join(" > ");
  const under = (parent) => {
    const children = counts.filter(({ value }) => parentOf(value) === parent);
    const items = children.map(({ value, count }) => {
      const on = same(value, chosen);
      const open = on || children.length === 1 || chosen.startsWith(`${value} > `);
      const href = changed({ category: on ? parentOf(value) || null : value });
      const link = { href, "aria-current": on || null, "data-key": `category:${value}` };
      return h("li", h("a.choice", link, h("span", lastLevel(value)), h("small", number(count))), open && under(value));
    });
    return items.length > 0 && h("ul", items);
  };
  return counts.length > 0 && group("Category", under(""));
}

function priceRange(range, state) {
  const bound = (name, label, hint) =>
    h("input", {
      name,
      type: "number",
      min: 0,
      step: "any",
      "aria-label": label,
      "data-key": name,
      placeholder: hint,
      value: amount(state, name),
    });
  const onsubmit = (event) => {
    event.preventDefault();
    go(changed(Object.fromEntries([...new FormData(event.target)].map(([name, value]) => [name, value || null]))));
  };
  const form = h(
    "form.range",
    { onsubmit },
    bound("min_price", "Lowest price", Math.floor(range.min)),
    "–",
    bound("max_price", "Highest price", Math.ceil(range.max)),
    h("button.button", { "aria-label": "Apply the price range", "data-key": "price" }, icon("next")),
  );
  return group("Price", form);
}

function conditions(facets, state) {
  const flag = (label, facet, value, name) => {
    const [count, on] = [facets[facet].find((found) => found.value === value)?.count ?? 0, state.get(name) === value];
    return (on || count > 0) && choice(label, count, on, changed({ [name]: on ? null : value }), name);
  };
  const flags = [flag("In stock", "in_stock", "true", "in_stock"), flag("4 stars and up", "rating", "4", "min_rating")];
  return flags.some(Boolean) && group("Show only", flags);
}

export function filterPanel({ facets, ranges }, state) {
  const attributes = Object.keys(facets).filter((name) => name.startsWith("attributes."));
  return h(
    "aside.filters",
    { id: "filters", "aria-label": "Filters" },
    categories(facets.category, state.get("category") ?? ""),
    ranges.price && priceRange(ranges.price, state),
    values("Brand", facets.brand, state, "brand"),
    attributes.map((facet) => {
      const name = facet.slice("attributes.".length);
      return values(sentence(name), facets[facet], state, "attribute", `${name}:`);
    }),
    conditions(facets, state),
  );
}

/** A chip that only orders the results says so, since the others filter them. */
export function removable(label, href, prefers = false) {
  const attributes = { href, "aria-label": `Remove ${label}${prefers ? ", which is only preferred" : ""}` };
  return h(prefers ? "a.chip.on.prefers" : "a.chip.on", attributes, label, icon("close"));
}

export function selectedFilterChips(state, currency) {
  const labels = {
    category: lastLevel,
    brand: (brand) => brand,
    attribute: (pair) => sentence(splitAttribute(pair).join(": ")),
    min_price: (price) => `From ${money(Number(price), currency)}`,
    max_price: (price) => `Up to ${money(Number(price), currency)}`,
    min_rating: (stars) => `${stars} stars and up`,
    in_stock: () => "In stock",
  };
  return Object.entries(labels).flatMap(([name, label]) =>
    state.getAll(name).map((value) => removable(label(value), toggled(name, value))),
  );
}
