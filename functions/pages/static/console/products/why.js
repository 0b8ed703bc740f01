// Asks how a search treats a product, and offers the fix for each reason. Fixes to rules go into the draft.

import { fill, h, requestSequence, toast } from "../../common/dom.js";
import { counted, number } from "../../common/format.js";
import { api } from "../api.js";
import { icon } from "../icons.js";
import { draftChanges, drafted } from "../merchandising/draft.js";
import { release, Scope } from "../merchandising/scope.js";
import { action, form, panel, view } from "../parts.js";
import { editProduct, productLine, productLink } from "./card.js";
import { correct } from "./traits.js";

const DEFEATS_A_PIN = ["inactive", "not_indexed", "hidden", "filter", "chip"];

const fixLink = (label, href) => h("a.button.small", { href }, label);

function fixFor({ cause, rule: index, words }, inspection, query, changed) {
  const [{ id }, rule] = [inspection.product, drafted().rules[index]];
  const atOnce = (label, work) =>
    action(
      label,
      async () => {
        await work();
        toast("Done. Search uses it now, and imports keep it.");
        await changed();
      },
      { kind: "button.small" },
    );
  const editRule = fixLink("Edit the rule", view("rules", { edit: index, query }));
  const undo = (label, effect) => action(label, () => release(rule, effect, id), { kind: "button.small" });
  const keywords = [...(inspection.corrections.keywords ?? []), ...words];
  return {
    inactive: () => atOnce("Make it active", () => editProduct(id, { active: true })),
    not_indexed: () => fixLink("Reindex under Import", view("catalog")),
    redirect: () => editRule,
    hidden: () => [undo("Stop hiding it", "hide"), editRule],
    buried: () => [rule.bury.products.includes(id) && undo("Stop burying it", "bury"), editRule],
    words: () =>
      words.length > 0 && [
        atOnce(`Find it by “${words.join(" ")}”`, () => correct(inspection, { keywords })),
        fixLink("Add a synonym", view("synonyms", { query: words.join(" ") })),
      ],
    kind: () => atOnce(`Treat it as “${words[0]}”`, () => correct(inspection, { kind: words[0], fits: [] })),
  }[cause]?.();
}

function verdict({ position, total }) {
  const text = position ? `Found at position ${number(position)} of ${counted(total, "result")}` : "Not found";
  return h(position ? "p.verdict.good" : "p.verdict.bad", icon(position ? "done" : "warning"), text);
}

function aheadOf({ ahead, position }) {
  if (!ahead.length) return null;
  const more = position - 1 - ahead.length;
  return h(
    "div.ahead",
    h("h3", position ? "It comes after" : "Shoppers get these instead"),
    h(
      "ol",
      ahead.map((card) => h("li", productLine(card, productLink(card)))),
    ),
    position && more > 0 && h("p.muted", `and ${number(more)} more`),
  );
}

/** `inspection()` gives the product as last read; `changed()` reads it again after a fix. */
export function whyPanel(parameters, inspection, changed) {
  const [nextRequest, answer] = [requestSequence(), h("div.stack.answer", { "aria-live": "polite" })];
  const category = parameters.get("category") ?? "";
  let query = parameters.get("query") ?? "";

  async function pinFirst() {
    const scope = new Scope(query, category);
    await scope.preview(0);
    await scope.pin(inspection().product.id, 1);
  }

  function explain(diagnosis) {
    const { reasons, position } = diagnosis;
    const reason = (one) => h("li", h("p", one.message), h("div.row", fixFor(one, inspection(), query, changed)));
    const canPin = position ? position > 1 : !reasons.some(({ cause }) => DEFEATS_A_PIN.includes(cause));
    return [
      verdict(diagnosis),
      draftChanges() && h("p.muted", "With your unpublished changes."),
      reasons.length > 0 && h("ul.reasons", reasons.map(reason)),
      aheadOf(diagnosis),
      h(
        "div.row",
        canPin && action([icon("pin"), "Pin it first"], pinFirst),
        h("a.button", { href: view("results", { query, category }) }, "See the results"),
      ),
    ];
  }

  async function refresh() {
    const isNewest = nextRequest();
    if (!query && !category) return fill(answer);
    const question = { id: inspection().product.id, search: new Scope(query, category).search, settings: drafted() };
    const failure = (error) => h("p.problem", error.message);
    const content = await api("POST", "/catalog/diagnosis", question).then(explain, failure);
    if (isNewest()) fill(answer, content);
  }

  function submit(fields) {
    query = fields.query.trim();
    return refresh();
  }

  const input = h("input", {
    type: "search",
    name: "query",
    value: query,
    maxlength: 500,
    placeholder: "What a shopper would type",
    "aria-label": "A search that should find it",
  });
  const ask = form(submit, h("div.supply", input, h("button.button.primary", "Check")));
  const within = category && h("p.muted", `Within ${category}.`);
  return { element: panel("Why is it not found?", ask, within, answer), refresh };
}
