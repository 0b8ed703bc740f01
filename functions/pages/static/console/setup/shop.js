import { h, toast } from "../../common/dom.js";
import { api } from "../api.js";
import { saveShop } from "../merchandising/draft.js";
import { field, form, heading, panel, redraw } from "../parts.js";

const FIELDS = [
  ["name", "Name", "Shown in the storefront."],
  ["url", "URL", "Products that have only a handle link to here, such as https://shop.example.com."],
  ["currency", "Currency", "Of the products that name none, such as EUR. Prices are not converted."],
  ["locale", "Locale", "How the storefront writes prices, such as pt-BR."],
];

async function save(typed) {
  await saveShop(Object.fromEntries(FIELDS.map(([name]) => [name, typed[name].trim() || null])));
  toast("Saved.");
  redraw();
}

export async function shop() {
  const saved = (await api("GET", "/settings")).shop;
  const fields = FIELDS.map(([name, label, hint]) =>
    field(label, h("input", { name, value: saved[name] ?? "", maxlength: 200 }), hint),
  );
  return [
    heading("Shop", "A change shows in every result, with no new import."),
    h("div.columns", panel("Details", form(save, fields, h("div.row", h("button.button.primary", "Save"))))),
  ];
}
