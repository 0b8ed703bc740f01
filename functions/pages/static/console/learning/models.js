import { h } from "../../common/dom.js";
import { moment, number, signed } from "../../common/format.js";
import { api } from "../api.js";
import { action, heading, interval, panel, redraw, tag } from "../parts.js";

const score = (value) => value.toFixed(3);
export const modelName = (version) => (version ? `Model ${version}` : "The formula alone");

function item(version, live, ...about) {
  const activate = () => api("POST", `/models/${version}/activate`).then(redraw);
  const question = `Rank every search with ${modelName(version).toLowerCase()}?`;
  return h(
    "li",
    h("div.grow", h("div.row", h("b", modelName(version)), version === live && tag("live", "good")), about),
    version !== live && action("Make live", activate, { kind: "button.small", question }),
  );
}

function card(model) {
  const trained = `Trained ${moment(model.trained_at)} on ${model.source}: ${number(model.examples)} examples, and ${number(model.held_out)} held out.`;
  return [
    h(
      "p",
      `Held-out score ${score(model.before)} → ${score(model.after)}, a change of `,
      interval(model.gain, signed(score)),
    ),
    h("p.muted", trained),
    h("p.muted", `Its verdict then: “${model.verdict}”`),
  ];
}

export async function models() {
  const { live, models } = await api("GET", "/models");
  const rollBack = () => api("POST", "/models/rollback").then(redraw);
  const question = "Go back to the ranker that was live before this one?";
  const items = [
    ...models.map((model) => item(model.version, live, card(model))),
    item(0, live, h("p.muted", "Your weights, with no learned ranker.")),
  ];
  return [
    heading(
      "Models",
      "Rankers learned from searches or judgments.",
      models.length > 0 && action("Roll back", rollBack, { question }),
    ),
    panel(
      "Rankers",
      h("ul.items", items),
      !models.length &&
        h(
          "p.notice",
          "None has been trained yet. Shopseek trains one every night, once shoppers have clicked enough results.",
        ),
    ),
  ];
}
