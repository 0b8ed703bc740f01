import { fill, h } from "../../../common/dom.js";
import { api } from "../../api.js";
import { disclosure, field, form } from "../../parts.js";
import { plainly } from "../advice.js";
import { withScheme } from "../shop.js";

export const PLATFORMS = { shopify: "Shopify", woocommerce: "WooCommerce", feed: "Feed" };

export const secretInput = (name, more) =>
  h("input", { name, type: "password", autocomplete: "new-password", ...more });

/** Leaves out the fields that were left empty. */
export const given = (fields) => Object.fromEntries(Object.entries(fields).filter(([, value]) => value.trim()));

export const keyFields = () =>
  h(
    "div.pair",
    field("Key", secretInput("key"), "A client id, access token, consumer key or user name."),
    field("Secret", secretInput("secret"), "The secret or password that goes with it."),
  );

/** The source is not synced yet, so that a feed's columns can be checked first. */
export function connectForm(onconnected) {
  const status = h("span.muted", { role: "status" });
  async function submit({ url, ...keys }) {
    fill(status, "Looking at what is there…");
    try {
      const { source } = await api("POST", "/sources?sync=false", { url: withScheme(url), ...given(keys) });
      await onconnected(source);
    } catch (error) {
      throw new Error(plainly(error.reason ?? error.message), { cause: error });
    } finally {
      fill(status);
    }
  }
  const url = {
    name: "url",
    required: true,
    inputmode: "url",
    autocapitalize: "none",
    placeholder: "shop.example.com",
  };
  return form(
    submit,
    field("Shop or feed URL", h("input", url), "A Shopify or WooCommerce shop, or a product feed such as Google’s."),
    disclosure(
      "Add keys (optional)",
      h(
        "p.muted",
        "Without keys, Shopseek reads what any visitor can see. Keys add stock counts, and open a shop that has a password.",
      ),
      h(
        "p.muted",
        h("b", "Shopify: "),
        "make an app with read_products and read_inventory, and give your myshopify.com URL.",
      ),
      h("p.muted", h("b", "WooCommerce: "), "make a read-only key under Settings > Advanced > REST API."),
      keyFields(),
    ),
    h("div.row", h("button.button.primary", "Connect"), status),
  );
}
