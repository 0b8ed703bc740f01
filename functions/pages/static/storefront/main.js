// Routing: renders the page that the URL describes, and keeps the two in sync.

import { fill, h, requestSequence } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { startAutocomplete } from "./autocomplete.js";
import { startDemo } from "./demo.js";
import { homePage } from "./home.js";
import { askForPhoto } from "./photo.js";
import { productPage } from "./product.js";
import { resultsPage } from "./results.js";
import { shop, startShop } from "./shop.js";
import { current, go, isSearch } from "./state.js";

const element = (id) => document.getElementById(id);
const main = element("page");
const nextRequest = requestSequence();

function failurePage(error) {
  const missing = error.status === 404;
  const title = missing ? "We couldn’t find that" : "Something went wrong";
  const transient = !error.status || error.status >= 500;
  const content = h(
    "div.empty",
    { role: "alert" },
    icon(missing ? "search" : "warning"),
    h("h1", title),
    h("p.muted", transient ? "The shop can’t be reached just now." : `${error.field ?? "Error"}: ${error.message}`),
    h(
      "div.row",
      transient && h("button.button.primary", { onclick: () => show() }, "Try again"),
      h("a.button", { href: "/" }, "Back to the shop"),
    ),
  );
  return { title, content };
}

async function show(reply) {
  const [state, isNewest] = [current(), nextRequest()];
  const page = state.has("product") ? productPage : isSearch(state) ? resultsPage : homePage;
  element("query").value = state.get("q") ?? "";
  main.ariaBusy = "true";
  const { title, content, announcement, redirect } = await page(state, reply).catch(failurePage);
  if (!isNewest()) return;
  if (redirect) return location.replace(redirect);

  // Rendering replaces the focused control. Refocus its replacement; if there is none, treat this as a new page.
  const { key } = document.activeElement.dataset;
  const wasInside = main.contains(document.activeElement);
  fill(main, content);
  main.ariaBusy = "false";
  document.title = title ? `${title} · ${shop.name}` : shop.name;
  element("announcer").textContent = announcement ?? title ?? "";
  const replacement = key && main.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (replacement || wasInside) (replacement || main).focus({ preventScroll: true });
  if (!replacement) scrollTo(0, history.state?.scroll ?? 0);
}

document.addEventListener("click", (event) => {
  const href = event.target.closest("a")?.getAttribute("href") ?? "";
  const hasModifier = event.metaKey || event.ctrlKey || event.shiftKey || event.altKey;
  if (href === "#page") main.focus();
  else if (/^\/(\?|$)/.test(href) && !hasModifier) go(href);
  else return;
  event.preventDefault();
});
addEventListener("shopseek:go", (event) => show(event.detail));
addEventListener("popstate", () => show());
history.scrollRestoration = "manual";

element("submit").append(icon("search"));
element("by-photo").append(icon("camera"));
element("by-photo").addEventListener("click", askForPhoto);
element("tracking").checked = shopseek.tracking();
element("tracking").addEventListener("change", ({ target }) => (target.checked ? shopseek.optIn() : shopseek.optOut()));
startAutocomplete(element("search"), element("query"), element("suggestions"));

fill(
  main,
  h(
    "div.grid",
    Array.from({ length: 10 }, () => h("div.skeleton")),
  ),
);
await Promise.all([startShop(element("shop-name")), startDemo(element("shoppers"), element("credit"), show)]);
show();
