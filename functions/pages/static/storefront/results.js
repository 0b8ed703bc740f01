import { h, httpUrl } from "../common/dom.js";
import { counted, lastLevel } from "../common/format.js";
import { icon } from "../common/icons.js";
import { card } from "./card.js";
import { conversationPanel } from "./conversation.js";
import { filterPanel, removable, selectedFilterChips } from "./filters.js";
import { askForPhoto, photoNamed } from "./photo.js";
import { replyFor } from "./searching.js";
import { shop } from "./shop.js";
import { NO_FILTERS, PAGE_SIZE, SORTS, pageUrl, changed, go, requestOf, toggled } from "./state.js";

const MAX_RESULT_DEPTH = 1000;
const TOP_MATCH = 90;
const WORDLESS_CHIPS = ["spelling", "rewrite", "kind"]; // removing any other takes its words out of the search
let filtersOpen = false; // used only on narrow screens

function titleOf(state, { understood }) {
  if (state.has("photo")) return state.get("q") ? `Like your photo, “${state.get("q")}”` : "Like your photo";
  const trimmed = state.getAll("ignore").some((id) => !WORDLESS_CHIPS.includes(id)) && understood.query;
  const words = understood.rewritten ?? (trimmed || (understood.corrected ?? state.get("q")));
  return words ? `“${words}”` : lastLevel(state.get("category") ?? "") || state.get("brand") || "All products";
}

function correction({ understood }, state) {
  const chip = understood.chips.find(({ kind }) => kind === "spelling" || kind === "rewrite");
  const instead =
    chip && h("a", { href: toggled("ignore", chip.id) }, state.has("c") ? "what I typed" : state.get("q"));
  return chip && h("p", "Showing results for ", h("b", chip.label), ". Search instead for ", instead, ".");
}

function chips(reply, state) {
  const filterChips = selectedFilterChips(state, reply.results[0]?.product.currency ?? shop.currency);
  const inferred = reply.understood.chips
    .filter(({ kind }) => kind !== "spelling" && kind !== "rewrite")
    .map(({ id, label, effect }) => removable(label, toggled("ignore", id), effect === "prefers"));
  const clear = filterChips.length > 1 && h("a.muted", { href: changed(NO_FILTERS) }, "Clear filters");
  return (
    inferred.length + filterChips.length > 0 &&
    h("div.row", { role: "group", "aria-label": "Applied" }, inferred, filterChips, clear)
  );
}

function listControls(sort) {
  const options = Object.entries(SORTS).map(([value, label]) =>
    h("option", { value, selected: value === sort }, label),
  );
  const onchange = ({ target }) => go(changed({ sort: target.value }));
  const onclick = ({ currentTarget }) => (currentTarget.ariaExpanded = String((filtersOpen = !filtersOpen)));
  return h(
    "div.row.arrange",
    h(
      "button.button.show-filters",
      { onclick, "aria-expanded": filtersOpen, "aria-controls": "filters" },
      icon("filters"),
      "Filters",
    ),
    h("label", h("span.muted", "Sort by"), h("select", { onchange, "data-key": "sort" }, options)),
  );
}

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

function products(reply, state, sort) {
  const ranked = sort === "relevance" && (reply.understood.query || state.has("photo"));
  const cards = reply.results.map((result, at) => {
    const position = (reply.page - 1) * reply.limit + at + 1;
    const top = ranked && position === 1 && !result.relaxed && result.match >= TOP_MATCH;
    return card(result, { query_id: reply.query_id, position, source: "search" }, { top });
  });
  const related = reply.related.map((q) => h("a.chip", { href: pageUrl({ q }) }, q));
  return h(
    "div.stack",
    h("h2.unseen", "Products"),
    reply.understood.relaxed && h("p.notice", "Nothing matches every word, so here are the closest."),
    h("ul.grid", cards),
    pages(reply),
    related.length > 0 && h("div.related.row", h("span.muted", "Related searches"), related),
  );
}

function emptyState(reply, narrowed) {
  const advice = narrowed ? "Try removing something from the list above." : "Check the spelling, or try fewer words.";
  const [href, label] = reply.total ? [changed({}), "Go to the first page"] : [pageUrl({ q: "" }), "Browse everything"];
  return h(
    "div.empty",
    icon("search"),
    h("h2", reply.total ? "There are no more products" : "No products found"),
    !reply.total && h("p.muted", advice),
    h("a.button", { href }, label),
  );
}

function withoutPhoto(title, ...advice) {
  return { title, content: h("div.empty", icon("camera"), h("h1", title), advice) };
}

export async function resultsPage(state, prefetched) {
  const photo = state.has("photo") && photoNamed(state.get("photo"));
  if (photo === null) {
    const choose = h("button.button.primary", { onclick: askForPhoto }, "Choose a photo");
    return withoutPhoto("This search needs its photo", h("p.muted", "A photo is not part of a link."), choose);
  }
  let reply;
  try {
    reply = await replyFor(state, photo, prefetched);
  } catch (error) {
    if (!photo || error.code !== "not_configured") throw error;
    return withoutPhoto("Search by photo is off in this shop", h("p.muted", error.message));
  }
  const redirect = httpUrl(reply.redirect);
  if (redirect && !sameSearch(redirect, state)) return { redirect };

  const [title, { sort }, applied] = [titleOf(state, reply), requestOf(state), chips(reply, state)];
  const found = counted(reply.total, "product") + (reply.personalized ? ", ordered for you" : "");
  const heading = h(
    "div.row",
    photo && h("img.photo", { src: photo, alt: "Your photo" }),
    h("div", h("h1", title), h("p.muted", found)),
  );
  const bare = !reply.total && !applied;
  const summary = h(
    "div.summary.stack",
    h("div.row.spread", heading, !bare && listControls(sort)),
    correction(reply, state),
    !bare && conversationPanel(reply, state),
    applied,
  );
  const listing = reply.results.length ? products(reply, state, sort) : emptyState(reply, applied);
  const content = h(bare ? "div" : "div.results", summary, !bare && filterPanel(reply, state), listing);
  return { title, content, announcement: `${found} for ${title}` };
}

/** Prevents a redirect loop: a rule may redirect to a search that triggers the same rule. */
function sameSearch(redirect, state) {
  const url = new URL(redirect);
  const here = url.origin === location.origin && url.pathname === location.pathname;
  return here && url.search && [...url.searchParams].every(([name, value]) => state.getAll(name).includes(value));
}
