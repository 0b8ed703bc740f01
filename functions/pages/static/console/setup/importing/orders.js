import { fill, h } from "../../../common/dom.js";
import { disclosure, field, form, panel } from "../../parts.js";
import { dropzone, fileNames } from "./dropzone.js";
import { readingFields } from "./options.js";

const COLUMNS = {
  order_id: "Order number",
  timestamp: "Date",
  product_id: "Product id",
  sku: "SKU",
  title: "Product name",
  quantity: "Quantity",
  price: "Unit price",
  email: "Email",
  user_id: "Shopper id",
  type: "Event type",
};

/** `send` uploads the files. The form stays until they are in, so that a failed import can be corrected. */
export function ordersPanel(send) {
  const chosen = h("div.stack");
  function choose(files) {
    async function submit({ encoding, decimal, dates, others, ...columns }) {
      const named = Object.entries(columns).filter(([, column]) => column.trim());
      const map = [
        ...named.map(([name, column]) => `${column}=${name}`),
        ...others.split("\n").filter((line) => line.trim()),
      ];
      const reading = { encoding: encoding || null, decimal: decimal || null, dates: dates || null };
      await send(files, { holding: "events", map, ...reading }, { onsuccess: () => fields.remove() });
    }
    const options = disclosure(
      "Reading options",
      readingFields({}, () => {}),
      h("p.muted", "If a column is not recognised, type its heading under what it holds."),
      h(
        "div.fields",
        Object.entries(COLUMNS).map(([name, label]) => field(label, h("input", { name }))),
      ),
      field(
        "Other columns",
        h("textarea", { name: "others", rows: 2 }),
        "One a line, such as State=status or Notes=ignore.",
      ),
    );
    const fields = form(
      submit,
      h("b", fileNames(files)),
      options,
      h("div.row", h("button.button.primary", "Import orders")),
    );
    fill(chosen, fields);
  }
  return panel(
    "Past orders",
    h("p.muted", "Search learns from them what sells. Import products first."),
    dropzone(
      "Orders file",
      "Shopify or WooCommerce orders, invoice lines, or a GA4 export. The file is deleted afterwards.",
      choose,
    ),
    chosen,
  );
}
