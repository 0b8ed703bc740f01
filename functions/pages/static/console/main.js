// Routes by URL fragment, such as /console#synonyms?query=sofa. Every view needs the admin key.

import { fill, h, requestSequence } from "../common/dom.js";
import { sentence } from "../common/format.js";
import { analytics } from "./analytics.js";
import { api, hasKey, setKey } from "./api.js";
import { catalog } from "./setup/catalog.js";
import { releaseCharts } from "./charts.js";
import { experiments } from "./learning/experiments.js";
import { models } from "./learning/models.js";
import { action, field, form, heading, view } from "./parts.js";
import { fixes } from "./products/fixes.js";
import { products } from "./products/products.js";
import { results } from "./merchandising/results.js";
import { rules } from "./merchandising/rules.js";
import { shop } from "./setup/shop.js";
import { shoppers } from "./shoppers.js";
import { synonyms } from "./merchandising/synonyms.js";
import { weights } from "./merchandising/weights.js";

const VIEWS = {
  analytics,
  results,
  products,
  fixes,
  synonyms,
  rules,
  weights,
  shoppers,
  experiments,
  catalog,
  shop,
  models,
};
const [main, nav, signOut] = ["page", "views", "sign-out"].map((id) => document.getElementById(id));
const nextRequest = requestSequence();

function signIn() {
  async function submit({ key }) {
    setKey(key.trim());
    try {
      await api("GET", "/settings/versions");
    } catch (error) {
      setKey(null);
      throw error.status === 401 ? new Error("That is not the admin key.") : error;
    }
    show();
  }
  const key = h("input", { name: "key", type: "password", required: true, autocomplete: "current-password" });
  const hint = "The value of SHOPSEEK_ADMIN_KEY. The demo prints its own when it starts.";
  return h(
    "div.panel.sign-in",
    h("h1", "Sign in"),
    form(submit, field("Admin key", key, hint), h("button.button.primary", "Sign in")),
  );
}

function failure(error) {
  if (error.status === 401) setKey(null);
  if (!hasKey()) return signIn();
  return [
    heading("Something went wrong", "", action("Try again", show)),
    h("p.problem", { role: "alert" }, error.message),
  ];
}

async function show() {
  const [, requested, parameters] = location.hash.match(/^#?([^?]*)(.*)/);
  const [name, isNewest] = [Object.hasOwn(VIEWS, requested) ? requested : "analytics", nextRequest()];
  main.ariaBusy = "true";
  const content = hasKey() ? await VIEWS[name](new URLSearchParams(parameters)).catch(failure) : signIn();
  if (!isNewest()) return;
  releaseCharts(main);
  fill(main, content);
  main.ariaBusy = "false";
  nav.hidden = signOut.hidden = !hasKey();
  for (const link of nav.children) link.ariaCurrent = link.hash === view(name) ? "page" : null;
  document.title = `${hasKey() ? sentence(name) : "Sign in"} · Shopseek console`;
  if (document.activeElement === document.body) main.focus({ preventScroll: true });
}

fill(
  nav,
  Object.keys(VIEWS).map((name) => h("a", { href: view(name) }, sentence(name))),
);
signOut.addEventListener("click", () => {
  setKey(null);
  show();
});
addEventListener("hashchange", () => show().then(() => scrollTo(0, 0)));
addEventListener("shopseek:redraw", show);
show();
