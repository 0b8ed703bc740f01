// Our own search box: in the storefront's masthead, and at the top of the widget's layer.

import { h } from "../../common/dom.js";
import { icon } from "../../common/icons.js";
import { fetchShop, shop } from "../site.js";
import { t } from "../texts/texts.js";
import { askForPhoto } from "./photo.js";
import { attachSuggestions } from "./suggestions.js";

/** Adds the box to `parent`, and returns its input. `search(words)` runs a query. */
export function addSearchBox(parent, search) {
  const label = t("searchProducts");
  const input = h("input", {
    name: "q",
    "aria-label": label,
    placeholder: label,
    enterkeyhint: "search",
    maxlength: 500,
  });
  const camera = { type: "button", "aria-label": t("byPhoto"), title: t("byPhoto"), onclick: askForPhoto };
  const form = h(
    "form.search-box",
    { role: "search" },
    h("button.plain", { "aria-label": t("search") }, icon("search")),
    input,
  );
  parent.append(form);
  fetchShop().then(() => shop.features.photo_search && form.append(h("button.plain", camera, icon("camera"))));

  const { close } = attachSuggestions(input, { container: form, anchor: form, search });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    close();
    if (matchMedia("(pointer: coarse)").matches) input.blur(); // hides the on-screen keyboard
    search(input.value.trim());
  });
  return input;
}
