// Fetches the search reply for the results page, from the state in the URL.

import { turnOf } from "./conversation.js";
import { requestOf } from "./state.js";

const ATTRIBUTE_FACETS = 4;

/** Facets for the attributes that at least half of the results have: "memory" for laptops, "size" for sheets. */
function commonAttributes(results) {
  const counts = new Map();
  for (const { product } of results) {
    const names = [product, ...product.variants].flatMap(({ attributes }) => Object.keys(attributes));
    for (const name of new Set(names.map((name) => name.toLowerCase()))) counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  return [...counts]
    .filter(([name, count]) => 2 * count >= results.length && !name.includes(":"))
    .sort((one, other) => other[1] - one[1])
    .slice(0, ATTRIBUTE_FACETS)
    .map(([name]) => `attributes.${name}`);
}

/** Which attributes deserve a facet is known only from the results, so they are counted by a second request. */
async function withAttributes(reply, request) {
  const facets = commonAttributes(reply.results).filter((name) => !(name in reply.facets));
  if (!facets.length) return reply;
  const more = await shopseek.search({ ...request, facets, page: 1, limit: 0, track: false }).catch(() => null);
  const all = Object.entries({ ...reply.facets, ...more?.facets });
  return { ...reply, facets: Object.fromEntries(all.sort(([one], [other]) => one.localeCompare(other))) };
}

export async function replyFor(state, photo, prefetched) {
  if (photo) return shopseek.searchByPhoto(photo.split(",")[1], requestOf(state));
  const request = { ...requestOf(state), ...turnOf(state) };
  return withAttributes(prefetched ?? (await shopseek.search(request)), request);
}
