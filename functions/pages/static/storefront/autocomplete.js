// The search box, as a combobox in the WAI-ARIA pattern: focus stays in the input while arrows move through the list.

import { fill, h, turns } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { address, go } from "./state.js";

const DEBOUNCE_MS = 120;
const NOTES = { category: "Category", brand: "Brand", product: "Product", recent: "Recent", trending: "Trending" };

function destination({ type, text, product_id, category }) {
  if (type === "product" && product_id) return address({ product: product_id });
  if (type === "category") return address({ category: category ?? text });
  return address(type === "brand" ? { brand: text } : { q: text });
}

function withTypedMarked(text, typed) {
  const at = typed ? text.toLowerCase().indexOf(typed.toLowerCase()) : -1;
  const end = at + typed.length;
  return at < 0 ? text : [text.slice(0, at), h("mark", text.slice(at, end)), text.slice(end)];
}

export function startAutocomplete(form, input, list) {
  const nextTurn = turns();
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
      { id: `suggestion-${at}`, role: "option", onclick: () => leave(destination(suggestion)) },
      icon(source === "trending" ? "rising" : type),
      h("span", withTypedMarked(text, input.value.trim())),
      h("small", NOTES[type] ?? NOTES[source]),
    );
  }

  function offer(offered) {
    suggestions = offered;
    fill(list, offered.map(option));
    list.hidden = !offered.length;
    input.ariaExpanded = String(!list.hidden);
    activate(-1);
  }

  function close() {
    clearTimeout(timer);
    nextTurn();
    offer([]);
  }

  function leave(to) {
    close();
    if (matchMedia("(pointer: coarse)").matches) input.blur(); // puts the on-screen keyboard away
    go(to);
  }

  function ask() {
    const isNewest = nextTurn();
    clearTimeout(timer);
    activate(-1);
    timer = setTimeout(async () => {
      const reply = await shopseek.autocomplete(input.value).catch(() => null); // searching still works without it
      if (isNewest()) offer(reply?.suggestions ?? []);
    }, DEBOUNCE_MS);
  }

  input.addEventListener("input", ask);
  input.addEventListener("click", ask);
  input.addEventListener("blur", close);
  list.addEventListener("mousedown", (event) => event.preventDefault()); // or the blur would close it before the click
  input.addEventListener("keydown", (event) => {
    const step = !event.isComposing && { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") close();
    if (!step) return;
    event.preventDefault();
    const stops = suggestions.length + 1; // the input itself is one
    if (list.hidden) ask();
    else activate(((active + 1 + step + stops) % stops) - 1);
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    leave(destination(suggestions[active] ?? { text: input.value.trim() }));
  });
}
