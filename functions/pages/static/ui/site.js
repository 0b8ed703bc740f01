// What differs between the storefront and the widget. Each fills this in at start, before it draws anything.

import { setPriceLocale } from "../common/format.js";
import { icon } from "../common/icons.js";

export const site = {
  /** Starts the names of our URL parameters, which keeps them apart from a shop's own. */
  prefix: "",
  /** The element that dialogs are added to. */
  root: null,
  /** `navigate(url, reply)` shows one of our URLs. `reply` is its search reply, if the caller already has one. */
  navigate: null,
  /** `productUrl(id, url, variant)` is where a product leads. `url` is its page in the shop, if it has one. */
  productUrl: null,
  /** Stands in for a missing or broken picture. */
  placeholder: () => icon("product"),
  /** Whether cards offer the reason for their place. */
  explains: false,
};

/** The reply of `GET /shop`, once `fetchShop` has succeeded. */
export const shop = { features: {} };

const SHOP_WAIT_MS = 3000;
let loading;

/** Never fails: without the shop's details pages use defaults, and the next call asks again. */
export function fetchShop() {
  return (loading ??= shopseek.shop().then(
    (details) => {
      Object.assign(shop, details);
      if (shop.locale) setPriceLocale(shop.locale);
    },
    () => (loading = null),
  ));
}

/** What `promise` gives, or undefined if it takes longer than `ms`. It goes on either way. */
export const within = (ms, promise) => Promise.race([promise, new Promise((resolve) => setTimeout(resolve, ms))]);

/** For whatever can be drawn without the details, if they are late. */
export const loadShop = () => within(SHOP_WAIT_MS, fetchShop());
