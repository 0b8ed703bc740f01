import { h, highlighted } from "../../common/dom.js";
import { money } from "../../common/format.js";
import { site } from "../site.js";
import { numeral, t } from "../texts/texts.js";
import { picture } from "./picture.js";

const discount = ({ price, original_price }) =>
  price != null && original_price > price ? 1 - price / original_price : 0;

/** What to show of a product: the price, picture and link of `variant`, where it has them. */
export function offerOf(product, variant) {
  const { price, original_price } = variant?.price == null ? product : variant;
  const others = product.variants.map((other) => other.price ?? product.price ?? price);
  return {
    price,
    original_price,
    price_varies: Math.max(...others) > price && Math.min(...others) >= price,
    currency: product.currency,
    image: variant?.image ?? product.images[0] ?? product.variants.find((other) => other.image)?.image,
    url: variant?.url ?? product.url,
    in_stock: variant?.in_stock ?? product.in_stock,
  };
}

export function price(offer) {
  if (offer.price == null) return null;
  return h(
    "p.price",
    offer.price_varies && h("small.muted", t("from"), " "),
    h("b", money(offer.price, offer.currency)),
    discount(offer) > 0 && h("s", h("span.unseen", ` ${t("was")} `), money(offer.original_price, offer.currency)),
  );
}

export function rating({ rating, review_count }) {
  if (!rating) return null;
  return h(
    "p.rating",
    h("span", { role: "img", "aria-label": t("outOf", rating, 5) }, h("span.star", "★ "), numeral(rating)),
    review_count ? ` (${numeral(review_count)})` : null,
  );
}

function badges(offer, pinned, top) {
  const off = Math.round(100 * discount(offer));
  return h(
    "div.badges",
    (pinned || top) && h("span.badge.top", t(pinned ? "featured" : "topMatch")),
    offer.in_stock === false ? h("span.badge", t("outOfStock")) : off > 0 && h("span.badge.sale", `−${off}%`),
  );
}

/** The other names by which a cart may know the product. */
export const aliasesOf = ({ handle, sku, variants }) => [handle, sku, ...variants.flatMap(({ id, sku }) => [id, sku])];

/** The attributes of a link that reports its clicks, a middle click included. */
export function trackedLink(href, click) {
  const onclick = () => shopseek.track("click", click);
  return { href, onclick, onauxclick: ({ button }) => button === 1 && onclick() };
}

/** `click` holds the click event's fields for where the card was shown, such as `source` and `position`. */
export function card(result, click, top = false) {
  const { product } = result;
  const offer = offerOf(product, result.variant);
  const aliases = aliasesOf(product);
  const link = trackedLink(site.productUrl(product.id, offer.url, result.variant), {
    product_id: product.id,
    aliases,
    ...click,
  });
  const why = click.query_id ? "Why this result" : "Why this";
  return h(
    "li.card",
    picture(product, offer.image),
    product.brand && h("p.brand", product.brand),
    h(
      "h3",
      h("a", { ...link, "data-key": `product:${product.id}` }, highlighted(product.name, result.highlights?.name)),
    ),
    badges(offer, result.pinned, top),
    rating(product),
    price(offer),
    site.explains && result.reason && h("details", h("summary", why), h("p", result.reason)),
  );
}

export const skeletons = (count) => Array.from({ length: count }, () => h("div.skeleton"));
