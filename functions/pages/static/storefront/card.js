import { h, highlighted } from "../common/dom.js";
import { counted, money, number } from "../common/format.js";
import { picture } from "./picture.js";
import { pageUrl } from "./state.js";

const onSale = (product) => product.price != null && product.original_price > product.price;

export function price(product) {
  if (product.price == null) return null;
  const was = onSale(product) && h("s", h("span.unseen", "Was "), money(product.original_price, product.currency));
  const varies = product.variants?.some((variant) => variant.price > product.price);
  return h("p.price", varies && h("small.muted", "from"), h("b", money(product.price, product.currency)), was);
}

export function rating({ rating, review_count }) {
  if (!rating) return null;
  return h(
    "p.rating",
    h("span.star", { "aria-hidden": true }, "★ "),
    number(rating, 1),
    h("span.unseen", " out of 5"),
    review_count ? ` · ${counted(review_count, "review")}` : null,
  );
}

function badges({ product, variant, pinned }, top) {
  const soldOut = (variant ?? product).in_stock === false;
  const off = onSale(product) ? Math.round(100 * (1 - product.price / product.original_price)) : 0;
  return h(
    "div.badges",
    pinned ? h("span.badge.top", "Featured") : top && h("span.badge.top", "Top match"),
    soldOut ? h("span.badge", "Out of stock") : off > 0 && h("span.badge.sale", `${off}% off`),
  );
}

/** `click` holds the click event's fields for where the card was shown, such as `source` and `position`. */
export function card(result, click, { top = false, why = "Why this result" } = {}) {
  const { product } = result;
  const onclick = () => shopseek.track("click", { product_id: product.id, ...click });
  const link = { href: pageUrl({ product: product.id }), onclick, onauxclick: (e) => e.button === 1 && onclick() };
  return h(
    "li.card",
    picture(product, result.variant?.image ?? undefined),
    product.brand && h("p.brand", product.brand),
    h("h3", h("a", link, highlighted(product.name, result.highlights?.name))),
    badges(result, top),
    rating(product),
    price(product),
    result.reason && h("details", h("summary", why), h("p", result.reason)),
  );
}

export function productRow(title, results, source) {
  const cards = results?.map((result, at) => card(result, { source, position: at + 1 }, { why: "Why this" }));
  return cards?.length > 0 && h("section.page-section", { "aria-label": title }, h("h2", title), h("ul.grid", cards));
}
