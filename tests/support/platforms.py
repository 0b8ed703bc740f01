"""Shops and a feed on loopback, which answer as the platforms' documentation says."""

import hmac
import json
import threading
from base64 import b64encode
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

TOKEN, CLIENT_ID, CLIENT_SECRET = "shpat_hidden-token", "hidden-client-id", "hidden-client-secret"
CONSUMER_KEY, CONSUMER_SECRET = "ck_hidden-key", "cs_hidden-secret"
WEBHOOK_SECRET = "hidden-webhook-secret"
HOME_PAGE = 200, {}, b"<!DOCTYPE html><html></html>"


def signature(body, secret=WEBHOOK_SECRET):
    return b64encode(hmac.digest(secret.encode(), body, "sha256")).decode()


class Site:
    """`intercept(request)` may answer in place of `answer`. A reply is a status, headers and a body."""

    def __init__(self):
        self.requests, self.intercept, site = [], lambda request: None, self

        class Handler(BaseHTTPRequestHandler):
            def respond(self):
                parts, body = urlsplit(self.path), self.rfile.read(int(self.headers.get("Content-Length", 0)))
                query = dict(parse_qsl(parts.query))
                site.requests.append(
                    asked := SimpleNamespace(path=parts.path, query=query, headers=self.headers, body=body)
                )
                status, headers, body = site.intercept(asked) or site.answer(asked)
                body = body if isinstance(body, bytes) else json.dumps(body).encode()
                self.send_response(status)
                for name, value in {"Content-Length": len(body), **headers}.items():
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(body)

            do_GET = do_POST = respond  # noqa: N815

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()

    def close(self):
        self._server.shutdown()
        self._server.server_close()


class Feed(Site):
    def __init__(self, count=6, prefix="f"):
        super().__init__()
        self.rows = [f"{prefix}{n},Mug {n},{n + 5},/mugs/{n}" for n in range(count)]
        self.header = "id,name,price,link"

    def answer(self, request):
        if not request.path.endswith(".csv"):
            return 404, {}, b""
        body = "\n".join([self.header, *self.rows, ""]).encode()
        tag = f'"{hash(body)}"'
        return (304, {}, b"") if request.headers["If-None-Match"] == tag else (200, {"ETag": tag}, body)


class Shopify(Site):
    """Product `n` is in `products[n]`, in the shape of a webhook."""

    def __init__(self, count=5):
        super().__init__()
        self.products, self.throttled = {n: self.product(n) for n in range(1, count + 1)}, 0

    @staticmethod
    def product(n, sizes=("S", "M"), quantity=3, **fields):
        variants = [
            {"id": n * 1000 + i, "sku": f"S{n}-{size}", "price": f"{20 + i}.00", "option1": size}
            | {"inventory_quantity": quantity, "inventory_policy": "deny", "inventory_item_id": n * 1000 + i}
            for i, size in enumerate(sizes)
        ]
        product = {"id": n, "handle": f"shirt-{n}", "title": f"Linen Shirt {n}", "body_html": "<p>Light.</p>"}
        product |= {"published_at": "2024-01-01T00:00:00Z", "updated_at": "2024-01-01T00:00:00Z"}
        return product | {"options": [{"name": "Size"}], "variants": variants} | fields

    def answer(self, request):
        public = [self._public(product) for _, product in sorted(self.products.items())]
        if request.path == "/products.json":
            limit, page = min(int(request.query.get("limit", 30)), 250), int(request.query.get("page", 1))
            return 200, {}, {"products": public[(page - 1) * limit : page * limit]}
        if request.path == "/admin/oauth/access_token":
            known = dict(parse_qsl(request.body.decode())).get("client_secret") == CLIENT_SECRET
            return (200, {}, {"access_token": TOKEN, "expires_in": 86399}) if known else (400, {}, b"")
        if request.path.endswith("/graphql.json"):
            if request.headers["X-Shopify-Access-Token"] != TOKEN:
                return 401, {}, {"errors": "Invalid API key or access token"}
            return 200, {}, self._graphql(**json.loads(request.body))
        pages = {f"/products/{one['handle']}.js": one for one in public} | {"/cart.js": {"currency": "CAD"}}
        if request.path in pages:
            return 200, {}, pages[request.path]
        return HOME_PAGE if request.path in ("/", "/collections/all") else (404, {}, b"")

    def _public(self, product):
        variants = [
            {name: one[name] for name in ("id", "sku", "price", "option1")} | {"available": _available(one)}
            for one in product["variants"]
        ]
        return product | {"variants": variants}

    def _graphql(self, query, variables):
        if self.throttled:
            self.throttled -= 1
            cost = {"requestedQueryCost": 12, "throttleStatus": {"currentlyAvailable": 2, "restoreRate": 100}}
            return {
                "errors": [{"message": "Throttled", "extensions": {"code": "THROTTLED"}}],
                "extensions": {"cost": cost},
            }
        number = int(variables.get("id", "0").rpartition("/")[2])
        if "shop {" in query:
            return {"data": {"shop": {"currencyCode": "CAD", "primaryDomain": {"url": "https://shirts.example"}}}}
        if "inventoryItem(" in query:
            return {
                "data": {
                    "inventoryItem": {
                        "variants": {"nodes": [{"product": {"id": f"gid://shopify/Product/{number // 1000}"}}]}
                    }
                }
            }
        if "products(" not in query:
            product = self.products.get(number)
            return {"data": {"product": product and self._node(product, variables.get("after"))}}
        if variables["first"] > 3:
            return {"errors": [{"message": "Query cost is too high", "extensions": {"code": "MAX_COST_EXCEEDED"}}]}
        nodes = [self._node(product) for _, product in sorted(self.products.items())]
        return {"data": {"products": _connection(nodes, variables["after"], variables["first"])}}

    def _node(self, product, after=None):
        variants = [
            {"id": f"gid://shopify/ProductVariant/{one['id']}", "sku": one["sku"], "price": one["price"]}
            | {"availableForSale": _available(one), "selectedOptions": [{"name": "Size", "value": one["option1"]}]}
            for one in product["variants"]
        ]
        node = {"id": f"gid://shopify/Product/{product['id']}", "handle": product["handle"], "title": product["title"]}
        node |= {"status": "ACTIVE", "publishedAt": product["published_at"], "onlineStoreUrl": None}
        return node | {"variants": _connection(variants, after, 25)}


