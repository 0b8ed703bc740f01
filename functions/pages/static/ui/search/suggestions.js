// Suggestions under a search box, in the WAI-ARIA combobox pattern: focus stays in the box while arrows move through
// the list. The list is a popover, so no ancestor's overflow, transform or z-index can hide it.

import { fill, h, requestSequence } from "../../common/dom.js";
import { followLink } from "../state.js";
import { t } from "../texts/texts.js";
import { fetchOptions } from "./options.js";

const DEBOUNCE_MS = 120;
const [MIN_WIDTH, MAX_WIDTH, MARGIN] = [440, 720, 8];
let boxes = 0;

/** Under `anchor`, inside what is visible of the window: on a phone, the keyboard covers the rest. */
function place(list, anchor) {
  const box = anchor.getBoundingClientRect();
  const room = document.documentElement.clientWidth - 2 * MARGIN;
  const width = Math.min(Math.max(box.width, MIN_WIDTH), MAX_WIDTH, room);
  const start = getComputedStyle(list).direction === "rtl" ? box.right - width : box.left;
  const below = visualViewport.offsetTop + visualViewport.height - box.bottom - 2 * MARGIN;
  const upward = below < 160 && box.top > 2 * below;
  Object.assign(list.style, {
    left: `${Math.max(MARGIN, Math.min(start, room + MARGIN - width))}px`,
    top: `${upward ? box.top - MARGIN : box.bottom + MARGIN}px`,
    translate: upward ? "0 -100%" : "none",
    width: `${width}px`,
    maxHeight: `${upward ? box.top - 2 * MARGIN : below}px`,
  });
}

/**
 * Gives `input` its suggestions, drawn in `container` and placed under `anchor`. `search(words)` runs a chosen query.
 * The result can `close()` them, and says whether the last request `failed`.
 */
export function attachSuggestions(input, { container, anchor = input, search }) {
  const nextRequest = requestSequence();
  const id = `suggestions-${++boxes}`;
  const list = h("div.suggestions", { id, role: "listbox", popover: "manual", tabindex: 0, hidden: true });
  const status = h("p.unseen", { role: "status" });
  const follow = () => list.hidden || place(list, anchor);
  const controller = { close, failed: false };
  let [options, active, timer] = [[], -1, null];
  container.append(list, status);

  // An id cannot be named from outside its shadow root. There the box names the host, and a live region reads options.
  const apart = list.getRootNode() !== input.getRootNode();
  const aria = { expanded: false, autocomplete: "list", controls: apart ? list.getRootNode().host.id : id };
  for (const [name, value] of Object.entries(aria)) input.setAttribute(`aria-${name}`, value);
  input.setAttribute("role", "combobox");
  input.autocomplete = "off";

  function activate(at) {
    active = at;
    for (const option of options) option.setAttribute("aria-selected", option === options[at]);
    options[at]?.scrollIntoView({ block: "nearest" });
    if (at < 0) input.removeAttribute("aria-activedescendant");
    else if (apart) fill(status, `${options[at].innerText}, ${t("outOf", at + 1, options.length)}`);
    else input.setAttribute("aria-activedescendant", options[at].id);
  }

  function show(shown) {
    options = shown;
    for (const [at, option] of options.entries()) {
      Object.assign(option, { id: `${id}-${at}`, tabIndex: -1 }).setAttribute("role", "option");
    }
    for (const old of [...list.children]) if (!options.includes(old)) old.remove();
    for (const [at, option] of options.entries())
      if (!option.parentNode) list.insertBefore(option, list.children[at] ?? null);
    fill(status, options.length > 0 && `${t("suggestions")}: ${options.length}`);
    list.hidden = !options.length;
    list.setAttribute("aria-label", t("suggestions"));
    if (list.isConnected) list.togglePopover?.(!list.hidden);
    input.setAttribute("aria-expanded", !list.hidden);
    follow();
    activate(-1);
  }

  function close() {
    clearTimeout(timer);
    nextRequest();
    show([]);
  }

  function fetchSuggestions() {
    const isNewest = nextRequest();
    clearTimeout(timer);
    activate(-1);
    timer = setTimeout(async () => {
      let drawn = []; // late products join these, since replacing one would lose a click that is under way
      for await (const fetched of fetchOptions(input.value, isNewest)) {
        controller.failed = !fetched;
        if (!isNewest()) return;
        const chosen = options[active];
        const kept = (option, at) => (drawn[at]?.href === option.href ? drawn[at] : option);
        show((drawn = (fetched ?? []).map(kept)));
        activate(options.findLastIndex(({ href }) => href === chosen?.href));
      }
    }, DEBOUNCE_MS);
  }

  function onKey(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const stops = options.length + 1; // the box is also a stop
    if (event.isComposing) return;
    if (event.key === "Tab" || (event.key === "Enter" && active < 0)) return close();
    if (step && list.hidden) return fetchSuggestions();
    if (step) activate(((active + 1 + step + stops) % stops) - 1);
    else if (event.key === "Enter") options[active].click();
    else if (event.key === "Escape" && !list.hidden) close();
    else return event.key === "Escape" && close();
    event.preventDefault();
    event.stopImmediatePropagation();
  }

  list.addEventListener("mousedown", (event) => event.preventDefault()); // or the blur would close it before the click
  list.addEventListener("click", (event) => {
    const option = event.target.closest("a");
    if (!option || event.metaKey || event.ctrlKey || event.shiftKey) return;
    if (option.dataset.query) {
      event.preventDefault();
      search((input.value = option.dataset.query));
    } else followLink(event);
    if (matchMedia("(pointer: coarse)").matches) input.blur(); // hides the on-screen keyboard
    setTimeout(close); // a link that has left the document is not followed
  });
  const handlers = { input: fetchSuggestions, click: fetchSuggestions, blur: close, keydown: onKey };
  for (const [type, handler] of Object.entries(handlers)) input.addEventListener(type, handler, true);
  addEventListener("scroll", follow, { capture: true, passive: true });
  visualViewport.addEventListener("resize", follow);
  return controller;
}
