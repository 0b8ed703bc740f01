// A dialog that picks a product by its name, and optionally a brand, category or tag.

import { fill, h, requestSequence } from "../../common/dom.js";
import { api } from "../api.js";
import { icon } from "../icons.js";
import { listProducts, origin, price, productLine, statusTags } from "./card.js";

const [DEBOUNCE_MS, PRODUCTS, GROUPS] = [150, 12, 3];
export const GROUP_NAMES = { brand: "Brand", category: "Category", tags: "Tag" };

async function groupsNamed(query) {
  const search = { query, unfinished: true, limit: 0, facets: Object.keys(GROUP_NAMES), track: false };
  const { facets } = await api("POST", "/search", search);
  return Object.entries(facets).flatMap(([kind, values]) =>
    values
      .filter(({ value }) => value.toLowerCase().includes(query.trim().toLowerCase()))
      .slice(0, GROUPS)
      .map(({ value }) => ({ kind, value })),
  );
}

/** Resolves to `{ kind, value, card }`, where `kind` is `products` or a key of `GROUP_NAMES`; or to null. */
export function pick(title, { groups = false } = {}) {
  const nextRequest = requestSequence();
  let [picked, timer] = [null, null];

  function choice(selector, chosen, ...content) {
    function onclick() {
      picked = chosen;
      dialog.close();
    }
    return h(selector, { type: "button", onclick }, content);
  }

  const groupChoice = (group) => choice("button.chip", group, `${GROUP_NAMES[group.kind]}: ${group.value}`);
  const productChoice = (card) =>
    choice(
      "button.choice",
      { kind: "products", value: card.id, card },
      productLine(card, h("b", card.name), h("span.muted", [price(card), origin(card)].filter(Boolean).join(" · "))),
      statusTags(card),
    );

  async function search(isNewest) {
    const q = input.value;
    try {
      const requests = [listProducts({ q, show: "active", limit: PRODUCTS }), groups ? groupsNamed(q) : []];
      const [{ products }, named] = await Promise.all(requests);
      if (!isNewest()) return;
      fill(
        choices,
        named.length > 0 && h("div.row", named.map(groupChoice)),
        products.length ? products.map(productChoice) : h("p.muted", { role: "status" }, "No active product matches."),
      );
    } catch (error) {
      if (isNewest()) fill(choices, h("p.problem", { role: "alert" }, error.message));
    }
  }

  function oninput() {
    clearTimeout(timer);
    timer = setTimeout(search, DEBOUNCE_MS, nextRequest());
  }

  function onkeydown(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const stops = [input, ...choices.querySelectorAll("button")];
    stops[stops.indexOf(document.activeElement) + step]?.focus();
  }

  const label = groups ? "Product, brand, category or tag" : "Product name or SKU";
  const input = h("input", { type: "search", maxlength: 500, placeholder: label, "aria-label": label, oninput });
  const choices = h("div.choices");
  const close = h("button.plain", { "aria-label": "Close", onclick: () => dialog.close() }, icon("close"));
  const dialog = h(
    "dialog.picker",
    { "aria-label": title, onkeydown },
    h("div.row.spread", h("h2", title), close),
    input,
    choices,
  );
  document.body.append(dialog);
  dialog.showModal();
  input.focus();
  search(nextRequest());
  addEventListener("hashchange", () => dialog.close(), { once: true });
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(picked);
    }),
  );
}
