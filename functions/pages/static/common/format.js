// Numbers, money and dates in the visitor's locale. Prices are in the shop's, if it has one.

let priceLocale;

export const setPriceLocale = (locale) => (priceLocale = locale ?? undefined);

export const number = (value, digits = 0) => value?.toLocaleString(undefined, { maximumFractionDigits: digits }) ?? "–";

export const percent = (share) =>
  share?.toLocaleString(undefined, { style: "percent", maximumFractionDigits: 1 }) ?? "–";

export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

export const moment = (time) =>
  time ? new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" }) : "–";

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1).replaceAll("_", " ");

export const lastLevel = (category) => category.split(" > ").at(-1);

export function money(amount, currency) {
  const minimumFractionDigits = Number.isInteger(amount) ? 0 : 2;
  const digits = { minimumFractionDigits, maximumFractionDigits: 2 };
  if (/^[a-z]{3}$/i.test(currency ?? "")) {
    return amount.toLocaleString(priceLocale, { style: "currency", currency, ...digits });
  }
  return `${amount.toLocaleString(priceLocale, digits)} ${currency ?? ""}`.trim();
}

/** Wraps a formatter to put `+` before positive values. */
export const signed = (format) => (value) => (value > 0 ? "+" : "") + format(value);
