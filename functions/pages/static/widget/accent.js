// The shop's accent colour: the one that it names, or else the first real colour among its buttons and links.

import { h } from "../common/dom.js";
import { options } from "./options.js";

const INK = [27, 33, 31];
const MIN_CHROMA = 40; // of 255: below this a colour is a grey
const MAX_LUMINANCE = 0.145; // darker than this has a contrast of 4.5 on the tint that is made from it
const BUTTONS = [
  "[role=search] [type=submit], [role=search] button",
  "[name=add], .single_add_to_cart_button, .add_to_cart_button",
  ".btn-primary, .button--primary, .wp-element-button, .button, .btn, button",
];

let canvas;

/** A canvas reads any CSS colour, `oklch()` included. Null if it is no colour, or mostly transparent. */
function channels(colour) {
  if (!colour || !CSS.supports("color", colour)) return null;
  canvas ??= h("canvas").getContext("2d", { willReadFrequently: true });
  if (!canvas) return null;
  canvas.clearRect(0, 0, 1, 1);
  canvas.fillStyle = colour;
  canvas.fillRect(0, 0, 1, 1);
  const [red, green, blue, alpha] = canvas.getImageData(0, 0, 1, 1).data;
  return alpha > 200 ? [red, green, blue] : null;
}

function luminance(rgb) {
  const [red, green, blue] = rgb.map((channel) => ((channel / 255 + 0.055) / 1.055) ** 2.4);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

function* coloursOnPage() {
  const styles = (selector) => [...document.querySelectorAll(selector)].slice(0, 8).map((one) => getComputedStyle(one));
  for (const selector of BUTTONS) for (const style of styles(selector)) yield style.backgroundColor;
  yield document.querySelector("meta[name=theme-color]")?.content;
  for (const { color } of styles("a[href]")) if (color !== "rgb(0, 0, 238)") yield color; // not the browser's own blue
}

function detected() {
  for (const colour of coloursOnPage()) {
    const rgb = channels(colour);
    if (rgb && Math.max(...rgb) - Math.min(...rgb) >= MIN_CHROMA) return rgb;
  }
  return INK;
}

/** The accent, darkened until text in it is legible, and a tint of it for backgrounds. */
export function accentColours() {
  const named = options.accent ?? getComputedStyle(document.body).getPropertyValue("--shopseek-accent");
  let rgb = channels(named) ?? detected();
  const tint = rgb.map((channel) => Math.round(255 - 0.08 * (255 - channel)));
  while (luminance(rgb) > MAX_LUMINANCE) rgb = rgb.map((channel) => Math.floor(channel * 0.96));
  return { "--accent": `rgb(${rgb})`, "--accent-wash": `rgb(${tint})` };
}
