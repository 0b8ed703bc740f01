// On a narrow screen the facet panel moves into a drawer, which stays open while the results change behind it.

import { fill, h } from "../../common/dom.js";
import { openDialog } from "../dialog.js";
import { NO_FILTERS, changed, go } from "../state.js";
import { productCount, t } from "../texts/texts.js";

let drawer = null;

export function openDrawer(results) {
  const [body, done] = [h("div.drawer-body"), h("button.button.primary", { onclick: closeDrawer })];
  const clear = h("button.button", { onclick: () => go(changed(NO_FILTERS)) }, t("clearFilters"));
  const dialog = openDialog("drawer", t("filters"), body, h("footer", clear, done));
  const opened = (drawer = { dialog, body, done });
  dialog.addEventListener("close", () => {
    opened.sidebar.append(...body.children);
    opened.sidebar.parentNode.querySelector(".show-filters").focus({ preventScroll: true });
  });
  refillDrawer(results);
}

export const closeDrawer = () => drawer?.dialog.close();

/** If the drawer is open, gives it the panel of the results now in `container`, or closes it if there is none. */
export function refillDrawer(container) {
  if (!drawer?.dialog.open) return;
  const sidebar = container.querySelector(".filters");
  if (!sidebar) return closeDrawer();
  drawer.sidebar = sidebar;
  fill(drawer.body, [...sidebar.children]);
  fill(drawer.done, t("show", productCount(Number(sidebar.dataset.total))));
}
