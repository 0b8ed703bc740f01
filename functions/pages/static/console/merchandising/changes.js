// Beside the grid: what the merchant has done to these results, and the other rules that shape them.

import { h } from "../../common/dom.js";
import { action, view } from "../parts.js";
import { lookUp, productLine, productLink } from "../products/card.js";
import { drafted } from "./draft.js";
import { badge, DONE } from "./grid.js";
import { ruleTitle } from "./rules.js";
import { EFFECTS, productsOf, release } from "./scope.js";

/** Returns the number of changes, and the elements that list them. */
export async function changeList(scope, reply) {
  const made = (rule, effects) => effects.flatMap((effect) => productsOf(rule, effect).map((id) => ({ effect, id })));
  const [rule, pins, own] = [scope.rule, scope.pins, made(scope.rule, EFFECTS)];
  const cards = await lookUp(own.map(({ id }) => id));
  const { query, category } = scope;

  function row({ effect, id }) {
    const card = cards.get(id);
    const isShown = reply.results.some(({ product }) => product.id === id);
    const isMissing = card && effect === "pin" && !isShown && pins.get(id) <= reply.limit;
    const undo = action("Undo", () => release(scope.rule, effect, id), { kind: "button.small" });
    undo.ariaLabel = `Undo: ${DONE[effect].toLowerCase()} ${card?.name ?? id}`;
    return h(
      "li",
      productLine(
        card ?? {},
        card ? productLink(card, { query, category }) : h("span.amiss", `“${id}” is not in your catalog`),
        badge(effect, effect === "pin" ? `Pinned at ${pins.get(id)}` : DONE[effect]),
        isMissing && h("a.amiss", { href: view("products", { id, query, category }) }, "Not shown. Why?"),
      ),
      undo,
    );
  }

  const ruleLink = (one, text) => h("a", { href: view("rules", { edit: drafted().rules.indexOf(one), query }) }, text);
  const content = [
    own.length
      ? h("ul.items", own.map(row))
      : h("p.muted", "Drag a product to pin it where you drop it. Whatever you change is listed here, to undo."),
    rule && h("p", ruleLink(rule, "Set dates, or edit as a rule")),
    reply.others.length > 0 && [
      h("h3", "Other rules that apply"),
      h(
        "ul",
        reply.others.map((other) => h("li", ruleLink(other, ruleTitle(other)))),
      ),
    ],
  ];
  return [own.length, content];
}
