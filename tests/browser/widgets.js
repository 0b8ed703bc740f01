// A shop's InstantSearch page, as it would be written for Algolia but for the two hosts.

/* global instantsearch, aa */

const { host } = document.body.dataset;
const isV4 = "algoliasearch" in window;
const createClient = isV4 ? window.algoliasearch : window["algoliasearch/lite"].liteClient;
const searchClient = createClient("shop", "unused", {
  hosts: [{ url: host, protocol: "http", ...(isV4 ? {} : { accept: "readWrite" }) }],
  // The default is one second, which a busy machine can miss. Client v4 counts seconds, and v5 milliseconds.
  timeouts: Object.fromEntries(["connect", "read", "write"].map((step) => [step, isV4 ? 30 : 30_000])),
});
aa("init", { appId: "shop", apiKey: "unused", host: `http://${host}`, useCookie: true });

const place = (id) => document.body.appendChild(Object.assign(document.createElement("div"), { id }));
const { widgets } = instantsearch;
const item = (hit, { html, components }) => html`<h3>${components.Highlight({ hit, attribute: "name" })}</h3>`;

instantsearch({ indexName: "products", searchClient, insights: { insightsClient: aa } })
  .addWidgets([
    widgets.configure({ hitsPerPage: 4 }),
    widgets.searchBox({ container: place("box") }),
    widgets.stats({ container: place("stats") }),
    widgets.hits({ container: place("hits"), templates: { item } }),
    widgets.refinementList({ container: place("brands"), attribute: "brand", searchable: true }),
    widgets.hierarchicalMenu({
      container: place("categories"),
      attributes: ["hierarchicalCategories.lvl0", "hierarchicalCategories.lvl1"],
      limit: 20,
    }),
    widgets.rangeInput({ container: place("price"), attribute: "price" }),
    widgets.sortBy({
      container: place("sort"),
      items: [
        { label: "Best match", value: "products" },
        { label: "Cheapest", value: "products_price_asc" },
      ],
    }),
    widgets.pagination({ container: place("pages") }),
  ])
  .start();
