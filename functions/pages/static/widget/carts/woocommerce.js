// WooCommerce: reports what is added to the cart, and keeps the session id in a cookie of the shop's.
//
// WooCommerce lets no script write to an order, so a few lines of PHP copy the cookie to its meta (see docs/widget.md).

const COOKIE = "shopseek_session";
const ADD_BUTTON = ".ajax_add_to_cart[data-product_id], a[href*='add-to-cart=']";

const isWooCommerce = () =>
  window.woocommerce_params ?? window.wc_add_to_cart_params ?? document.querySelector("[class*=woocommerce]");

function keepCookie() {
  const id = shopseek.sessionId();
  const secure = location.protocol === "https:" ? "; Secure" : "";
  document.cookie = `${COOKIE}=${id ?? ""}; Path=/; SameSite=Lax${secure}${id ? "" : "; Max-Age=0"}`;
}

function added(product_id, aliases, quantity) {
  if (!product_id) return;
  shopseek.track("cart", { product_id, aliases, quantity: Math.max(Math.round(quantity), 1) || 1 });
  keepCookie();
}

/** A button in a list of products, classic or block. One that only says "Select options" is neither of these. */
function onClick({ target }) {
  const button = target.closest?.(ADD_BUTTON);
  if (!button || button.matches("form.cart [type=submit]")) return;
  const { product_id, product_sku, quantity } = button.dataset;
  added(product_id ?? new URLSearchParams(button.search).get("add-to-cart"), [product_sku], quantity);
}

/** A product's page. The id is the value of its button, or of a hidden field beside the variation's. */
function onSubmit({ target: form, submitter }) {
  if (!form.querySelector("[name=add-to-cart]")) return;
  const fields = new FormData(form);
  const id = submitter?.name === "add-to-cart" ? submitter.value : form.querySelector("[name=add-to-cart]").value;
  const variation = Number(fields.get("variation_id")) || null;
  const grouped = [...fields]
    .map(([name, count]) => [name.match(/^quantity\[(\d+)\]$/)?.[1], count])
    .filter(([child]) => child);
  if (!grouped.length) added(id, [variation], fields.get("quantity"));
  for (const [child, count] of grouped) if (count > 0) added(child, [], count);
}

export function watchWooCommerceCart() {
  addEventListener("click", onClick, true);
  addEventListener("submit", onSubmit, true);
  const check = () => (isWooCommerce() || document.cookie.includes(`${COOKIE}=`)) && keepCookie();
  addEventListener("shopseek:session", check);
  check();
}
