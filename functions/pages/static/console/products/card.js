// The pieces that show a product in any of the console's lists.

import { drawing, h, httpUrl } from "../../common/dom.js";
import { lastLevel, money } from "../../common/format.js";
import { api } from "../api.js";
import { tag, view } from "../parts.js";

const LOOKUP_BATCH = 1000;
const ICONS = {
  pin: "M9 4h6l-1 6 3 4H7l3-4zM12 14v6",
  boost: "M12 19V5M6 11l6-6 6 6",
  bury: "M12 5v14M6 13l6 6 6-6",
  hide: "M3 12s3.5-6 9-6 9 6 9 6-3.5 6-9 6-9-6-9-6zM14.5 12a2.5 2.5 0 1 1-5 0 2.5 2.5 0 0 1 5 0zM5 4l14 16",
  move: "M12 3v18M3 12h18M9.5 5.5L12 3l2.5 2.5M9.5 18.5L12 21l2.5-2.5M5.5 9.5L3 12l2.5 2.5M18.5 9.5L21 12l-2.5 2.5",
  add: "M12 5v14M5 12h14",
  close: "M6 6l12 12M18 6L6 18",
  next: "M5 12h14M13 6l6 6-6 6",
  done: "M5 13l4 4L19 7",
  warning: "M12 4l9 16H3zM12 10v4M12 17h.01",
  picture: "M4 5h16v14H4zM4 16l5-5 4 4 2-2 5 5M15.5 9h.01",
  search: "M16 16l5 5M18 11a7 7 0 1 1-14 0 7 7 0 0 1 14 0z",
};

export const icon = (name) => drawing("icon", 24, [ICONS[name]]);

/** A search result's product in the shape that `/catalog` lists them. */
export const cardOf = ({ product, variant }) => ({
  ...product,
  image: variant?.image ?? product.images[0] ?? product.variants.find(({ image }) => image)?.image,
});

export function picture({ image }) {
  const src = httpUrl(image);
  const onerror = ({ target }) => target.replaceWith(icon("picture"));
  const shown = src && h("img", { src, alt: "", loading: "lazy", draggable: "false", onerror });
  return h("span.photo", shown || icon("picture"));
}

export const price = (card) => (card.price == null ? "No price" : money(card.price, card.currency));

export const origin = (card) => [card.brand, card.category && lastLevel(card.category)].filter(Boolean).join(" · ");

export const statusTags = (card) => [
  !card.active && tag("Inactive", "bad"),
  card.hidden && tag(card.hidden === "everywhere" ? "Hidden" : "Hidden in some searches", "bad"),
  card.in_stock === false && tag("Sold out"),
];

export const productLink = (card, parameters) =>
  h("a", { href: view("products", { id: card.id, ...parameters }), draggable: "false" }, card.name);

/** A small picture beside some lines of text. */
export const productLine = (card, ...lines) => h("span.product-line", picture(card), h("span.lines", lines));

/** A Map by id, without the ids that no product has. */
export async function lookUp(ids) {
  const [unique, cards] = [[...new Set(ids)], new Map()];
  for (let at = 0; at < unique.length; at += LOOKUP_BATCH) {
    const { products } = await api("POST", "/catalog/lookup", { ids: unique.slice(at, at + LOOKUP_BATCH) });
    for (const card of products) cards.set(card.id, card);
  }
  return cards;
}

export const listProducts = (parameters) => api("GET", `/catalog/products?${new URLSearchParams(parameters)}`);

/** The change is searchable at once, and outlives imports. */
export const editProduct = (id, fields) => api("PATCH", `/products/${encodeURIComponent(id)}?keep=true`, fields);
