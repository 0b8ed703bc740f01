// The results layer: a modal dialog that is open exactly when the URL holds a search.

import { fill, h, requestSequence } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { onBackdropClick } from "../ui/dialog.js";
import { paint } from "../ui/paint.js";
import { skeletons } from "../ui/products/card.js";
import { closeDrawer } from "../ui/results/drawer.js";
import { photoOf, redirectOf } from "../ui/results/searching.js";
import { missingPhotoView } from "../ui/results/view.js";
import { addSearchBox } from "../ui/search/box.js";
import { loadShop } from "../ui/site.js";
import { current, followLink, isSearch, pageUrl, stateOf } from "../ui/state.js";
import { t } from "../ui/texts/texts.js";
import { entry, leave, push, remember, rememberReplies, rememberedReplies } from "./history.js";
import { fetchPage, fetchPages, listingView } from "./listing.js";
import { timeoutMs } from "./options.js";

const nextRequest = requestSequence();
let surface, shopSearch, dialog, input, body, status;

function build() {
  const closer = h("button.plain.closer", { "aria-label": t("close"), onclick: close }, icon("close"));
  const header = h("header");
  body = h("div.layer-body", { tabindex: -1, autofocus: true, onclick: rememberPlace });
  status = h("p.unseen", { role: "status" });
  dialog = h("dialog.layer", { "aria-label": t("search"), onclose: onClosed }, header, body, status);
  onBackdropClick(dialog, close);
  surface.root.append(dialog);
  input = addSearchBox(header, (words) => searchFor(words, () => handOver(words)));
  header.append(closer);
}

const close = () => dialog?.close();

/** Escape, the close button and the backdrop all end here. Back does too, but has already left the search's URL. */
function onClosed() {
  if (dialog.open) return;
  nextRequest();
  closeDrawer();
  if (isSearch(current())) leave();
}

function rememberPlace({ target } = {}) {
  if (isSearch(current())) remember({ scroll: body.scrollTop, key: target?.closest("[data-key]")?.dataset.key });
}

function handOver(words) {
  const search = shopSearch();
  if (search && words) search(words);
  else navigate(pageUrl({ q: words }));
}

function failureView(state) {
  const [search, words] = [shopSearch(), state.get("q")];
  const actions = h(
    "div.row",
    h("button.button.primary", { onclick: () => show() }, t("tryAgain")),
    search && words && h("button.button", { onclick: () => search(words) }, t("shopSearch")),
  );
  return { content: h("div.empty", { role: "alert" }, icon("warning"), h("h1", t("failed")), actions) };
}

/** Shows what the URL describes. `known` are its replies, if there is no need to ask. */
async function show(known) {
  const [state, isNewest] = [current(), nextRequest()];
  if (!isSearch(state)) return close();
  const lost = photoOf(state) === null;
  const asked = known ?? (lost ? null : fetchPages(state).catch(() => null));
  await loadShop(); // it may decide the language
  if (!isNewest()) return;
  surface.refresh();
  if (!dialog) build();
  if (!dialog.open) {
    fill(body, h("div.grid", skeletons(10)));
    dialog.showModal();
  }
  input.value = state.get("q") ?? "";
  body.ariaBusy = "true";

  const replies = await asked;
  if (!isNewest()) return;
  const redirect = replies && redirectOf(replies[0]);
  if (redirect) return location.replace(redirect);
  const view = lost ? missingPhotoView() : replies ? listingView(replies, state) : failureView(state);
  if (replies && replies !== rememberedReplies()) rememberReplies(replies);
  paint(body, view.content);
  fill(status, view.announcement);
  const { scroll = 0, key } = entry();
  if (key?.startsWith("product:"))
    body.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
  body.scrollTop = scroll;
}

export function navigate(to, reply) {
  if (dialog?.open) rememberPlace();
  if (to !== location.href) push(to, dialog?.open);
  show(reply && [reply]);
}

/** The layer opens only once there is an answer, so `fallback` finds the page and its history as they were. */
export async function searchFor(words, fallback) {
  const [to, isNewest] = [pageUrl({ q: words }), nextRequest()];
  loadShop();
  const reply = await fetchPage(stateOf(to), 1, timeoutMs()).catch(() => null);
  if (!isNewest()) return;
  if (!reply) return fallback();
  const redirect = redirectOf(reply, to);
  if (redirect) location.assign(redirect);
  else navigate(to, reply);
}

/** `findShopSearch()` gives a function that runs the shop's own search, if the page has one. */
export function startLayer(main, findShopSearch) {
  [surface, shopSearch] = [main, findShopSearch];
  surface.root.addEventListener("click", followLink);
  addEventListener("popstate", () => show(rememberedReplies()));
  const reloaded = performance.getEntriesByType("navigation")[0]?.type === "reload";
  show(reloaded ? null : rememberedReplies());
}
