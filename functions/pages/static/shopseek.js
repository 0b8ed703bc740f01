// Shopseek's browser client: <script src="https://search.example.com/shopseek.js"></script> defines `shopseek`.
//
// It keeps an anonymous id, sends it with every call, and batches events. A click remembers the search that showed the
// product, so a later cart or purchase is credited to that search, even from another page.

(() => {
  const script = document.currentScript;
  const host = new URL(script.dataset.host ?? ".", script.src).href.replace(/\/$/, "");
  const BATCH = 20; // a request that outlives its page may hold 64 KB
  const DELAY_MS = 2000;
  const RETRY_MS = 15000;
  const MOST_WAITING = 200;
  const MOST_CLICKS = 50;
  const CREDIT_MS = 24 * 3600 * 1000;

  const memory = new Map(); // stands in when the browser refuses storage
  let shopper = null;
  let waiting = [];
  let sending = Promise.resolve();
  let timer = null;

  function recall(key) {
    try {
      return JSON.parse(localStorage.getItem(`shopseek.${key}`)) ?? memory.get(key);
    } catch {
      return memory.get(key);
    }
  }

  function keep(key, value) {
    try {
      if (value == null) localStorage.removeItem(`shopseek.${key}`);
      else localStorage.setItem(`shopseek.${key}`, JSON.stringify(value));
      memory.delete(key);
    } catch {
      memory.set(key, value);
    }
  }

  const randomId = () =>
    Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");

  const tracking = () => recall("tracking") ?? !(script.dataset.tracking === "off" || navigator.globalPrivacyControl);

  function identity() {
    if (!tracking()) return {};
    if (!recall("id")) keep("id", randomId());
    return { session_id: recall("id"), user_id: shopper?.id };
  }

  function forget() {
    keep("id", null);
    keep("clicks", null);
  }

  async function call(path, { body, token = tracking() && shopper?.token, ...options } = {}) {
    const response = await fetch(host + path, {
      method: body ? "POST" : "GET",
      body: body && JSON.stringify(body), // as plain text, which spares a CORS preflight
      headers: token ? { Authorization: `Bearer ${token}` } : {},
      ...options,
    });
    if (response.ok) return response.json();
    const { error } = await response.json().catch(() => ({}));
    throw Object.assign(new Error(error?.message ?? `HTTP ${response.status}`), error, { status: response.status });
  }

  function get(path, parameters, options) {
    const pairs = Object.entries(parameters).flatMap(([name, values]) => [values ?? []].flat().map((v) => [name, v]));
    return call(`${path}?${new URLSearchParams(pairs)}`, options);
  }

  /** Events go first, so that a reply reflects the click just made; but slow ones do not hold the shopper up. */
  const caughtUp = () => Promise.race([flush(), new Promise((resolve) => setTimeout(resolve, 300))]);

  async function search(path, request, options) {
    await caughtUp();
    return call(path, { body: { ...identity(), ...request, ...(tracking() ? {} : { track: false }) }, ...options });
  }

  async function recommend(path, parameters, options) {
    await caughtUp();
    return get(path, { ...identity(), ...parameters }, options);
  }

  function credit(type, { product_id, query_id, position }) {
    const clicks = (recall("clicks") ?? []).filter((click) => click.at > Date.now() - CREDIT_MS);
    const id = String(product_id);
    if (query_id) {
      const others = clicks.filter((click) => click.id !== id);
      keep("clicks", [...others, { id, query_id, position, at: Date.now() }].slice(-MOST_CLICKS));
    }
    const click = query_id || type === "click" || type === "view" ? null : clicks.find((click) => click.id === id);
    return click && { query_id: click.query_id, position: click.position };
  }

  function track(type, fields = {}) {
    if (!tracking()) return;
    const id = fields.order_id ? undefined : randomId(); // an order line is known by its order, even after a reload
    waiting.push({ token: shopper?.token, event: { id, type, ...identity(), ...fields, ...credit(type, fields) } });
    if (waiting.length === BATCH) flush();
    else timer ??= setTimeout(flush, DELAY_MS);
  }

  async function send(batch) {
    try {
      const body = { events: batch.map(({ event }) => event), token: batch[0].token };
      const { rejected } = await call("/events", { body, token: null, keepalive: true });
      for (const { field, message } of rejected) console.warn("Shopseek refused an event:", field, message);
    } catch (error) {
      if (error.status < 500 && error.status !== 429) return console.warn("Shopseek refused events:", error.message);
      if (!tracking()) return;
      waiting = [...batch, ...waiting].slice(-MOST_WAITING);
      timer ??= setTimeout(flush, RETRY_MS);
    }
  }

  function flush() {
    clearTimeout(timer);
    timer = null;
    const sent = [sending];
    while (waiting.length) {
      const other = waiting.findIndex(({ token }) => token !== waiting[0].token);
      sent.push(send(waiting.splice(0, other < 0 ? BATCH : Math.min(other, BATCH))));
    }
    return (sending = Promise.all(sent).then(() => {}));
  }

  addEventListener("pagehide", flush);
  document.addEventListener("visibilitychange", () => document.hidden && flush());

  const product = (id) => `/products/${encodeURIComponent(id)}`;

  window.shopseek = {
    search: (request, options) => search("/search", request, options),
    searchByPhoto: (image, request, options) => search("/search/image", { ...request, image }, options),
    autocomplete: (q, parameters, options) => get("/autocomplete", { q, ...identity(), ...parameters }, options),
    trending: (parameters, options) => get("/trending", { ...parameters }, options),
    product: (id, options) => call(`${product(id)}/public`, options),
    recommendations: (parameters, options) => recommend("/recommendations", parameters, options),
    similar: (id, parameters, options) => recommend(`${product(id)}/similar`, parameters, options),
    looksSimilar: (id, parameters, options) => recommend(`${product(id)}/looks-similar`, parameters, options),
    boughtTogether: (id, parameters, options) => recommend(`${product(id)}/bought-together`, parameters, options),
    track,
    flush,
    tracking,
    sessionId: () => identity().session_id ?? null,
    identify(id, token) {
      shopper = { id, token };
    },
    /** The next person at this browser starts with a new anonymous id. */
    signOut() {
      shopper = null;
      forget();
    },
    optIn: () => keep("tracking", true),
    optOut() {
      waiting = [];
      keep("tracking", false);
      forget();
    },
  };
})();