def _available(variant):
    return variant.get("untracked", False) or variant["inventory_quantity"] > 0


def _connection(nodes, after, first):
    end = int(after or 0) + first
    return {"nodes": nodes[end - first : end], "pageInfo": {"hasNextPage": end < len(nodes), "endCursor": str(end)}}


class WooCommerce(Site):
    """Product 1 has variations, whose prices are in `variations`."""

    def __init__(self, count=5, plain_permalinks=False):
        super().__init__()
        self.names = {n: f"Wool Hat {n}" for n in range(1, count + 1)}
        self.variations, self.plain_permalinks = (
            {101: ("Red", 12), 102: ("Blue", 14), 103: ("Grey", 16)},
            plain_permalinks,
        )

    def answer(self, request):
        route = request.query.get("rest_route")
        if not self.plain_permalinks and request.path.startswith("/wp-json/"):
            route = request.path.removeprefix("/wp-json")
        if not route:
            return HOME_PAGE if request.path == "/" else (404, {}, b"<html></html>")
        rest, pair = route.startswith("/wc/v3/"), b64encode(f"{CONSUMER_KEY}:{CONSUMER_SECRET}".encode()).decode()
        if rest and request.headers["Authorization"] != f"Basic {pair}":
            return 401, {}, {"code": "woocommerce_rest_cannot_view"}
        if route == "/wc/v3/data/currencies/current":
            return 200, {}, {"code": "GBP"}
        if route.endswith("/variations") or request.query.get("type") == "variation":
            found = [self._variation(id, rest) for id in self.variations]
        else:
            found = [
                self._product(n, rest) for n in sorted(self.names) if request.query.get("include") in (None, str(n))
            ]
        size, page = int(request.query.get("per_page", 10)), int(request.query.get("page", 1))
        headers = {"X-WP-Total": len(found), "X-WP-TotalPages": -(-len(found) // size)}
        return 200, headers, found[(page - 1) * size : page * size]

    def _record(self, id, name, price, rest):
        record = {"id": id, "name": name, "permalink": f"{self.url}/product/{id}/", "attributes": [], "categories": []}
        if rest:
            return record | {
                "status": "publish",
                "price": str(price),
                "regular_price": str(price),
                "stock_status": "instock",
            }
        prices = {
            "price": f"{price}00",
            "regular_price": f"{price}00",
            "currency_code": "GBP",
            "currency_minor_unit": 2,
        }
        return record | {"prices": prices, "is_in_stock": True}

    def _product(self, n, rest):
        listed = [
            id if rest else {"id": id, "attributes": [{"name": "Colour", "value": colour}]}
            for id, (colour, _) in (self.variations.items() if n == 1 else ())
        ]
        return self._record(n, self.names[n], 12, rest) | {
            "type": "variable" if listed else "simple",
            "variations": listed,
        }

    def _variation(self, id, rest):
        colour, price = self.variations[id]
        options = [{"name": "Colour", "option": colour}] if rest else []
        return self._record(id, colour, price, rest) | {"type": "variation", "attributes": options}
