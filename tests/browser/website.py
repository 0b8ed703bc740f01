"""A shop's own website with the widget on it, under a strict content security policy and a hostile style sheet.

Every path serves the same page. Its query string sets `lang`, `dir`, `theme` and the script tag's `data-` attributes.
It has as much of Shopify's and WooCommerce's carts as the widget meets.
"""

import html

from fastapi import FastAPI, Request, Response
from fastapi.responses import HTMLResponse

BRANDS = "Kestra Norvik Halden Tailo Brakken Orla Sunde Vika Tindra Rauma".split()
PRODUCTS = [
    {"id": f"jacket-{n}", "name": f"Trail Jacket {n}", "brand": BRANDS[n % 10], "category": "Clothing > Jackets"}
    | {"price": 50.5 + 10 * n, "url": f"/products/jacket-{n}", "images": [f"/pictures/jacket-{n}.svg"]}
    | {"attributes": {"color": ("Black", "Green")[n % 2], "size": "SML"[n % 3]}}
    for n in range(30)
] + [
    {
        "id": "scarf",
        "handle": "scarf",
        "shop_platform": "shopify",
        "name": "Wool Scarf",
        "category": "Clothing > Scarves",
    }
    | {
        "variants": [
            {"id": "901", "price": 20, "image": "/pictures/blue.svg", "attributes": {"color": "Blue"}},
            {"id": "902", "price": 25, "image": "/pictures/red.svg", "attributes": {"color": "Red"}},
        ]
    },
    {"id": "77", "name": "Coco", "category": "Boots", "price": 140, "url": "/product/coco", "sku": "COCO"},
]

_CSS = """
* { all: revert !important; }
html { font-size: 40px !important; }
body { font: italic 900 12px/3 serif !important; color: #400 !important; letter-spacing: 2px !important;
  text-transform: uppercase !important; text-align: center !important; transform: translateZ(0) !important;
  --ink: yellow; --paper: black; --accent: lime; }
header { overflow: hidden !important; transform: scale(1) !important; }
header button { background: #b3125c !important; color: white !important; }
main { position: relative !important; z-index: 2147483647 !important; min-height: 300px !important;
  background: white !important; }
.card, .layer, .suggestions, .button, h3, ul, body > :last-child:not(main) { display: none !important; }
"""
_THEMES = {
    "plain": "",
    "rows": """<shopseek-recommendations product=scarf></shopseek-recommendations><p>Between</p>
        <shopseek-trending limit=3 heading=Hot></shopseek-trending><p>After</p>
        <shopseek-recommendations type=bought-together product=scarf></shopseek-recommendations>""",
    "shopify": """<script src=/shopify.js></script>
        <form method=post action=/cart/add><input type=hidden name=id value=902><button>Add to cart</button></form>""",
    "woocommerce": """<div class=woocommerce>
        <form class=cart method=post><input name=quantity value=2 aria-label=Quantity>
        <button name=add-to-cart value=77>Add to cart</button></form>
        <a href="/product/coco" class=add_to_cart_button data-product_id=77>Select options</a>
        <button class="add_to_cart_button ajax_add_to_cart" data-product_id=77>Quick add</button></div>""",
    "with-client": "<script src={host}/shopseek.js></script>",
}
_PICTURE = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><circle cx="4.5" cy="4.5" r="3"/></svg>'


def create(host):
    """`host` is Shopseek's URL."""
    app = FastAPI()
    policy = (
        f"default-src 'none'; script-src 'self' {host}; connect-src 'self' {host}; style-src 'self'; "
        "img-src * data:; require-trusted-types-for 'script'; trusted-types 'none'"
    )
    app.get("/theme.css")(lambda: Response(_CSS, media_type="text/css"))
    app.get("/pictures/{name}")(lambda: Response(_PICTURE, media_type="image/svg+xml"))
    _add_shopify_cart(app)

    @app.api_route("/{path:path}", methods=["GET", "POST"])
    def page(request: Request, lang: str = "en", dir: str = "ltr", theme: str = "plain"):
        given = {"data-timeout": "20000", **request.query_params}  # the default is too short for a busy machine
        data = " ".join(f'{name}="{html.escape(value)}"' for name, value in given.items() if name.startswith("data-"))
        markup = f"""<!doctype html><html lang={lang} dir={dir}><meta charset=utf-8><title>Outfitter</title>
            <meta name=viewport content="width=device-width"><link rel=stylesheet href=/theme.css>
            <script src={host}/widget.js {data} defer></script>
            <header><form action=/search><input name=q aria-label="Shop search"><button>Go</button></form></header>
            <main><input name=email aria-label=Newsletter>{_THEMES[theme].format(host=host)}</main>"""
        return HTMLResponse(markup, headers={"Content-Security-Policy": policy})

    return app


def _add_shopify_cart(app):
    cart = app.state.cart = {"item_count": 0, "attributes": {}}
    app.get("/shopify.js")(lambda: Response("Shopify = { routes: { root: '/' } }", media_type="text/javascript"))
    app.get("/cart.js")(lambda: cart)

    @app.post("/cart/add.js")
    def add():
        cart["item_count"] += 1
        return {"items": [{"id": 902, "variant_id": 902, "product_id": 5, "handle": "scarf", "sku": ""}]}

    @app.post("/cart/update.js")
    async def update(request: Request):
        merged = cart["attributes"] | (await request.json())["attributes"]
        cart["attributes"] = {name: value for name, value in merged.items() if value}
        return cart
