import { fill } from "../common/dom.js";
import { refillDrawer } from "./results/drawer.js";

/**
 * Replaces what `container` shows. That removes the focused control, so focus goes to the new one with the same
 * `data-key`, or else to the container.
 */
export function paint(container, content) {
  const root = container.getRootNode();
  const focused = root.activeElement;
  const sidebarScroll = container.querySelector(".filters")?.scrollTop;
  fill(container, content);
  refillDrawer(container);
  container.setAttribute("aria-busy", false);
  container.querySelector(".filters")?.scrollTo(0, sidebarScroll);
  if (!focused || focused.isConnected) return;
  const { key } = focused.dataset;
  const replacement = key && root.querySelector(`[data-key="${CSS.escape(key)}"]`);
  (replacement || container).focus({ preventScroll: true });
}
