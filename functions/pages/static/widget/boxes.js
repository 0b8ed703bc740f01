// The shop's own search boxes. Each is taken over when it is first used, so it does not matter how many there are or
// when a theme adds them. A search that Shopseek does not answer in time goes to the shop's own form.

import { attachSuggestions } from "../ui/search/suggestions.js";
import { loadShop } from "../ui/site.js";
import { searchFor } from "./layer.js";
import { options } from "./options.js";
import { createSurface } from "./surface.js";

const NAMED =
  ":is([name=q], [name=s], [name=query], [name=search], [name=search_query], [name=keyword], [name=keywords])";
const SEARCH_BOX = [
  NAMED,
  ":is([role=search], search, form[action*=search i]) input",
  "form:not([method=post i]) [type=search]", // not Shopify's country picker
  "[type=search]:not(form *, main *)", // not the filter of a table or a list
].join();
const OTHER_SEARCH = "[data-shopseek=off], [data-shopseek=off] *, .select2-search__field, .choices__input";

const adopted = new WeakMap();
let surface, lastUsed, passing;

function isSearchBox(element) {
  if (!(element instanceof HTMLInputElement) || !["text", "search"].includes(element.type)) return false;
  if (element.getRootNode().host?.localName.startsWith("shopseek-")) return false;
  try {
    return options.input
      ? element.closest(options.input)
      : element.matches(SEARCH_BOX) && !element.matches(OTHER_SEARCH);
  } catch {
    return false; // `data-input` is not a selector, which was reported at start
  }
}

const boxIn = (parent) => [...(parent.elements ?? parent.querySelectorAll("input"))].find(isSearchBox);

/** Runs the shop's own search, with the theme's handlers, as if the widget were not there. */
function handOver(box, words, submitter) {
  box.value = words;
  passing = true;
  try {
    if (box.form) HTMLFormElement.prototype.requestSubmit.call(box.form, submitter);
    else box.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", keyCode: 13, bubbles: true }));
  } finally {
    passing = false;
  }
}

/** A function that gives words to the shop's own search, or nothing if the page has no search box. */
export function shopSearch() {
  const box = lastUsed?.isConnected ? lastUsed : boxIn(document);
  return box && ((words) => handOver(box, words));
}

function search(box, words, submitter) {
  adopted.get(box)?.close();
  searchFor(words, () => handOver(box, words, submitter));
}

/** A box in a modal dialog or a shadow root gets its own surface there: it could not reach one outside. */
function surfaceFor(box) {
  const root = box.getRootNode();
  const parent = box.closest("dialog, [role=dialog]") ?? (root !== document && root);
  return parent ? createSurface(document.createElement(surface.host.localName), parent) : surface;
}

function adopt(box) {
  // React keeps its own copy of the value, and would restore it if it missed an input event.
  const suggestsItself = box.closest("predictive-search, [aria-autocomplete]") && !box._valueTracker;
  const { root, refresh } = surfaceFor(box);
  refresh();
  loadShop().then(refresh);
  const suggestions = attachSuggestions(box, { container: root, search: (words) => search(box, words) });
  adopted.set(box, suggestions);

  const onKey = (event) => {
    if (event.key !== "Enter" || event.isComposing || passing || !box.value.trim()) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    search(box, box.value.trim());
  };
  box.addEventListener("keydown", onKey, true);
  box.addEventListener("focus", refresh, true);
  const muteTheme = (event) => suggestions.failed || event.stopImmediatePropagation();
  if (suggestsItself) for (const type of ["input", "focus"]) box.addEventListener(type, muteTheme, true);
  box.getRootNode().addEventListener("submit", onSubmit, true); // submit events do not leave a shadow root
}

function onUse(event) {
  const [box] = event.composedPath();
  if (!isSearchBox(box)) return;
  lastUsed = box;
  if (!adopted.has(box)) adopt(box);
}

function onSubmit(event) {
  const box = !passing && boxIn(event.target);
  if (!box || !box.value.trim()) return;
  // Some sites wrap the whole page in one form, whose other buttons are not ours.
  if (event.target.querySelectorAll("[type=text], [type=search], [type=email], [type=password], textarea").length > 1)
    return;
  event.preventDefault();
  event.stopImmediatePropagation();
  search((lastUsed = box), box.value.trim(), event.submitter);
}

export function watchSearchBoxes(main) {
  surface = main;
  if (options.input && !CSS.supports(`selector(:is(${options.input}))`)) {
    console.warn("Shopseek: data-input is not a CSS selector:", options.input);
  }
  for (const type of ["focusin", "input", "keydown"]) addEventListener(type, onUse, true);
  addEventListener("submit", onSubmit, true);
}
