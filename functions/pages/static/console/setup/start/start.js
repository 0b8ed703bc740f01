// The first run: from an empty installation to a script tag. Each step has a URL, such as #start?step=install.

import { h } from "../../../common/dom.js";
import { api } from "../../api.js";
import { heading, view } from "../../parts.js";
import { install } from "./install.js";
import { columns, details, importing, products } from "./loading.js";
import { search } from "./search.js";

const STEPS = [
  ["products", "Products", products, "Add your products", "A few short steps put search on your shop."],
  [
    "columns",
    "Columns",
    columns,
    "Check the columns",
    "If the sample products look right, go on. Nothing is imported yet.",
  ],
  ["shop", "Shop", details, "Describe your shop", "So that results link to your pages and show the right prices."],
  ["import", "Import", importing, "Import your products", "This can take a few minutes for a large shop."],
  [
    "search",
    "Search",
    search,
    "Try your search",
    "These are the results that shoppers will get. Click one to check its link.",
  ],
  ["install", "Install", install, "Put it on your shop", "One line is the whole installation."],
];

export const isEmpty = async () => (await api("POST", "/search", { limit: 0, track: false })).total === 0;

export async function start(parameters) {
  const at = Math.max(
    0,
    STEPS.findIndex(([name]) => name === parameters.get("step")),
  );
  const [, , draw, title, about] = STEPS[at];
  const link = ([step, label], place) =>
    h(
      place < at ? "li.passed" : "li",
      h(
        "a",
        { href: view("start", { step }), "aria-current": place === at ? "step" : null },
        h("i", { "aria-hidden": true }, place + 1),
        h("span", label),
      ),
    );
  return h(
    "div.first-run.stack",
    h("ol.steps", { "aria-label": "Steps" }, STEPS.map(link)),
    heading(title, about),
    await draw(),
  );
}
