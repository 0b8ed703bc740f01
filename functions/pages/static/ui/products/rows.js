// A titled row of products that scrolls sideways, and the lists that can fill one.

import { h } from "../../common/dom.js";
import { icon } from "../../common/icons.js";
import { t } from "../texts/texts.js";
import { card } from "./card.js";

const TIMEOUT_MS = 15000;

const titled = (title) => (reply) => ({ title: t(title), results: reply.results });

/** Each gives a `title` and `results`. Its name is also the `source` of its clicks. */
export const LISTS = {
  recommendations: (parameters, id, options) =>
    shopseek
      .recommendations({ ...parameters, exclude: id }, options)
      .then((reply) => titled(reply.personalized ? "forYou" : "popularPicks")(reply)),
  trending: (parameters, id, options) =>
    shopseek.trending(parameters, options).then((reply) => ({ title: t("trending"), results: reply.products })),
  similar: (parameters, id, options) => shopseek.similar(id, parameters, options).then(titled("similar")),
  "looks-similar": (parameters, id, options) =>
    shopseek.looksSimilar(id, parameters, options).then(titled("looksSimilar")),
  "bought-together": (parameters, id, options) =>
    shopseek.boughtTogether(id, { ...parameters, top_up: false }, options).then(titled("boughtTogether")),
};

/** A row is an extra, so a list that fails or is late is empty. */
export function fetchList(source, parameters, id) {
  const fetched = LISTS[source](parameters, id, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  return fetched.catch(() => ({ results: [] })).then((list) => ({ ...list, source }));
}

export function productRow({ title, results, source }) {
  if (!results?.length) return null;
  const cards = results.map((result, at) => card(result, { source, position: at + 1 }));
  const list = h("ul.shelf", { onscroll: updateArrows }, cards);
  const arrow = (label, name, step) => {
    const onclick = () =>
      list.scrollBy(step * list.clientWidth * (getComputedStyle(list).direction === "rtl" ? -1 : 1), 0);
    return h("button.plain.directed", { "aria-label": t(label), onclick }, icon(name));
  };
  const [back, forward] = [arrow("previous", "back", -1), arrow("next", "next", 1)];
  const arrows = h("div.arrows", back, forward);

  function updateArrows() {
    const [scrolled, room] = [Math.abs(list.scrollLeft), list.scrollWidth - list.clientWidth];
    arrows.hidden = room < 2;
    back.ariaDisabled = scrolled < 2;
    forward.ariaDisabled = scrolled > room - 2;
  }
  new ResizeObserver(updateArrows).observe(list);
  return h("section.product-row", { "aria-label": title }, h("header", h("h2", title), arrows), list);
}
