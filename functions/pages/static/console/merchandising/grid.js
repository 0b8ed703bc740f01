// The draft's results as a grid of products, with the controls that pin, boost, bury and hide each.

import { fill, h, toast } from "../../common/dom.js";
import { sentence } from "../../common/format.js";
import { icon } from "../icons.js";
import { tag } from "../parts.js";
import { cardOf, picture, price, productLink } from "../products/card.js";
import { makeMovable } from "./dragging.js";
import { pinnedAt } from "./scope.js";

export const DONE = { pin: "Pinned", boost: "Boosted", bury: "Buried", hide: "Hidden" };

export const badge = (effect, text = DONE[effect]) => h(`span.badge.${effect}`, icon(effect), text);

function firstFree(pins) {
  const taken = new Set(pins.values());
  return Array.from({ length: taken.size + 1 }, (_, at) => at + 1).find((position) => !taken.has(position));
}

function tile(result, at, reply, scope, perform) {
  const card = cardOf(result);
  const { id, name } = card;
  const own = scope.effectOn(id);
  const shown = result.pinned ? "pin" : reply.buried.includes(id) ? "bury" : reply.boosted.includes(id) && "boost";

  function control(effect) {
    const apply = () => (effect === "pin" ? scope.pin(id, firstFree(scope.pins)) : scope.add(effect, id));
    const onclick = () =>
      own === effect ? perform(scope.undo(id), `Undone for ${name}.`) : perform(apply(), `${DONE[effect]} ${name}.`);
    const label = sentence(effect);
    return h(
      "button",
      { onclick, "data-key": `${effect} ${id}`, "aria-label": `${label} ${name}`, "aria-pressed": own === effect },
      icon(effect),
      label,
    );
  }

  const handle = { "aria-label": `Move ${name}`, title: "Drag to pin", "data-key": `move ${id}` };
  return h(
    shown ? `li.tile.${shown}` : "li.tile",
    picture(card),
    h("span.position", at + 1),
    h("button.handle", handle, icon("move")),
    h(
      "div.flags",
      shown && badge(shown, own === shown ? DONE[shown] : `${DONE[shown]} by a rule`),
      !shown && result.relaxed && tag("Partial match"),
      card.in_stock === false && tag("Sold out"),
    ),
    h(
      "div.about",
      h("h3", productLink(card, { query: scope.query, category: scope.category })),
      card.brand && h("p.muted", card.brand),
      h("p.amount", price(card)),
    ),
    h("div.controls", Object.keys(DONE).map(control)),
  );
}

export function resultGrid() {
  const element = h("ol.tiles.movable", { "aria-label": "Results" });
  let [scope, reply] = [null, null];

  /** Says what was done; after a failure, puts the tiles back. */
  const perform = (work, done) =>
    work.then(
      () => toast(done),
      (error) => {
        toast(error.message);
        show(scope, reply);
      },
    );

  /** As the server will: pins keep their positions, and the rest flow around them. */
  function arrange(from, to) {
    const ids = reply.results.map(({ product }) => product.id);
    const pins = [...pinnedAt(scope.pins, ids[from], to + 1, from + 1)].filter(([id]) => ids.includes(id));
    const order = ids.filter((id) => !pins.some(([pinned]) => pinned === id));
    for (const [id, position] of pins.sort((one, other) => one[1] - other[1])) order.splice(position - 1, 0, id);
    return order.map((id) => ids.indexOf(id));
  }

  function ondrop(from, to) {
    const { id, name } = reply.results[from].product;
    perform(scope.pin(id, to + 1, from + 1), `Pinned ${name} at position ${to + 1}.`);
  }

  const moving = makeMovable(element, { arrange, ondrop, announce: toast });

  /** Focus stays on the same control, or on the one that took its place. */
  function show(newScope, newReply) {
    moving.cancel();
    [scope, reply] = [newScope, newReply];
    const controls = () => [...element.querySelectorAll("button")];
    const [key, index] = [document.activeElement.dataset.key, controls().indexOf(document.activeElement)];
    const byKeyboard = document.activeElement.matches(":focus-visible");
    fill(
      element,
      reply.results.map((result, at) => tile(result, at, reply, scope, perform)),
    );
    const focused = controls().find((control) => control.dataset.key === key) ?? controls()[index] ?? controls().at(-1);
    if (index >= 0) focused?.focus({ preventScroll: !byKeyboard });
  }

  return { element, show };
}
