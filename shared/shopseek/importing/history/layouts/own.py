"""The fields of `POST /events` as columns, under their own names or common ones."""

from ..layout import Layout

OWN = Layout(
    "events",
    recognises=lambda keys: True,
    columns={
        "type": "type event eventtype",
        "id": "id eventid",
        "timestamp": "timestamp time date datetime createdat",
        "user_id": "userid user customerid",
        "email": "email customeremail useremail",
        "session_id": "sessionid session visitorid anonymousid",
        "product_id": "productid product itemid",
        "variant_id": "variantid",
        "sku": "sku",
        "query": "query searchquery searchterm",
        "query_id": "queryid",
        "position": "position",
        "source": "source",
        "order_id": "orderid",
        "quantity": "quantity qty",
        "price": "price unitprice",
        "status": "status orderstatus",
    },
    type=None,
    free_form=True,
    ids_as_given=("user_id", "session_id"),  # they must equal those that the shop sends with its searches
)
