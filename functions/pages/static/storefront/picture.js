// A product's picture. With none, or a broken one, a drawing of its kind on a soft tint stands in.

import { drawing, fill, h, webAddress } from "../common/dom.js";
import { ANYTHING, DRAWINGS } from "./drawings.js";

const HUES = [28, 42, 95, 160, 195, 220, 262, 345];
const BY_NOUN = new Map(DRAWINGS.flatMap(([nouns, ...paths]) => nouns.split(" ").map((noun) => [noun, paths])));
const known = (word) => BY_NOUN.get(word) ?? BY_NOUN.get(word.replace(/e?s$/, "")) ?? BY_NOUN.get(word.slice(0, -1));
const words = (text) => text.toLowerCase().match(/\p{L}+/gu) ?? [];

/** The name's last noun says what a thing is ("Laptop Sleeve for Tablets"); failing that, its category does. */
export function drawingOf({ name = "", category }) {
  const head = words(name.split(/,| (?:for|with) /i)[0]).slice(-2);
  const levels = (category ?? "").split(" > ").reverse();
  const paths = [...head.reverse(), ...levels.flatMap(words)].map(known).find(Boolean);
  return drawing("drawing", 48, paths ?? ANYTHING);
}

export function hueOf(text) {
  return HUES[Array.from(text).reduce((hash, letter) => (hash * 31 + letter.codePointAt(0)) % 9973, 7) % HUES.length];
}

export function picture(product, address = product.images?.[0]) {
  const frame = h("div.picture", { style: { "--hue": hueOf(product.id) } });
  const standIn = () => fill(frame, drawingOf(product));
  const src = webAddress(address);
  if (src) fill(frame, h("img", { loading: "lazy", alt: "", src, onerror: standIn }));
  else standIn();
  return frame;
}
