// The search box, as a combobox in the WAI-ARIA pattern: focus stays in the input while arrows move through the list.

import { fill, h, requestSequence } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { pageUrl, go } from "./state.js";

const DEBOUNCE_MS = 120;
const NOTES = { category: "Category", brand: "Brand", product: "Product", recent: "Recent", trending: "Trending" };

function destination({ type, text, product_id, category }) {
  if (type === "product" && product_id) return pageUrl({ product: product_id });
  if (type === "category") return pageUrl({ category: category ?? text });
  return pageUrl(type === "brand" ? { brand: text } : { q: text });
}

function withTypedMarked(text, typed) {
  const at = typed ? text.toLowerCase().indexOf(typed.toLowerCase()) : -1;
  const end = at + typed.length;
  return at < 0 ? text : [text.slice(0, at), h("mark", text.slice(at, end)), text.slice(end)];
}

export function startAutocomplete(form, input, list) {
  const nextRequest = requestSequence();
  let [suggestions, active, timer] = [[], -1, null];

  function activate(at) {
    active = at;
    for (const [place, option] of [...list.children].entries()) option.ariaSelected = String(place === at);
    if (at < 0) input.removeAttribute("aria-activedescendant");
    else input.setAttribute("aria-activedescendant", `suggestion-${at}`);
  }

  function option(suggestion, at) {
    const { text, type, source } = suggestion;
    return h(
      "li",
      { id: `suggestion-${at}`, role: "option", onclick: () => navigate(destination(suggestion)) },
      icon(source === "trending" ? "rising" : type),
      h("span", withTypedMarked(text, input.value.trim())),
      h("small", NOTES[type] ?? NOTES[source]),
    );
  }

  function showSuggestions(items) {
    suggestions = items;
    fill(list, items.map(option));
    list.hidden = !items.length;
    input.ariaExpanded = String(!list.hidden);
    activate(-1);
  }

  function close() {
    clearTimeout(timer);
    nextRequest();
    showSuggestions([]);
  }

  function navigate(to) {
    close();
    if (matchMedia("(pointer: coarse)").matches) input.blur(); // hides the on-screen keyboard
    go(to);
  }

  function fetchSuggestions() {
    const isNewest = nextRequest();
    clearTimeout(timer);
    activate(-1);
    timer = setTimeout(async () => {
      const reply = await shopseek.autocomplete(input.value).catch(() => null); // searching still works without it
      if (isNewest()) showSuggestions(reply?.suggestions ?? []);
    }, DEBOUNCE_MS);
  }

  input.addEventListener("input", fetchSuggestions);
  input.addEventListener("click", fetchSuggestions);
  input.addEventListener("blur", close);
  list.addEventListener("mousedown", (event) => event.preventDefault()); // or the blur would close it before the click
  input.addEventListener("keydown", (event) => {
    const step = !event.isComposing && { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") close();
    if (!step) return;
    event.preventDefault();
    const stops = suggestions.length + 1; // the input is also a stop
    if (list.hidden) fetchSuggestions();
    else activate(((active + 1 + step + stops) % stops) - 1);
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    navigate(destination(suggestions[active] ?? { text: input.value.trim() }));
  });
}
