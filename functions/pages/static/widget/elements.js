// <shopseek-recommendations> and <shopseek-trending>: a row of products anywhere on a page.
//
// A row has a fixed height from the start, so the page does not move when products arrive. One that turns out to be
// empty gives its room back only while it is off the screen.

import { fill, h } from "../common/dom.js";
import { skeletons } from "../ui/products/card.js";
import { LISTS, fetchList, productRow } from "../ui/products/rows.js";
import { loadShop } from "../ui/site.js";
import { createSurface } from "./surface.js";

const PARAMETERS = ["limit", "category", "brand", "window"];

class Row extends HTMLElement {
  static observedAttributes = ["type", "product", "heading", ...PARAMETERS];
  #surface = createSurface(this);
  #offScreen = new IntersectionObserver((seen) => seen.at(-1).isIntersecting || this.#collapse(true));
  #timer;

  connectedCallback() {
    this.#surface.root.classList.add("in-page");
    this.attributeChangedCallback();
  }

  attributeChangedCallback() {
    clearTimeout(this.#timer);
    if (this.isConnected) this.#timer = setTimeout(() => this.#draw());
  }

  #collapse(hidden) {
    this.#offScreen.disconnect();
    this.#surface.root.hidden = hidden;
  }

  async #draw() {
    const [{ root, refresh }, mine] = [this.#surface, this.#timer];
    const product = this.getAttribute("product");
    const source = this.source ?? this.getAttribute("type") ?? (product ? "similar" : "recommendations");
    const known = Object.hasOwn(LISTS, source);
    if (!known) console.warn(`Shopseek: type must be one of ${Object.keys(LISTS).join(", ")}, not`, source);
    const parameters = Object.fromEntries(PARAMETERS.map((name) => [name, this.getAttribute(name)]));

    this.#offScreen.disconnect();
    fill(root, h("div.shelf.waiting", skeletons(6)));
    await loadShop();
    refresh();
    const list = known && (await fetchList(source, { ...parameters, limit: parameters.limit ?? 12 }, product));
    if (mine !== this.#timer) return;
    const row = productRow({ ...list, title: this.getAttribute("heading") ?? list.title });
    fill(root, row);
    if (row) this.#collapse(false);
    else this.#offScreen.observe(this);
  }
}

export function defineElements() {
  customElements.define("shopseek-recommendations", Row);
  customElements.define(
    "shopseek-trending",
    class extends Row {
      source = "trending";
    },
  );
}
