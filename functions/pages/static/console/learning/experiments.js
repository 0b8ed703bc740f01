import { h } from "../../common/dom.js";
import { moment } from "../../common/format.js";
import { api } from "../api.js";
import { draftChanges } from "../merchandising/draft.js";
import { modelName } from "./models.js";
import { field, form, heading, panel, select, table, tag, view } from "../parts.js";
import { GOALS, METHODS, reportOn } from "./report.js";

function newExperimentForm({ live, models }) {
  const settings = draftChanges();
  const others = [...models.map(({ version }) => version), 0].filter((version) => version !== live);
  const treatments = {
    ...(settings && { draft: [`The draft’s ${Object.keys(settings).join(", ").replaceAll("_", " ")}`, { settings }] }),
    ...Object.fromEntries(others.map((model) => [`model ${model}`, [modelName(model), { model }]])),
    nothing: ["No change (an A/A test)", {}],
  };
  async function submit({ treatment, traffic, ...plan }) {
    await api("POST", "/experiments", { ...plan, treatment: treatments[treatment][1], traffic: traffic / 100 });
    location.hash = view("experiments", { id: plan.id });
  }
  const labels = Object.fromEntries(Object.entries(treatments).map(([key, [label]]) => [key, label]));
  const id = h("input", {
    name: "id",
    required: true,
    pattern: "[a-z0-9][a-z0-9\\-]*",
    maxlength: 40,
    placeholder: "more-popularity",
  });
  return form(
    submit,
    h(
      "div.pair",
      field("Name", id, "Lower-case letters, digits and hyphens."),
      field(
        "Try",
        select({ name: "treatment" }, labels),
        "To try synonyms, rules or weights, edit them and leave them unpublished.",
      ),
      field(
        "Method",
        select({ name: "method" }, METHODS),
        "Interleaving needs less traffic, but tries only weights or a model.",
      ),
      field("Decide by", select({ name: "goal" }, GOALS)),
      field(
        "Share of shoppers, %",
        h("input", { name: "traffic", type: "number", min: 1, max: 100, value: 100, required: true }),
      ),
    ),
    h("div", h("button.button.primary", "Start")),
  );
}

export async function experiments(parameters) {
  if (parameters.get("id")) return reportOn(parameters.get("id"), parameters.has("fresh"));
  const [{ experiments }, models] = await Promise.all([api("GET", "/experiments"), api("GET", "/models")]);
  const running = experiments.find(({ status }) => status === "running");
  const columns = {
    Name: ({ id }) => h("a", { href: view("experiments", { id }) }, id),
    Status: ({ status }) => tag(status, status === "running" && "good"),
    Method: ({ method }) => METHODS[method],
    Started: ({ started_at }) => moment(started_at),
  };
  return [
    heading("Experiments", "Try a change on real shoppers before it goes to everyone."),
    experiments.length > 0 && panel("So far", table("Experiments", experiments, columns)),
    panel(
      "New experiment",
      running ? h("p.muted", `One runs at a time. Stop ${running.id} to start another.`) : newExperimentForm(models),
    ),
  ];
}
