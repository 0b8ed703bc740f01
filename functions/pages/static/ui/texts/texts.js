// The interface's texts in the current language, which is English until `setLanguage` is called.

import en from "./en.js";

let texts = en;
export let language = "en";

export function setLanguage(tag, translations) {
  language = tag;
  texts = { ...en, ...translations };
}

export const numeral = (value) => value.toLocaleString(language, { maximumFractionDigits: 1 });

/** `t("remove", "Red")` is "Remove Red". */
export const t = (key, ...values) =>
  texts[key]?.replace(/\{(\d)\}/g, (_, at) => (typeof values[at] === "number" ? numeral(values[at]) : values[at]));

export const productCount = (count) => t(count === 1 ? "oneProduct" : "manyProducts", count);

/** Chip labels and reasons come from the server in English, so they are shown as they are only in English. */
export const isEnglish = () => texts.search === en.search;
