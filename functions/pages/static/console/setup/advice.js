// The importer's messages end in command-line remedies, such as `; pass --decimal comma`. Here each becomes plain
// words, and where it can, a button that changes that option.

import { h } from "../../common/dom.js";
import { action } from "../parts.js";
import { fieldLabel } from "./importing/fields.js";

const MAP = /; if .* holds it, pass --map (.+)$/s;
const CHOICES = [
  [/; pass --decimal .*/, "decimal", { point: "The point marks decimals", comma: "The comma marks decimals" }],
  [/; pass --dates .*/, "dates", { "day-first": "The day comes first", "month-first": "The month comes first" }],
];
const REWORDED = [
  [/; if the file has them, pass --map .*/, "; if the file has such a column, choose what it is read as"],
  [/ \(see --map.*?\)/, ""],
  [/pass --map COLUMN=group_id/, "read the column that they share as “Variant group”"],
  [/pass --map COLUMN=name .*/, "choose the column to read as “Name”"],
  [/pass --map COLUMN=ignore for the id/, "set the column that is read as their id or group to “Ignore”"],
  [/(?:pass )?--map COLUMN=(\w+)/, "under “Reading options”, name the column that holds “$1”"],
  [/pass --encoding.*/, "choose its character set under “Reading options”"],
  [/connect it again with --currency to give one/, "the one set under Shop is used"],
  [/; if that is right, run `shopseek sync.*/, ""],
  [/run `shopseek sync --accept-shrink`/, "delete them under Sources"],
  [/with --replace/, "with “Replace the catalog”"],
  [/Run `shopseek reindex`/, "Reindex under Import"],
  [/(?:run )?`shopseek reindex`/, "reindex under Import"],
];

const asSentence = (text) =>
  text.replace(/^(?!https?:)./, (letter) => letter.toUpperCase()) + (/[.?!…]$/.test(text) ? "" : ".");

export const plainly = (message) => asSentence(REWORDED.reduce((text, pair) => text.replace(...pair), message));

/** The message without its remedy, and each fix as a label and the options that it sets. */
function remedies(message) {
  const [suffix, quoted] = message.match(MAP) ?? [];
  if (suffix) {
    const pair = quoted.replace(/^'(.*)'$/s, "$1").replaceAll(`'"'"'`, "'"); // as a shell would unquote it
    const [, column, field] = pair.match(/^(.*)=(.*)$/s) ?? [];
    const label = `Read “${column}” as ${fieldLabel(field ?? "").toLowerCase()}`;
    if (column) return [message.replace(MAP, ""), [[label, { map: { [column]: field } }]]];
  }
  const [pattern, option, labels] = CHOICES.find(([pattern]) => pattern.test(message)) ?? [];
  if (!pattern) return [message, []];
  return [message.replace(pattern, ""), Object.entries(labels).map(([value, label]) => [label, { [option]: value }])];
}

/** `fix(options)` applies a remedy. Without it, remedies are only described. `button` is one more. */
export function advice(message, { fix, kind = "warning", button } = {}) {
  const [text, fixes] = remedies(message);
  const suggested = !fix && fixes.length > 0 && ` To try: ${fixes.map(([label]) => label).join(", or: ")}.`;
  const buttons = fixes.map(([label, options]) => action(label, () => fix(options), { kind: "button.small" }));
  return h(
    `div.advice.${kind}`,
    h("p", plainly(text), suggested),
    fix && fixes.length > 0 && h("div.row", buttons),
    button,
  );
}

/** A report's warnings start with their file's name, which says nothing when there is one file. */
export function warningsOf({ warnings, files }) {
  const prefix = files.length === 1 ? `${files[0].name}: ` : "";
  return warnings.map((warning) => (warning.startsWith(prefix) ? warning.slice(prefix.length) : warning));
}
