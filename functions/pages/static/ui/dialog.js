import { h } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { site } from "./site.js";
import { t } from "./texts/texts.js";

/** Calls `dismiss` at a click on the dialog's backdrop, but not at the end of a drag that began inside. */
export function onBackdropClick(dialog, dismiss) {
  let pressed;
  dialog.addEventListener("pointerdown", ({ target }) => (pressed = target));
  dialog.addEventListener("click", ({ target }) => target === dialog && pressed === dialog && dismiss());
}

/** Opens a modal dialog with a title and a close button. It removes itself when closed. */
export function openDialog(className, title, ...content) {
  const close = () => dialog.close();
  const header = h(
    "header",
    h("h2", title),
    h("button.plain", { "aria-label": t("close"), onclick: close }, icon("close")),
  );
  const dialog = h(
    `dialog.sheet.${className}`,
    { "aria-label": title, onclose: () => dialog.remove() },
    header,
    content,
  );
  onBackdropClick(dialog, close);
  site.root.append(dialog);
  dialog.showModal();
  return dialog;
}
