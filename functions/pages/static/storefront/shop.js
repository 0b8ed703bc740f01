// The `shop` setting: the name in the masthead, and the locale of prices.

import { setPriceLocale } from "../common/format.js";

export const shop = { name: "Shopseek" };

export async function startShop(nameElement) {
  const { name, currency, locale } = await shopseek.shop({ signal: AbortSignal.timeout(3000) }).catch(() => ({}));
  Object.assign(shop, { name: name ?? shop.name, currency });
  nameElement.textContent = shop.name;
  setPriceLocale(locale);
}
