// Shopify: reports what is added to the cart, and keeps the session id in a cart attribute, which the order inherits.
//
// Themes add by posting a form to /cart/add, or by calling it with fetch or XMLHttpRequest. Shopify announces none of
// these to a theme's scripts, so the two functions are wrapped. They behave as before.

const ATTRIBUTE = "shopseek_session";
const cartPath = (name) => `${window.Shopify?.routes?.root ?? "/"}cart${name}.js`;

function isAdd(url) {
  const link = Object.assign(document.createElement("a"), { href: url });
  return link.origin === location.origin && /\/cart\/add(\.js|\.json)?\/?$/.test(link.pathname);
}

/** An empty value removes the attribute, for a shopper who has opted out. */
async function stampCart(justAdded) {
  const cart = justAdded || (await (await fetch(cartPath(""))).json());
  if (!justAdded && !cart.item_count) return;
  const id = shopseek.sessionId() ?? "";
  if ((cart.attributes?.[ATTRIBUTE] ?? "") === id) return;
  const body = JSON.stringify({ attributes: { [ATTRIBUTE]: id } });
  await fetch(cartPath("/update"), {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body,
    keepalive: true,
  });
}

/** A catalog from Shopify's CSV knows SKUs but no variant ids, and one from its API knows both. */
const added = ({ id, sku, handle, product_id }) =>
  shopseek.track("cart", { product_id: sku || String(id), aliases: [handle, product_id, id] });

/** The reply is one line item, or `items`. */
function onAdded(reply) {
  const items = (reply.items ?? [reply]).filter(({ id }) => id);
  items.forEach(added);
  return items.length && stampCart(true);
}

const quietly = (work) =>
  Promise.resolve()
    .then(work)
    .catch(() => {});

function watchRequests() {
  const [{ fetch }, { open }] = [window, XMLHttpRequest.prototype];
  window.fetch = function (resource, ...rest) {
    const response = fetch.call(window, resource, ...rest);
    // Registered before the caller's own handlers, so the body is cloned before they read it.
    if (isAdd(resource?.url ?? resource))
      response.then((got) => got.ok && got.clone().json().then(onAdded)).catch(() => {});
    return response;
  };
  XMLHttpRequest.prototype.open = function (method, url) {
    const read = () => onAdded(typeof this.response === "string" ? JSON.parse(this.response) : this.response);
    if (isAdd(url)) this.addEventListener("load", () => this.status < 300 && quietly(read), { once: true });
    return open.apply(this, arguments);
  };
}

const isAddForm = (form) => isAdd(form.getAttribute("action") ?? "");

/** A form names only the variant. Its SKU is in the page's own data, and the handle in the URL of a product's page. */
function onSubmit({ target: form, submitter, defaultPrevented }) {
  const id = !defaultPrevented && isAddForm(form) && new FormData(form, submitter).get("id");
  if (!id) return;
  const variants = window.ShopifyAnalytics?.meta?.product?.variants;
  const variant = variants?.find((variant) => String(variant.id) === id);
  const handle = (variant || !variants) && decodeURI(location.pathname).match(/\/products\/([^/]+)/)?.[1];
  added({ id, sku: variant?.sku, handle });
}

export function watchShopifyCart() {
  watchRequests();
  addEventListener("submit", onSubmit);
  const addAttribute = ({ target, formData }) =>
    isAddForm(target) && shopseek.tracking() && formData.set(`attributes[${ATTRIBUTE}]`, shopseek.sessionId());
  addEventListener("formdata", addAttribute, true);
  const check = () => window.Shopify && quietly(() => stampCart());
  addEventListener("shopseek:session", check);
  check();
}
