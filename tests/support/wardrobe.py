"""A small shop with one of each thing that a merchant may have to put right."""

from tests.support.shops import ids
from tests.support.visits import send


def _product(id, name, category, price, **more):
    return {"id": id, "name": name, "category": category, "price": price, "images": [f"/{id}.png"], **more}


def _offer(color, size):
    return {"attributes": {"color": color, "size": size}}


PRODUCTS = [
    _product("j1", "Alder Jacket", "Clothes > Jackets", 90, brand="Norvik", sku="AL-1", units_sold=90_000),
    _product("j2", "Birch Jacket", "Clothes > Jackets", 80, brand="Norvik", units_sold=5_000, images=[]),
    _product("j3", "Cedar Jacket", "Clothes > Jackets", 70, brand="Kestra", units_sold=300, tags=["womens", "wool"]),
    _product("j4", "Damson Jacket", "Clothes > Jackets", 60, variants=[_offer("Red", "S"), _offer("Blue", "L")]),
    _product("j5", "Elm Jacket", "Clothes > Jackets", 50, active=False, images=[]),
    _product("shell", "Fir Jacket Cover", "Clothes", 120, attributes={"color": "Green"}),
    _product("bag/1", "Sleeve for Laptops 15 inch", "Bags", None),
    _product("h1", "Gale Helmet", "Helmets", 110),
    _product("h2", "Hazel Helmet", "Helmets", 130),
]


def reword(api, failed, reworded, sessions, *, chosen=0):
    """In each session: a search with no click, then another whose result is clicked."""
    for session in sessions:
        api.search(failed, session_id=session)
        reply = api.search(reworded, session_id=session)
        click = {"type": "click", "query_id": reply["query_id"], "product_id": ids(reply)[chosen]}
        send(api, {**click, "session_id": session})
