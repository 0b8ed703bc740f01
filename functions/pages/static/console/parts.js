// UI components shared by the console's views.

import { fill, h, toast } from "../common/dom.js";

export const redraw = () => dispatchEvent(new Event("shopseek:redraw"));

export const view = (name, parameters) => `#${name}${parameters ? `?${new URLSearchParams(parameters)}` : ""}`;

export const heading = (title, about, ...actions) =>
  h("div.heading.row.spread", h("div", h("h1", title), h("p.muted", about)), h("div.row", actions));

export const panel = (title, ...content) => h("section.panel", h("h2", title), content);

export const tag = (text, tone) => h(tone ? `span.tag.${tone}` : "span.tag", text);

export const figures = (pairs) =>
  h(
    "dl.figures",
    Object.entries(pairs).map(([name, value]) => h("div", h("dt", name), h("dd", value))),
  );

export const field = (label, control, hint) => h("label.field", h("span", label), control, hint && h("small", hint));

export const check = (label, attributes) => h("label.check", h("input", { type: "checkbox", ...attributes }), label);

export const select = (attributes, options, chosen) =>
  h(
    "select",
    attributes,
    Object.entries(options).map(([value, label]) => h("option", { value, selected: value === chosen }, label)),
  );

export const disclosure = (title, ...content) => h("details.more", h("summary", title), h("div.stack", content));

export const commaList = (text) =>
  text
    .split(",")
    .map((item) => item.trim())
    .filter(Boolean);

/** `columns` maps each heading to the function that renders its cell. */
export function table(label, rows, columns, whenEmpty = "Nothing yet.") {
  if (!rows.length) return h("p.muted", whenEmpty);
  const head = Object.keys(columns).map((name) => h("th", name === "Actions" ? h("span.unseen", name) : name));
  const body = rows.map((row) =>
    h(
      "tr",
      Object.values(columns).map((cell) => h("td", cell(row))),
    ),
  );
  const grid = h("Actions" in columns ? "table.with-actions" : "table", h("thead", h("tr", head)), h("tbody", body));
  return h("div.scroll", { role: "group", "aria-label": label, tabindex: 0 }, grid);
}

/** A button that is disabled while `work` runs, confirms first if given a `question`, and shows errors in a toast. */
export function action(label, work, { kind = "button", question } = {}) {
  async function onclick() {
    if (question && !confirm(question)) return;
    button.disabled = true;
    try {
      await work();
    } catch (error) {
      toast(error.message);
    }
    button.disabled = false;
  }
  const button = h(`button.${kind}`, { type: "button", onclick }, label);
  return button;
}

/** `submit` gets the fields by name. If it fails, what was typed stays and the reason is shown. */
export function form(submit, ...content) {
  const problem = h("p.problem", { role: "alert" });
  let working = false;
  async function onsubmit(event) {
    event.preventDefault();
    if (working) return;
    working = true;
    event.target.ariaBusy = "true";
    fill(problem);
    try {
      await submit(Object.fromEntries(new FormData(event.target, event.submitter)));
    } catch (error) {
      fill(problem, error.message);
    }
    working = false;
    event.target.ariaBusy = "false";
  }
  return h("form.stack", { onsubmit }, content, problem);
}

export const interval = (span, format) =>
  span ? [h("b", format(span.value)), " ", h("span.muted", `(${format(span.low)} to ${format(span.high)})`)] : "–";
