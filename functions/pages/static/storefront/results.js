import { h } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { fetchResults, photoOf, redirectOf } from "../ui/results/searching.js";
import { cardsOf, missingPhotoView, resultsView } from "../ui/results/view.js";
import { shop } from "../ui/site.js";
import { MAX_RESULT_DEPTH, PAGE_SIZE, changed } from "../ui/state.js";
import { conversationPanel, turnOf } from "./conversation.js";

function pages({ page, total }) {
  const last = Math.ceil(Math.min(total, MAX_RESULT_DEPTH) / PAGE_SIZE);
  const near = [...new Set([1, page - 1, page, page + 1, last])].filter((n) => n >= 1 && n <= last);
  const link = (n, at) => [
    n - near[at - 1] > 1 && h("span", "…"),
    h(
      n === page ? "a.button.primary" : "a.button",
      { href: changed({ page: n }), "aria-label": `Page ${n}`, "aria-current": n === page ? "page" : null },
      n,
    ),
  ];
  const next =
    page < last && h("a.button", { href: changed({ page: page + 1 }), "aria-label": "Next page" }, icon("next"));
  return last > 1 && h("nav.pages.row", { "aria-label": "Pages" }, near.map(link), next);
}

export async function resultsPage(state, prefetched) {
  const photo = photoOf(state);
  if (photo === null || (photo && shop.features.photo_search === false)) return missingPhotoView();
  const reply = prefetched ?? (await fetchResults(state, photo ? {} : turnOf(state)));
  const redirect = redirectOf(reply);
  if (redirect) return { redirect };
  const grid = h("ul.grid", cardsOf(reply, state));
  return resultsView(reply, state, { grid, pager: pages(reply), refine: conversationPanel(reply, state) });
}
