// The options of the suggestion list: queries, categories and brands, then products, then a link to all results.

import { h } from "../../common/dom.js";
import { icon } from "../../common/icons.js";
import { aliasesOf, offerOf, price, trackedLink } from "../products/card.js";
import { picture } from "../products/picture.js";
import { loadShop, site, within } from "../site.js";
import { pageUrl } from "../state.js";
import { t } from "../texts/texts.js";

const LIMIT = 10;
const [MIN_PRODUCTS, MAX_PRODUCTS] = [3, 5];
const TOP_UP_WAIT_MS = 300;

function withTypedMarked(text, typed) {
  const at = typed ? text.toLowerCase().indexOf(typed.toLowerCase()) : -1;
  const end = at + typed.length;
  return at < 0 ? text : [text.slice(0, at), h("mark", text.slice(at, end)), text.slice(end)];
}

function textOption({ text, type, source, category }, typed) {
  const state = { category: { category: category ?? text }, brand: { brand: text } }[type];
  const parent = category?.split(" > ").at(-2);
  return h(
    "a",
    { href: pageUrl(state ?? { q: text }), "data-query": state ? null : text },
    icon({ trending: "rising", recent: "recent" }[source] ?? type),
    h("span", withTypedMarked(text, typed)),
    h("small", state ? (parent ?? t(type)) : source === "recent" && t(source)),
  );
}

function productOption({ text, product_id, preview, variant, aliases }, typed, position) {
  const click = { product_id, aliases, source: "autocomplete", position };
  return h(
    "a.suggested",
    trackedLink(site.productUrl(product_id, preview?.url, variant), click),
    picture({ id: product_id, name: text }, preview?.image),
    h("div", h("span", withTypedMarked(text, typed)), preview && price(preview)),
  );
}

/** Autocomplete matches only names, and a boot may be called "Coco". A search, kept out of the log, finds it. */
async function searchedProducts(query) {
  const request = { query, unfinished: true, limit: MAX_PRODUCTS, track: false };
  const reply = await shopseek.search(request).catch(() => null);
  return (reply?.results ?? [])
    .filter(({ relaxed }) => !relaxed)
    .map(({ product, variant }) => ({
      text: product.name,
      product_id: product.id,
      preview: offerOf(product, variant),
      variant,
      aliases: aliasesOf(product),
    }));
}

function optionsFor(suggestions, typed) {
  const texts = suggestions.filter(({ product_id }) => !product_id);
  const products = new Map(suggestions.filter((one) => one.product_id).map((one) => [one.product_id, one]));
  const options = [
    ...texts.slice(0, LIMIT - MAX_PRODUCTS).map((one) => textOption(one, typed)),
    ...[...products.values()].slice(0, MAX_PRODUCTS).map((one, at) => productOption(one, typed, at + 1)),
  ];
  const all = { href: pageUrl({ q: typed }), "data-query": typed };
  if (typed && options.length) options.push(h("a.see-all.directed", all, h("span", t("seeAll", typed)), icon("next")));
  return options;
}

/** Yields the options, and again if more products come late. Yields null if Shopseek does not answer. */
export async function* fetchOptions(text, isWanted) {
  const asked = shopseek.autocomplete(text, { limit: LIMIT, previews: true }).catch(() => null);
  const [reply] = await Promise.all([asked, loadShop()]);
  if (!reply) return yield null;
  const [{ suggestions }, typed] = [reply, text.trim()];
  const few = suggestions.filter(({ product_id }) => product_id).length < MIN_PRODUCTS;
  const searched = few && typed.length > 1 && isWanted() ? searchedProducts(text) : [];
  if (!(await within(TOP_UP_WAIT_MS, searched))) yield optionsFor(suggestions, typed);
  yield optionsFor([...suggestions, ...(await searched)], typed);
}
