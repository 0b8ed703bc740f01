// The busiest senders of events, and the ones that are excluded.

import { h, toast } from "../common/dom.js";
import { moment, number, sentence } from "../common/format.js";
import { api } from "./api.js";
import { action, field, figures, form, heading, panel, redraw, table, tag } from "./parts.js";

const MANY_SESSIONS = 50;

async function exclude(what) {
  await api("POST", "/traffic/exclusions", what).catch((error) => {
    throw error.field === "ip" ? new Error("That is not an IP address. One looks like 203.0.113.7.") : error;
  });
  toast("Excluded. What search learned from it goes at the next rebuild.");
  redraw();
}

async function lift({ id }) {
  await api("DELETE", `/traffic/exclusions/${id}`);
  toast("It counts again.");
  redraw();
}

function senders(label, rows, key) {
  const columns = {
    [label]: ({ name }) =>
      h("code", { title: name }, name.length > 12 ? `${name.slice(0, 6)}…${name.slice(-4)}` : name),
    ...(key === "network" && { Sessions: ({ sessions }) => number(sessions) }),
    Searches: ({ searches }) => number(searches),
    "Other events": ({ actions }) => number(actions),
    Purchases: ({ purchases }) => number(purchases),
    "Top search": ({ top_query }) => top_query ?? "–",
    Actions: ({ name, excluded }) =>
      excluded ? tag("Excluded", "bad") : action("Exclude", () => exclude({ [key]: name }), { kind: "button.small" }),
  };
  return panel(`Busiest ${label.toLowerCase()}s`, table(`${label}s`, rows, columns, "None since yesterday."));
}

function excludedPanel(exclusions) {
  const columns = {
    Kind: ({ kind }) => sentence(kind),
    Name: ({ label }) => h("code", label),
    Since: ({ at }) => moment(at),
    Actions: (exclusion) => action("Count again", () => lift(exclusion), { kind: "button.small" }),
  };
  const address = h("input", { name: "ip", required: true, placeholder: "203.0.113.7" });
  return panel(
    "Excluded",
    table("Exclusions", exclusions, columns, "Nobody is excluded."),
    form(
      ({ ip }) => exclude({ ip: ip.trim() }),
      field("Exclude an IP address", address, "Its whole network is excluded. Your own office is a good start."),
      h("div", h("button.button", "Exclude this address")),
    ),
  );
}

export async function traffic() {
  const [recent, { exclusions }] = await Promise.all([api("GET", "/traffic"), api("GET", "/traffic/exclusions")]);
  const isOneNetwork = recent.networks.length === 1 && recent.networks[0].sessions > MANY_SESSIONS;
  return [
    heading(
      "Traffic",
      "Who sent searches and clicks since yesterday. Exclude a sender, and all it did stops counting.",
    ),
    isOneNetwork &&
      h(
        "p.notice",
        "All shoppers seem to come from one network, so search learns little from them. If Shopseek is behind a " +
          "proxy, name it in SHOPSEEK_TRUSTED_PROXIES. If your own server sends the events, give it the admin key.",
      ),
    figures({ "Events from browsers": number(recent.browser_events), "From your shop": number(recent.trusted_events) }),
    senders("Network", recent.networks, "network"),
    senders("Session", recent.sessions, "session_id"),
    excludedPanel(exclusions),
  ];
}
