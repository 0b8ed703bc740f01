// The facet panel. The reply's `facet_layout` says which facets to draw, in what order, and of what kind each is.

import { h } from "../../common/dom.js";
import { lastLevel, sentence } from "../../common/format.js";
import { icon } from "../../common/icons.js";
import { attributePrefix, changed, go, toggled } from "../state.js";
import { isEnglish, numeral, t } from "../texts/texts.js";
import { priceRange } from "./price.js";

const OPEN_FACETS = 5;
const SHOWN = { size: 12, color: 8, other: 6 };
const same = (one, other) => one.toLowerCase() === other.toLowerCase();
const unfolded = new Map(); // what the shopper has opened or closed, which outlasts a redraw

export const attributeOf = ({ name }) => name.replace(/^attributes\./, "");

/** A size or colour keeps the catalog's name in English, and wherever another facet is of the same kind. */
export function facetLabel(facet, layout) {
  const isOption = facet.kind === "size" || facet.kind === "color";
  const keepsName = isOption && (isEnglish() || layout.filter(({ kind }) => kind === facet.kind).length > 1);
  return facet.label ?? ((!keepsName && t(facet.kind)) || sentence(attributeOf(facet)));
}

const swatchOf = (colour) =>
  /^#[\da-f]{3,8}$/i.test(colour) ? h("i.swatch", { style: { background: colour } }) : h("i.swatch.unknown");

function choice({ value, count }, checked, to, key, swatch) {
  const box = h("input", { type: "checkbox", checked, "data-key": key, onchange: () => go(to) });
  return h("label.choice", box, swatch, h("span", value), h("small", numeral(count)));
}

/** The first few of a long list, and whatever is selected, with a button for the rest. */
function shortened(items, facet) {
  const [key, shown] = [`more:${facet.name}`, SHOWN[facet.kind] ?? SHOWN.other];
  const rest = items.slice(shown).filter((item) => !item.querySelector(":checked, [aria-current]"));
  if (rest.length < 2) return [items];
  const button = h("button.link.more", { "data-key": key, onclick: () => unfold(!unfolded.get(key)) });
  function unfold(all) {
    unfolded.set(key, all);
    for (const item of rest) item.hidden = !all;
    button.textContent = all ? t("showLess") : `${t("showMore")} (${rest.length})`;
    button.setAttribute("aria-expanded", all);
  }
  unfold(unfolded.get(key) ?? false);
  return [items, button];
}

/** A selected value stays in the list even with a count of zero, so that it can be deselected. */
function values(facet, counts, state) {
  const parameter = { brand: "brand", tags: "tag" }[facet.kind] ?? "attribute";
  const prefix = parameter === "attribute" ? attributePrefix(attributeOf(facet)) : "";
  const selected = state.getAll(parameter).filter((text) => same(text.slice(0, prefix.length), prefix));
  const missing = selected.filter((text) => !counts.some(({ value }) => same(prefix + value, text)));
  const all = [...missing.map((text) => ({ value: text.slice(prefix.length), count: 0 })), ...counts];
  const choices = all.map((one) => {
    const on = selected.find((text) => same(text, prefix + one.value));
    const swatch = facet.kind === "color" && swatchOf(one.swatch);
    return choice(one, Boolean(on), toggled(parameter, on ?? prefix + one.value), `${facet.name}:${one.value}`, swatch);
  });
  const [items, more] = shortened(choices, facet);
  return all.length > 0 && [h(`div.values.${facet.kind}-values`, items), more];
}

function categories(facet, counts, state) {
  const chosen = state.get("category") ?? "";
  const parentOf = (path) => path.split(" > ").slice(0, -1).join(" > ");
  const under = (parent) => {
    const children = counts.filter(({ value }) => parentOf(value) === parent);
    const items = children.map(({ value, count }) => {
      const on = same(value, chosen);
      const open = on || children.length === 1 || chosen.startsWith(`${value} > `);
      const href = changed({ category: on ? parentOf(value) || null : value });
      const link = { href, "aria-current": on || null, "data-key": `category:${value}` };
      return h(
        "li",
        h("a.choice", link, h("span", lastLevel(value)), h("small", numeral(count))),
        open && under(value),
      );
    });
    const [shown, more] = shortened(items, { name: `category:${parent}` });
    return items.length > 0 && [h("ul", shown), more];
  };
  return under("");
}

/** Facets of which one value at most is selected: `offered` maps each value to its label. */
const flags = (parameter, offered) => (facet, counts, state) => {
  const choices = offered().map(([value, label]) => {
    const [count, on] = [counts.find((one) => one.value === value)?.count ?? 0, state.get(parameter) === value];
    const to = changed({ [parameter]: on ? null : value });
    return (on || count > 0) && choice({ value: label, count }, on, to, `${parameter}:${value}`);
  });
  return choices.some(Boolean) && choices;
};

const KINDS = {
  category: categories,
  price: (facet, counts, state, { ranges }) => priceRange(ranges.price, state),
  stock: flags("in_stock", () => [["true", t("inStock")]]),
  rating: flags("min_rating", () => ["4", "3"].map((stars) => [stars, t("starsUp", stars)])),
};

export function facetPanel(reply, state) {
  const facets = reply.facet_layout
    .map((facet) => [facet, (KINDS[facet.kind] ?? values)(facet, reply.facets[facet.name] ?? [], state, reply)])
    .filter(([, content]) => content);
  const groups = facets.map(([facet, content], at) => {
    const [label, key] = [facetLabel(facet, reply.facet_layout), `facet:${facet.name}`];
    const body = h("div", { role: "group", "aria-label": label }, content);
    const open = unfolded.get(key) ?? (at < OPEN_FACETS || Boolean(body.querySelector(":checked")));
    const onclick = () => unfolded.set(key, !group.open);
    const group = h("details.facet", { open }, h("summary", { onclick, "data-key": key }, label, icon("down")), body);
    return group;
  });
  return groups.length > 0 && h("div.facets", groups);
}
