import { h, toast } from "../../common/dom.js";
import { form } from "../parts.js";
import { editProduct } from "./card.js";

const INPUTS = {
  price: { type: "number", min: 0, step: "any", inputmode: "decimal", placeholder: "Price" },
  picture: { type: "url", pattern: "https?://.+", placeholder: "Picture’s URL, https://…" },
};

/** Gives a product the price or the picture that it lacks. */
export function supplyForm(card, gap, saved) {
  async function submit({ value }) {
    await editProduct(card.id, gap === "price" ? { price: Number(value) } : { images: [value] });
    toast(gap === "price" ? "Saved. It stands in until your shop gives the product a price." : "Picture saved.");
    await saved();
  }
  const input = h("input", {
    name: "value",
    required: true,
    "aria-label": `The ${gap} of ${card.name}`,
    ...INPUTS[gap],
  });
  return form(submit, h("div.supply", input, h("button.button", `Save ${gap}`)));
}
