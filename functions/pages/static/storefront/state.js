// All page state is in the URL: /?q=laptop&brand=Kestra&attribute=color:Black&sort=price_asc

export const PAGE_SIZE = 24;
export const SORTS = {
  relevance: "Best match",
  popularity: "Most popular",
  price_asc: "Price: low to high",
  price_desc: "Price: high to low",
  rating: "Best rated",
  newest: "Newest",
};
const FILTERS = ["category", "brand", "attribute", "min_price", "max_price", "min_rating", "in_stock"];
export const NO_FILTERS = Object.fromEntries(FILTERS.map((name) => [name, null]));

export const current = () => new URLSearchParams(location.search);

export const isSearch = (state) => ["q", "photo", "sort", ...FILTERS].some((name) => state.has(name));

/** A storefront URL: the query string `from`, with `changes`. A list is a repeated parameter, and null removes one. */
export function pageUrl(changes, from = "") {
  const state = new URLSearchParams(from);
  for (const [name, values] of Object.entries(changes)) {
    state.delete(name);
    for (const value of [values ?? []].flat()) state.append(name, value);
  }
  return `/?${state}`;
}

/** The current search's URL with `changes`, on page 1. It keeps `q`, or removing the last filter would lead home. */
export const changed = (changes) => pageUrl({ q: current().get("q") ?? "", page: null, ...changes }, location.search);

export function toggled(name, value) {
  const values = current().getAll(name);
  return changed({ [name]: values.includes(value) ? values.filter((other) => other !== value) : [...values, value] });
}

/** Navigates to a URL. `reply` is the search reply for it, if the caller already has one. */
export function go(to, reply) {
  history.replaceState({ scroll: scrollY }, "");
  if (to !== location.pathname + location.search) history.pushState(null, "", to);
  dispatchEvent(new CustomEvent("shopseek:go", { detail: reply }));
}

export function splitAttribute(pair) {
  const [name, ...value] = pair.split(":");
  return [name, value.join(":")];
}

export function amount(state, name) {
  const value = Number.parseFloat(state.get(name));
  return value >= 0 ? value : undefined;
}

export function requestOf(state) {
  const attributes = Object.create(null);
  for (const [name, value] of state.getAll("attribute").map(splitAttribute)) (attributes[name] ??= []).push(value);
  return {
    query: state.get("q") ?? "",
    filters: {
      category: state.getAll("category"),
      brand: state.getAll("brand"),
      price: { min: amount(state, "min_price"), max: amount(state, "max_price") },
      min_rating: amount(state, "min_rating"),
      in_stock: state.has("in_stock") || undefined,
      attributes,
    },
    facets: [
      "category",
      "brand",
      "price",
      "rating",
      "in_stock",
      ...Object.keys(attributes).map((n) => `attributes.${n}`),
    ],
    sort: Object.hasOwn(SORTS, state.get("sort")) ? state.get("sort") : "relevance",
    page: Math.floor(amount(state, "page")) || 1,
    limit: PAGE_SIZE,
    ignore: state.getAll("ignore"),
  };
}
