// Removable chips: one for each thing that was read into the query, and one for each selected filter.

import { h } from "../../common/dom.js";
import { lastLevel, money, sentence } from "../../common/format.js";
import { icon } from "../../common/icons.js";
import { shop } from "../site.js";
import { NO_FILTERS, changed, splitAttribute, toggled } from "../state.js";
import { isEnglish, t } from "../texts/texts.js";
import { attributeOf, facetLabel } from "./facets.js";

export const isCorrection = ({ kind }) => kind === "spelling" || kind === "rewrite";

function priceLabel({ min, max }, currency) {
  const [low, high] = [min, max].map((price) => price != null && money(Number(price), currency));
  return low && high ? `${low} – ${high}` : low ? `${t("from")} ${low}` : `${t("upTo")} ${high}`;
}

function attributeLabel(name, { facet_layout }) {
  const facet = facet_layout.find((facet) => attributeOf(facet).toLowerCase() === name.toLowerCase());
  const kind = /^(brand|category|colou?r|size)$/i.test(name) && name.toLowerCase().replace("our", "or");
  return facet ? facetLabel(facet, facet_layout) : kind && !isEnglish() ? t(kind) : sentence(name);
}

/** The server's labels are English. This keeps the shop's or the shopper's words in one, and translates the rest. */
function translated({ id, kind, label }, reply) {
  const [, value] = splitAttribute(id);
  const words = label.replaceAll(" or ", " / ");
  const bounds = (text) =>
    text
      .replace(/^(Under|Up to)/, "≤")
      .replace(/^(Over|At least)/, "≥")
      .replace(" to ", " – ");
  switch (kind) {
    case "price":
    case "measure":
      return bounds(label);
    case "stock":
      return t("inStock");
    case "preference":
      return t(value) ?? value;
    case "exclusion":
      return t("without", words.replace(/^(Without|Not) /, "").replace(/^size/, t("size")));
    case "audience": {
      const who = value
        .split("+")
        .map((one) => t(one) ?? one)
        .join(" / ");
      return label.startsWith("Not ") ? t("without", who) : who;
    }
    case "kind":
      return (
        t("only", t("quoted", label.match(/“(.*)”/)?.[1] ?? "")) + (label.endsWith("stock") ? `, ${t("inStock")}` : "")
      );
    default:
      return words.replace(/^([^:“]+):/, (_, facet) => `${attributeLabel(facet, reply)}:`);
  }
}

/** A chip that only orders the results says so, since the others filter them. */
function labelOf(chip, reply, currency) {
  if (chip.kind === "price" && reply.understood.price) return priceLabel(reply.understood.price, currency);
  const label = isEnglish() ? chip.label : translated(chip, reply);
  if (chip.effect !== "prefers" || chip.kind === "preference") return label;
  return t("prefer", ["brand", "category"].includes(chip.kind) ? label.replace(/^[^:]+: /, "") : label);
}

function removable(label, href, prefers) {
  const attributes = { href, "aria-label": t("remove", label) };
  return h(prefers ? "a.chip.on.prefers" : "a.chip.on", attributes, h("span", label), icon("close"));
}

function filterChips(reply, state, currency) {
  const labels = {
    category: lastLevel,
    brand: String,
    tag: String,
    attribute: (pair) => `${attributeLabel(splitAttribute(pair)[0], reply)}: ${splitAttribute(pair)[1]}`,
    min_price: (min) => priceLabel({ min }, currency),
    max_price: (max) => priceLabel({ max }, currency),
    min_rating: (stars) => t("starsUp", stars),
    in_stock: () => t("inStock"),
  };
  return Object.entries(labels).flatMap(([name, label]) =>
    state.getAll(name).map((value) => removable(label(value), toggled(name, value))),
  );
}

export function chips(reply, state) {
  const currency = reply.results[0]?.product.currency ?? shop.currency;
  const selected = filterChips(reply, state, currency);
  const inferred = reply.understood.chips.filter((chip) => !isCorrection(chip));
  const [filtering, preferring] = [false, true].map((prefers) =>
    inferred
      .filter(({ effect }) => (effect === "prefers") === prefers)
      .map((chip) => removable(labelOf(chip, reply, currency), toggled("ignore", chip.id), prefers)),
  );
  const clear = selected.length > 1 && h("a.clear", { href: changed(NO_FILTERS) }, t("clearFilters"));
  const any = inferred.length + selected.length > 0;
  return (
    any && h("div.row.strip", { role: "group", "aria-label": t("applied") }, selected, filtering, preferring, clear)
  );
}
