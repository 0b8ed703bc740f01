// The price facet: two number fields, and a slider that sets them. The slider is for pointers; keys have the fields.

import { h } from "../../common/dom.js";
import { icon } from "../../common/icons.js";
import { amount, changed, go } from "../state.js";
import { t } from "../texts/texts.js";

const NAMES = ["min_price", "max_price"];

export function priceRange(range, state) {
  const chosen = NAMES.map((name) => amount(state, name));
  const known = [range?.min, range?.max, ...chosen].filter((price) => price != null);
  if (!known.length) return null;
  const ends = [Math.floor(Math.min(...known)), Math.ceil(Math.max(...known))];
  const apply = () => go(changed(Object.fromEntries(NAMES.map((name, at) => [name, fields[at].value || null]))));

  const fields = ["lowestPrice", "highestPrice"].map((label, at) => {
    const named = { "aria-label": t(label), "data-key": NAMES[at], placeholder: ends[at], value: chosen[at] };
    return h("input", { type: "number", inputmode: "decimal", min: 0, step: "any", ...named });
  });
  const thumbs = ends.map((end, at) => {
    const oninput = () => {
      const value = Math[at ? "max" : "min"](...thumbs.map((thumb) => thumb.value));
      thumbs[at].value = value;
      fields[at].value = value === end ? "" : value;
      colourTrack();
    };
    const scale = { min: ends[0], max: ends[1], value: chosen[at] ?? end };
    return h("input", { type: "range", tabindex: -1, ...scale, oninput, onchange: apply });
  });
  const slider = h("div.slider", { "aria-hidden": true }, thumbs);

  function colourTrack() {
    const shares = thumbs.map(({ value }) => (value - ends[0]) / (ends[1] - ends[0]));
    for (const at of [0, 1]) slider.style.setProperty(`--${NAMES[at]}`, shares[at]);
    thumbs[0].style.zIndex = shares[0] > 0.5 ? 3 : 1; // where they meet, the one that has room to move is on top
  }
  colourTrack();

  const submit = h("button.button.directed", { "aria-label": t("apply"), "data-key": "price" }, icon("next"));
  const onsubmit = (event) => (event.preventDefault(), apply());
  return [ends[1] > ends[0] && slider, h("form.range", { onsubmit }, fields[0], "–", fields[1], submit)];
}
