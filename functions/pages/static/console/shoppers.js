import { h, toast } from "../common/dom.js";
import { lastLevel, moment, number, percent, sentence } from "../common/format.js";
import { api } from "./api.js";
import { bars } from "./charts.js";
import { action, figures, form, heading, panel, redraw, view } from "./parts.js";

const TIERS = ["budget", "value", "mid-range", "premium", "luxury"];
const strongest = (affinities, named = sentence) =>
  bars(
    Object.entries(affinities)
      .slice(0, 7)
      .map(([name, share]) => [named(name), share]),
    percent,
  );
const words = (texts) =>
  texts.length
    ? h(
        "ul.row",
        texts.map((text) => h("li.chip.on", text)),
      )
    : h("p.muted", "Nothing yet.");

/** The names of the shopper's top products. One that is no longer on sale is shown by its id. */
function namedProducts({ products }) {
  const name = (id) =>
    api("GET", `/products/${encodeURIComponent(id)}/public`).then(
      ({ name }) => name,
      () => id,
    );
  return Promise.all(
    Object.keys(products)
      .sort((a, b) => products[b] - products[a])
      .slice(0, 5)
      .map(name),
  );
}

async function profilePanels(profile) {
  const bought = Object.values(profile.purchases).reduce((sum, count) => sum + count, 0);
  const tiers = Object.keys(profile.price_tiers).length
    ? TIERS.map((tier) => [sentence(tier), profile.price_tiers[tier] ?? 0])
    : [];
  const summary = profile.summary
    ? h("p", profile.summary)
    : h("p.muted", "A language model writes this, when one is set up for profiles.");
  return [
    figures({
      "Last active": profile.last_active
        ? new Date(profile.last_active).toLocaleDateString(undefined, { dateStyle: "medium" })
        : moment(null),
      Purchases: number(bought),
      "Price sensitivity": percent(profile.price_sensitivity),
      "Cares for ratings": percent(profile.quality_preference),
    }),
    h(
      "div.columns",
      panel(
        "Categories",
        strongest(profile.categories, (path) => sentence(lastLevel(path))),
      ),
      panel("Tags", strongest(profile.tags)),
      panel("Brands", strongest(profile.brands)),
      panel("Price tier", bars(tiers, percent)),
      panel(
        "This visit",
        strongest(profile.visit, (path) => sentence(lastLevel(path))),
      ),
      panel(
        "Lately",
        h("h3", "Searches"),
        words(profile.recent_searches),
        h("h3", "Products"),
        words(await namedProducts(profile)),
      ),
      panel("Summary", summary, profile.interests.length > 0 && words(profile.interests)),
    ),
  ];
}

export async function shoppers(parameters) {
  const id = parameters.get("id");
  const path = `/users/${encodeURIComponent(id)}`;
  const [demo, profile] = await Promise.all([api("GET", "/static/demo.json"), id && api("GET", `${path}/profile`)]);
  const rebuild = async () => {
    await api("POST", `${path}/profile/rebuild`);
    toast("Rebuilt from the shopper’s events.");
    redraw();
  };
  const erase = async () => {
    await api("DELETE", path);
    toast("Erased.");
    redraw();
  };
  const question = `Erase the events, searches and profile of ${id}? This cannot be undone.`;
  const input = h("input.grow", {
    name: "shopper",
    value: id,
    required: true,
    "aria-label": "User id",
    placeholder: "User id",
  });
  const lookUp = form(
    ({ shopper }) => (location.hash = view("shoppers", { id: shopper.trim() })),
    h("div.row", input, h("button.button", "Look up")),
  );
  const examples = demo.shoppers?.map((one) =>
    h(one.id === id ? "a.chip.on" : "a.chip", { href: view("shoppers", { id: one.id }) }, one.label),
  );
  return [
    heading(
      "Shoppers",
      "What search has learned about one person.",
      id && [action("Rebuild", rebuild), action("Erase", erase, { kind: "button.danger", question })],
    ),
    h("div.panel", lookUp, examples && h("div.row", examples)),
    profile &&
      (profile.last_active || profile.recent_searches.length
        ? await profilePanels(profile)
        : h("div.panel.muted", `Nothing is known about ${id}.`)),
  ];
}
