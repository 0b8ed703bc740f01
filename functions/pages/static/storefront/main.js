// Shows the page that the address describes, and keeps the two in step.

import { fill, h, turns } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { startAutocomplete } from "./autocomplete.js";
import { startDemo } from "./demo.js";
import { homePage } from "./home.js";
import { askForPhoto } from "./photo.js";
import { productPage } from "./product.js";
import { resultsPage } from "./results.js";
import { current, go, isSearch } from "./state.js";

const element = (id) => document.getElementById(id);
const main = element("page");
const nextTurn = turns();

function failurePage(error) {
  const missing = error.status === 404;
  const title = missing ? "We couldn’t find that" : "Something went wrong";
  const passing = !error.status || error.status >= 500;
  const content = h(
    "div.empty",
    { role: "alert" },
    icon(missing ? "search" : "warning"),
    h("h1", title),
    h("p.muted", passing ? "The shop can’t be reached just now." : `${error.field ?? "Error"}: ${error.message}`),
    h(
      "div.row",
      passing && h("button.button.primary", { onclick: () => show() }, "Try again"),
      h("a.button", { href: "/" }, "Back to the shop"),
    ),
  );
  return { title, content };
}

async function show(reply) {
  const [state, isNewest] = [current(), nextTurn()];
  const page = state.has("product") ? productPage : isSearch(state) ? resultsPage : homePage;
  element("query").value = state.get("q") ?? "";
  main.ariaBusy = "true";
  const { title, content, announcement, redirect } = await page(state, reply).catch(failurePage);
  if (!isNewest()) return;
  if (redirect) return location.replace(redirect);

  // A control that was just used has been drawn anew. Focus stays on it; otherwise this is a new page, read from the top.
  const { key } = document.activeElement.dataset;
  const wasInside = main.contains(document.activeElement);
  fill(main, content);
  main.ariaBusy = "false";
  document.title = title ? `${title} · Shopseek` : "Shopseek";
  element("announcer").textContent = announcement ?? title ?? "";
  const again = key && main.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (again || wasInside) (again || main).focus({ preventScroll: true });
  if (!again) scrollTo(0, history.state?.scroll ?? 0);
}

document.addEventListener("click", (event) => {
  const href = event.target.closest("a")?.getAttribute("href") ?? "";
  const elsewhere = event.metaKey || event.ctrlKey || event.shiftKey || event.altKey;
  if (href === "#page") main.focus();
  else if (/^\/(\?|$)/.test(href) && !elsewhere) go(href);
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
    Array.from({ length: 10 }, () => h("div.ghost")),
  ),
);
await startDemo(element("shoppers"), element("credit"), show);
show();
