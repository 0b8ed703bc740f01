import { h, toast } from "../../common/dom.js";
import { action } from "../parts.js";

/** Text to paste elsewhere. Pages served over plain http have no clipboard, so there it is only selected. */
export function copyable(label, text, kind = "button") {
  const code = h("code", text);
  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      toast("Copied.");
    } catch {
      getSelection().selectAllChildren(code);
      toast("Selected. Now copy it, with Ctrl+C or ⌘C.");
    }
  }
  return h("div.copyable", code, action(label, copy, { kind }));
}
