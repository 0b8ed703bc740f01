import { fill, h, requestSequence } from "../../../common/dom.js";
import { counted, lastLevel } from "../../../common/format.js";
import { api } from "../../api.js";
import { absolute, cards } from "../cards.js";
import { nothingYet, stepActions, stepLink } from "./steps.js";

const PAUSE_MS = 150;
const [SHOWN, IDEAS] = [12, 5];

// Not tracked: the merchant's own tries would count as shoppers' searches.
const find = (query, more) => api("POST", "/search", { query, limit: SHOWN, track: false, ...more });

export async function search() {
  const [all, shop] = await Promise.all([find(""), api("GET", "/shop")]);
  if (!all.total) return nothingYet("There are no products to search yet.");
  const [count, results, nextRequest] = [h("p.muted", { role: "status" }), h("div.stack"), requestSequence()];
  let timer;

  function show(reply, query) {
    const unlinked = reply.results.length > 0 && !reply.results.some(({ product }) => absolute(product.url));
    const why = shop.url
      ? "These products have no links. Import them with a column read as “Link”."
      : "These products have no links yet.";
    fill(count, query ? `${counted(reply.total, "result")} for “${query}”` : `All ${counted(reply.total, "product")}`);
    fill(
      results,
      unlinked &&
        h("div.advice.warning", h("p", why), !shop.url && stepLink("shop", "Give your shop’s URL", "button.small")),
      cards("Results", reply.results, { linked: true }),
    );
  }

  async function run() {
    const [query, isNewest] = [box.value.trim(), nextRequest()];
    try {
      const reply = await find(query);
      if (isNewest()) show(reply, query);
    } catch (error) {
      if (isNewest()) fill(results, h("p.problem", { role: "alert" }, error.message));
    }
  }

  function oninput() {
    clearTimeout(timer);
    timer = setTimeout(run, PAUSE_MS);
  }
  const box = h("input.try-search", {
    type: "search",
    "aria-label": "Search products",
    placeholder: "Search as a shopper would",
    maxlength: 500,
    oninput,
  });
  const categories = all.results.map(({ product }) => product.category && lastLevel(product.category).toLowerCase());
  const idea = (words) => h("button.chip", { onclick: () => ((box.value = words), run()) }, words);
  const ideas = [...new Set(categories.filter(Boolean))].slice(0, IDEAS);
  show(all, "");
  return [
    h("div.panel", box, ideas.length > 0 && h("div.row", h("span.muted", "Try"), ideas.map(idea)), count, results),
    stepActions("import", stepLink("install", "Put it on your shop", "button.primary")),
  ];
}
