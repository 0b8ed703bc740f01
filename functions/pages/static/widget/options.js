// The `data-` attributes of the widget's script tag.

export const options = document.currentScript.dataset;

/** How long a search may take before the shop's own form gets it. */
export const timeoutMs = () => Math.round(options.timeout > 0 ? options.timeout : 2500);
