// The layer's results, with more on demand. `page` in the URL is how many pages are shown.

import { fill, h } from "../common/dom.js";
import { fetchResults } from "../ui/results/searching.js";
import { cardsOf, resultsView } from "../ui/results/view.js";
import { MAX_RESULT_DEPTH, PAGE_SIZE, changed, requestOf } from "../ui/state.js";
import { t } from "../ui/texts/texts.js";
import { rememberReplies } from "./history.js";

const MAX_PAGES_FROM_URL = 8;
const TIMEOUT_MS = 15000;

export const fetchPage = (state, page, timeout = TIMEOUT_MS) =>
  fetchResults(state, { page, auto_facets: page === 1 }, { signal: AbortSignal.timeout(timeout) });

export async function fetchPages(state) {
  const first = await fetchPage(state, 1);
  const length = Math.min(requestOf(state).page, MAX_PAGES_FROM_URL, Math.ceil(first.total / PAGE_SIZE)) - 1;
  return [first, ...(await Promise.all(Array.from({ length }, (_, at) => fetchPage(state, at + 2))))];
}

export function listingView(shown, state) {
  const [grid, pager, replies, seen] = [h("ul.grid"), h("div.pager"), [], new Set()];

  /** A click between two pages can move a product from one to the other. It is shown once. */
  function add(reply) {
    const ids = reply.results.map(({ product }) => product.id);
    const cards = cardsOf(reply, state).filter((_, at) => !seen.has(ids[at]) && seen.add(ids[at]));
    replies.push(reply);
    grid.append(...cards);
    const more = replies.length * PAGE_SIZE < Math.min(reply.total, MAX_RESULT_DEPTH);
    const progress = h("div.progress", { style: { "--share": seen.size / reply.total } });
    const button = h("button.button", { onclick: () => loadMore(button) }, t("moreResults"));
    fill(pager, more && [h("p.muted", t("outOf", seen.size, reply.total)), progress, button]);
    return cards;
  }

  async function loadMore(button) {
    if (button.ariaBusy === "true") return;
    button.ariaBusy = "true";
    const from = location.href;
    const reply = await fetchPage(state, replies.length + 1).catch(() => null);
    button.ariaBusy = "false";
    if (location.href !== from || !grid.isConnected) return;
    if (!reply) return fill(button, `${t("failed")}. ${t("tryAgain")}`);
    add(reply)[0]?.querySelector("a").focus({ preventScroll: true });
    rememberReplies(replies, changed({ page: replies.length }));
  }

  shown.forEach(add);
  return resultsView(shown[0], state, { grid, pager });
}
