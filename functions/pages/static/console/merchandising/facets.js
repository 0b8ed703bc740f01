// Choose, rename, order and hide facets, and merge their values, beside the facets that a search would then show.

import { fill, h, requestSequence, toast } from "../../common/dom.js";
import { lastLevel, number, sentence } from "../../common/format.js";
import { api } from "../api.js";
import { action, check, disclosure, field, form, heading, panel, select } from "../parts.js";
import { drafted, edit, editChecked, openDraft } from "./draft.js";

const SHOW = { auto: "Show if it helps", always: "Always show", never: "Hide" };
const STOCK = { true: "In stock", false: "Out of stock" };
const [DEBOUNCE_MS, VALUES_PREVIEWED] = [150, 8];

const keyOf = (name) =>
  name
    .toLowerCase()
    .replaceAll("_", " ")
    .replace(/^attributes\./, "");
const titleOf = (name) => (name === "in_stock" ? "Availability" : sentence(keyOf(name))); // as shoppers see it
const blank = (name) => ({ name, label: null, show: "auto", merge: {} });

/** Every facet's setting in display order: the merchant's, then the defaults of the rest. */
function everySetting(inCatalog) {
  const listed = new Set(drafted().facets.map(({ name }) => keyOf(name)));
  return [
    ...drafted().facets,
    ...inCatalog.filter(({ name }) => !listed.has(keyOf(name))).map(({ name }) => blank(name)),
  ];
}

/** Listing a facet fixes its place, so those at the end that are as they would be by default are left out. */
function trimmed(settings, inCatalog) {
  const places = new Map(inCatalog.map(({ name }, at) => [keyOf(name), at]));
  const placeOf = (setting) => (setting ? places.get(keyOf(setting.name)) : Infinity);
  const isDefault = ({ label, show, merge }) => !label && show === "auto" && !Object.keys(merge).length;
  const isImplied = (setting, at) => isDefault(setting) && placeOf(setting) < placeOf(settings[at + 1]);
  return settings.slice(0, settings.findLastIndex((setting, at) => !isImplied(setting, at)) + 1);
}

function mergeEditor(setting, values, change) {
  const merged = new Set(Object.entries(setting.merge).flat(2));
  const without = (shown) => Object.fromEntries(Object.entries(setting.merge).filter(([other]) => other !== shown));
  const existing = Object.entries(setting.merge).map(([shown, members]) =>
    h(
      "li",
      h("span.grow", `${members.join(", ")} → ${shown}`),
      action("Separate", () => change({ merge: without(shown) }), { kind: "button.small" }),
    ),
  );
  const choices = Object.keys(values)
    .filter((value) => !merged.has(value))
    .sort((one, other) => one.localeCompare(other));
  const boxes = h(
    "fieldset.values",
    h("legend", "Values"),
    choices.map((value) => check(`${value} (${number(values[value])})`, { value })),
  );
  async function submit({ shown }) {
    const members = [...boxes.querySelectorAll(":checked")].map((box) => box.value);
    if (!members.length) throw new Error("Choose the values to merge.");
    const earlier = Object.hasOwn(setting.merge, shown.trim()) ? setting.merge[shown.trim()] : [];
    await change({ merge: { ...setting.merge, [shown.trim()]: [...earlier, ...members] } });
  }
  const name = field("Show them as", h("input", { name: "shown", required: true, maxlength: 200 }));
  const element = disclosure("Merge values", form(submit, boxes, name, h("div", h("button.button", "Merge"))));
  return [existing.length > 0 && h("ul.items", existing), element];
}

function facetList(inCatalog) {
  const list = h("ol.facet-settings");

  /** `focus` has selectors within the row at `place`. A button that has reached an end of the list is disabled. */
  async function save(settings, place, ...focus) {
    await editChecked({ facets: trimmed(settings, inCatalog) });
    draw();
    const controls = focus.map((selector) => list.children[place]?.querySelector(selector));
    controls.find((control) => control && !control.disabled)?.focus();
  }

  function row(setting, at, all) {
    const known = inCatalog.find(({ name }) => keyOf(name) === keyOf(setting.name));
    const title = titleOf(setting.name);
    const changed = (parts) => everySetting(inCatalog).with(at, { ...everySetting(inCatalog)[at], ...parts });
    const change = (parts) => save(changed(parts), at, "summary", "select");
    function move(label, to) {
      const now = () => everySetting(inCatalog);
      const swapped = () => now().with(at, now()[to]).with(to, now()[at]);
      const kind = `button.small.${label.toLowerCase()}`;
      const button = action(label, () => save(swapped(), to, `.${label.toLowerCase()}`, "button:enabled"), { kind });
      return Object.assign(button, { disabled: !all[to], ariaLabel: `Move ${title} ${label.toLowerCase()}` });
    }
    const label = h("input", {
      value: setting.label,
      placeholder: "Rename",
      maxlength: 200,
      "aria-label": `Name shown for ${title}`,
      oninput: ({ target }) => edit({ facets: trimmed(changed({ label: target.value.trim() || null }), inCatalog) }),
    });
    const onchange = () =>
      save(changed({ show: show.value }), at, "select").catch((error) => {
        show.value = setting.show;
        toast(error.message);
      });
    const show = select({ "aria-label": `Show ${title}`, onchange }, SHOW, setting.show);
    const note = known ? setting.show === "auto" && known.unsuitable : "no product has it now";
    return h(
      "li",
      h("div.row", h("b.grow", title), move("Up", at - 1), move("Down", at + 1)),
      h("div.row", label, show),
      note && h("small.muted", `Not shown: ${note}.`),
      Object.keys(known?.values ?? {}).length > 1 && mergeEditor(setting, known.values, change),
    );
  }

  const draw = () => fill(list, everySetting(inCatalog).map(row));
  draw();
  return list;
}

function previewOf(reply) {
  function facet({ name, label, kind }) {
    const text = (value) => (kind === "stock" ? STOCK[value] : kind === "category" ? lastLevel(value) : value);
    const value = ({ value, count }) => h("li", `${text(value)} `, h("span.muted", `(${number(count)})`));
    const more = reply.facets[name].length > VALUES_PREVIEWED && h("li.muted", "…");
    return h(
      "section",
      h("h3", label ?? titleOf(name)),
      h("ul.row", reply.facets[name].slice(0, VALUES_PREVIEWED).map(value), more),
    );
  }
  return reply.facet_layout.length ? reply.facet_layout.map(facet) : h("p.muted", "No facet narrows this search.");
}

export async function facets() {
  const [nextRequest, shown] = [requestSequence(), h("div.stack.facet-preview")];
  const query = h("input", { type: "search", maxlength: 500, oninput: refresh });
  let timer;

  function refresh() {
    clearTimeout(timer);
    timer = setTimeout(preview, DEBOUNCE_MS, nextRequest());
  }

  async function preview(isNewest) {
    const search = { query: query.value, limit: 0, auto_facets: true };
    const content = await api("POST", "/settings/preview", { settings: drafted(), search }).then(previewOf, (error) =>
      h("p.problem", { role: "alert" }, error.message),
    );
    if (isNewest()) fill(shown, content);
  }

  const [status, { facets: inCatalog }] = await Promise.all([openDraft(refresh), api("GET", "/settings/facets")]);
  await preview(nextRequest());
  return [
    heading("Facets", "The filters beside the results. Each search gets the ones that suit it.", status),
    h(
      "div.editor.facet-editor",
      panel("Your facets", facetList(inCatalog)),
      panel("Preview", field("Try a search", query, "Leave it empty for the whole catalog."), shown),
    ),
  ];
}
