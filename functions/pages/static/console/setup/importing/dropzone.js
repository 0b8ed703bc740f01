import { h } from "../../../common/dom.js";
import { number } from "../../../common/format.js";
import { icon } from "../../icons.js";

export const size = (bytes) => (bytes < 1e6 ? `${number(Math.ceil(bytes / 1e3))} KB` : `${number(bytes / 1e6, 1)} MB`);

export const fileNames = (files) => files.map((file) => `${file.name} (${size(file.size)})`).join(", ");

/** The file input covers the whole zone, so the browser itself handles clicks, keys and drops. */
export function dropzone(label, hint, onfiles) {
  const over = (isOver) => () => zone.classList.toggle("over", isOver);
  function onchange({ target }) {
    const files = [...target.files];
    target.value = ""; // or choosing the same file again would do nothing
    if (files.length) onfiles(files);
  }
  const events = { onchange, ondragenter: over(true), ondragleave: over(false), ondrop: over(false) };
  const zone = h(
    "div.dropzone",
    h("input", { type: "file", multiple: true, "aria-label": label, title: "", ...events }),
    icon("upload"),
    h("b", h("u", "Choose a file"), " or drop it here"),
    h("small.muted", hint),
  );
  return zone;
}

export const catalogDropzone = (onfiles) =>
  dropzone(
    "Catalog file",
    "CSV, Excel, JSON or XML, as it was exported. Several files are imported together.",
    onfiles,
  );
