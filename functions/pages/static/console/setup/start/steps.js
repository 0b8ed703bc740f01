// Moving between the steps of the first run.

import { h } from "../../../common/dom.js";
import { view } from "../../parts.js";

export const goTo = (step) => (location.hash = view("start", { step }));

export const stepLink = (step, label, kind = "button") => h(`a.${kind}`, { href: view("start", { step }) }, label);

export const stepActions = (back, ...forward) => h("div.step-actions", stepLink(back, "Back"), forward);

export const nothingYet = (why) =>
  h("div.panel", h("div.empty", h("p", why), stepLink("products", "Add your products", "button.primary")));
