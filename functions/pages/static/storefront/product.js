import { fill, h, toast, webAddress } from "../common/dom.js";
import { sentence } from "../common/format.js";
import { price, rating, shelf } from "./card.js";
import { demo } from "./demo.js";
import { picture } from "./picture.js";
import { address } from "./state.js";

const SHELF = { limit: 6 };

function crumbs(category) {
  const levels = category?.split(" > ") ?? [];
  const link = (level, at) => h("a", { href: address({ category: levels.slice(0, at + 1).join(" > ") }) }, level);
  return h("nav.crumbs.row", { "aria-label": "Breadcrumb" }, h("a", { href: "/" }, "Home"), levels.map(link));
}

function gallery(product) {
  const large = h("div", picture(product));
  const thumbnail = (image, at) =>
    h(
      "button",
      { "aria-label": `Picture ${at + 1}`, onclick: () => fill(large, picture(product, image)) },
      picture(product, image),
    );
  return h(
    "div.stack",
    large,
    product.images.length > 1 && h("div.thumbnails.row", product.images.slice(0, 8).map(thumbnail)),
  );
}

function specifications(product) {
  const values = new Map();
  for (const [name, value] of [product, ...product.variants].flatMap(({ attributes }) => Object.entries(attributes))) {
    const shown = [value].flat().map((one) => (typeof one === "boolean" ? (one ? "Yes" : "No") : one));
    values.set(name, new Set([...(values.get(name) ?? []), ...shown]));
  }
  const rows = [...values].map(([name, all]) => h("div", h("dt", sentence(name)), h("dd", [...all].join(", "))));
  return rows.length > 0 && h("dl.specifications", rows);
}

/** There is no checkout here: a real product links to its own page, and the demo's cart only records the event. */
function action(product) {
  const href = webAddress(product.url);
  if (href) return h("a.button.primary", { href }, "View in the shop");
  const onclick = () => {
    shopseek.track("cart", { product_id: product.id, price: product.price, quantity: 1 });
    toast("Added. The demo has no checkout, but it learns from this.");
  };
  return (
    demo.shoppers.length > 0 &&
    h("button.button.primary", { onclick, disabled: product.in_stock === false }, "Add to cart")
  );
}

export async function productPage(state) {
  const id = state.get("product");
  const optional = (asked) => asked.then((reply) => reply.results).catch(() => []);
  const product = await shopseek.product(id);
  const [similar, together, lookalikes] = await Promise.all([
    optional(shopseek.similar(id, SHELF)),
    optional(shopseek.boughtTogether(id, SHELF)),
    product.images.length ? optional(shopseek.looksSimilar(id, SHELF)) : [],
  ]);
  shopseek.track("view", { product_id: id });
  const details = h(
    "div.stack",
    h(
      "div",
      product.brand && h("a.brand", { href: address({ brand: product.brand }) }, product.brand),
      h("h1", product.name),
      rating(product),
    ),
    price(product),
    product.description && h("p.description", product.description),
    product.features.length > 0 &&
      h(
        "ul.features",
        product.features.map((feature) => h("li", feature)),
      ),
    h("div.row", action(product), product.in_stock === false && h("span.muted", "Out of stock")),
    specifications(product),
  );
  const content = [
    crumbs(product.category),
    h("article.product", gallery(product), details),
    shelf("Often bought together", together, "bought-together"),
    shelf("Similar products", similar, "similar"),
    shelf("Looks similar", lookalikes, "looks-similar"),
  ];
  return { title: product.name, content };
}
