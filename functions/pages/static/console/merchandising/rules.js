import { fill, h, toast } from "../../common/dom.js";
import { moment } from "../../common/format.js";
import { drafted, edit, editChecked, editorPage } from "./draft.js";
import { action, field, form, panel, select } from "../parts.js";

const KINDS = { brand: "brands", category: "categories", tags: "tags", products: "products" };
const EFFECTS = {
  pin: "Pin products to the top",
  hide: "Hide products",
  ...Object.fromEntries(Object.entries(KINDS).map(([kind, name]) => [`boost.${kind}`, `Boost ${name}`])),
  ...Object.fromEntries(Object.entries(KINDS).map(([kind, name]) => [`bury.${kind}`, `Bury ${name}`])),
  redirect: "Redirect to a page",
};

function describe(rule) {
  const when = [
    rule.query && `${rule.match === "contains" ? "Searches with" : "The search"} “${rule.query}”`,
    rule.category && `in ${rule.category}`,
  ];
  const effects = Object.entries(EFFECTS).map(([path, label]) => {
    const targets = [path.split(".").reduce((part, name) => part?.[name], rule) ?? []].flat();
    return targets.length > 0 && h("p.muted", `${label}: ${targets.join(", ")}`);
  });
  const dates = [rule.starts_at && `From ${moment(rule.starts_at)}`, rule.ends_at && `Until ${moment(rule.ends_at)}`];
  const title = [rule.name, when.filter(Boolean).join(" ") || "Every search"].filter(Boolean).join(": ");
  return h(
    "div.grow",
    h("b", title),
    effects,
    dates.map((date) => date && h("p.muted", date)),
  );
}

function item(rule) {
  const remove = () => edit({ rules: drafted().rules.filter((other) => other !== rule) });
  return h("li", describe(rule), action("Remove", remove, { kind: "button.small" }));
}

function ruleOf({ query, match, category, effect, targets, starts_at, ends_at }) {
  const [what, kind] = effect.split(".");
  const lines = targets
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);
  const instant = (local) => (local ? new Date(local).toISOString() : null);
  return {
    query: query.trim() || null,
    match,
    category: category.trim() || null,
    starts_at: instant(starts_at),
    ends_at: instant(ends_at),
    [what]: what === "redirect" ? targets.trim() : kind ? { [kind]: lines } : lines,
  };
}

export function rules(parameters) {
  const [query, list] = [parameters.get("query"), h("ul.items")];
  const targets = h("textarea", { name: "targets", required: true, rows: 2 });
  const choose = (product) => {
    targets.value = `${targets.value.trim()}\n${product.id}`.trim();
    toast("Its id is now in the new rule.");
  };

  function newRuleForm(preview) {
    async function submit(fields) {
      await editChecked({ rules: [...drafted().rules, ruleOf(fields)] });
      if (fields.query) preview.showQuery(fields.query);
      targets.value = "";
    }
    const date = (label, name) => field(label, h("input", { name, type: "datetime-local" }));
    return form(
      submit,
      h(
        "div.pair",
        field("When the search", select({ name: "match" }, { exact: "is exactly", contains: "contains" })),
        field("These words", h("input", { name: "query", value: query, placeholder: "Any search" })),
      ),
      field("Do this", select({ name: "effect" }, EFFECTS)),
      field("To these", targets, "One a line: product ids, names or a URL. A result in the preview offers its id."),
      h(
        "details",
        h("summary", "Only in a category, or between dates"),
        h(
          "div.stack",
          field("Category", h("input", { name: "category" })),
          date("From", "starts_at"),
          date("Until", "ends_at"),
        ),
      ),
      h("div", h("button.button", "Add rule")),
    );
  }

  return editorPage({
    title: "Rules",
    about: "Pin, hide, boost or bury products, or send a search to a page.",
    query,
    onchange: () => fill(list, drafted().rules.length ? drafted().rules.map(item) : h("li.muted", "None yet.")),
    actions: (product) =>
      h(
        "div",
        action("Use in the new rule", () => choose(product), { kind: "button.small" }),
      ),
    editor: (preview) => [panel("New rule", newRuleForm(preview)), panel("Your rules", list)],
  });
}
