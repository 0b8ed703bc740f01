// What Shopseek took a product to be, as a form. Only a field that the merchant changes becomes a correction.

import { h, toast } from "../../common/dom.js";
import { sentence } from "../../common/format.js";
import { action, check, commaList, form, panel, tag } from "../parts.js";
import { editProduct } from "./card.js";

const AUDIENCES = ["women", "men", "girls", "boys", "kids"];
const FIELDS = {
  kind: ["What it is", "Searches for this put it ahead of products that only mention it."],
  fits: ["What it is for", "For an accessory: the products that it goes with."],
  audience: ["Who it is for", "With none ticked, it is found for everyone."],
  measures: ["Measures", "With units, such as 55 inch, 2 kg."],
  colors: ["Colours"],
  sizes: ["Sizes"],
  keywords: ["Also found by", "Words that shoppers use and its text lacks."],
};

/** A null takes a correction away. */
export function correct({ product, corrections }, changes) {
  const kept = Object.entries({ ...corrections, ...changes }).filter(([, value]) => value !== null);
  return editProduct(product.id, { corrections: kept.length ? Object.fromEntries(kept) : null });
}

export function traitsPanel(inspection, saved) {
  const { traits, corrections } = inspection;
  const shown = (name) => [corrections[name] ?? traits[name] ?? []].flat();

  async function save(changes, message) {
    await correct(inspection, changes);
    toast(message);
    await saved();
    document.querySelector(".traits .primary")?.focus({ preventScroll: true });
  }

  function control(name, id) {
    if (name !== "audience") {
      const readonly = traits.per_variant.includes(name);
      return h("input", { id, name, value: shown(name).join(", "), readonly, placeholder: "None" });
    }
    const box = (value) => check(sentence(value), { name, value, checked: traits.audience.includes(value) });
    return h("div.row.audiences", { role: "group", "aria-labelledby": `${id}-label` }, AUDIENCES.map(box));
  }

  function row([name, [label, hint]]) {
    const id = `trait-${name}`;
    const reset = action("Reset", () => save({ [name]: null }, "The correction is removed."), { kind: "link" });
    reset.ariaLabel = `Reset ${label.toLowerCase()}`;
    const marks = {
      kind: [
        traits.other_kinds.length > 0 && tag(`Also ${traits.other_kinds.join(", ")}`),
        traits.accessory && tag("An accessory"),
        traits.work && tag("A film, album, book or game"),
      ],
    };
    return h(
      "div.field",
      h(
        "span.row",
        h(name === "audience" ? "span" : "label", { id: `${id}-label`, for: name !== "audience" && id }, label),
        marks[name],
        name in corrections && [tag("Corrected", "good"), reset],
      ),
      control(name, id),
      traits.per_variant.includes(name) ? h("small", "Read from its variants.") : hint && h("small", hint),
    );
  }

  function submit(fields) {
    const changes = {};
    for (const input of element.querySelectorAll("input:not([type=checkbox])")) {
      const [name, text] = [input.name, fields[input.name].trim()];
      if (text !== input.defaultValue) changes[name] = name === "kind" ? text || null : commaList(text);
    }
    if ([...element.elements.audience].some((box) => box.checked !== box.defaultChecked))
      changes.audience = new FormData(element).getAll("audience");
    if (changes.keywords?.length === 0) changes.keywords = null;
    if (!Object.keys(changes).length) return toast("Nothing was changed.");
    return save(changes, "Corrected. Search uses it now, and imports keep it.");
  }

  const element = form(
    submit,
    Object.entries(FIELDS).map(row),
    h("div", h("button.button.primary", "Save corrections")),
  );
  element.classList.add("traits");
  return panel(
    "How search reads it",
    h("p.muted", "Change what is wrong. Put commas between several values."),
    element,
  );
}
