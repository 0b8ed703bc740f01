"""The same history in each layout: Ada buys two shirts at 22 and a kettle at 39, and a lamp is cancelled or returned."""
# ruff: noqa: E501

import json
from datetime import UTC, datetime, timedelta

AT = (datetime.now(UTC) - timedelta(days=3)).replace(second=0, microsecond=0)
PLAIN, ZONED = f"{AT:%Y-%m-%d %H:%M:%S}", f"{AT - timedelta(hours=5):%Y-%m-%d %H:%M:%S} -0500"
MICROS = int(AT.timestamp()) * 10**6
ADA = "Ada@Shop.example"
PERSONAL = (b"shop.example", b"lovelace", b"fictional lane")

SHOPIFY_ORDER = {
    "id": 9001,
    "name": "#1001",
    "email": ADA,
    "created_at": AT.isoformat(),
    "cancelled_at": None,
    "financial_status": "partially_refunded",
    "customer": {"id": 7, "last_name": "Lovelace"},
    "billing_address": {"address1": "1 Fictional Lane"},
    "note_attributes": [{"name": "shopseek_session", "value": "visit-1"}],
    "line_items": [
        {
            "id": 1,
            "product_id": 50,
            "variant_id": 501,
            "sku": "",
            "name": "Linen Shirt - Navy",
            "quantity": 3,
            "price": "22.00",
        },
        {"id": 2, "product_id": 60, "variant_id": 601, "sku": "KT-1", "quantity": 1, "price": "39.000"},
    ],
    "refunds": [{"refund_line_items": [{"line_item_id": 1, "quantity": 1}]}],
}
WOOCOMMERCE_ORDER = {
    "id": 1001,
    "number": "1001",
    "status": "processing",
    "date_created": "2001-01-01T00:00:00",
    "date_created_gmt": PLAIN.replace(" ", "T"),
    "customer_id": 0,
    "billing": {"email": ADA, "last_name": "Lovelace", "address_1": "1 Fictional Lane"},
    "meta_data": [{"id": 1, "key": "shopseek_session", "value": "visit-1"}],
    "line_items": [
        {"id": 12, "product_id": 50, "variation_id": 501, "sku": None, "quantity": 2, "total": "44.00"},
        {"id": 13, "product_id": 12, "variation_id": 0, "sku": "", "quantity": 1, "price": 39},
    ],
}
LAMP = {"line_items": [{"sku": "LP-2", "quantity": 1}]}


def ga4(name, *items, **parameters):
    listed = [{"key": key, "value": {"int_value": None, "string_value": value}} for key, value in parameters.items()]
    event = {"event_timestamp": str(MICROS), "event_name": name, "user_pseudo_id": "11.20", "user_id": ADA}
    return json.dumps({**event, "event_params": listed, "ecommerce": {"transaction_id": "(not set)"}, "items": items})


EXPORTS = {
    "Shopify CSV, sorted by SKU": f"""\
Name,Email,Financial Status,Created at,Lineitem quantity,Lineitem name,Lineitem price,Lineitem sku,Billing Name,Note Attributes,Cancelled at
#1001,{ADA},,,2,Linen Shirt – Navy,22.00,,,,
#1002,bo@shop.example,,{ZONED},1,Desk Lamp,54.00,LP-2,,,
#1001,{ADA},pending,{ZONED},1,Steel Kettle,39.00,KT-1,Ada Lovelace,"gift: no\nshopseek_session: visit-1",
#1002,bo@shop.example,paid,{ZONED},1,Steel Kettle,39.00,KT-1,Bo,,{ZONED}
""",
    "Matrixify": f"""\
ID,Name,Created At,Payment: Status,Customer: Email,Line: Type,Line: Product Handle,Line: SKU,Line: Quantity,Line: Price
9001,#1001,{ZONED},paid,{ADA},Line Item,linen-shirt,,2,22
9001,#1001,,,,Line Item,,KT-1,1,39
9001,#1001,,,,Shipping Line,,,,5
9001,#1001,,,,Refund Line,,LP-2,-1,54
""",
    "Shopify JSON": json.dumps(
        {"orders": [SHOPIFY_ORDER, SHOPIFY_ORDER | LAMP | {"name": "#2", "cancelled_at": PLAIN}]}
    ),
    "WooCommerce JSON": json.dumps(
        [WOOCOMMERCE_ORDER, WOOCOMMERCE_ORDER | LAMP | {"number": "2", "status": "pending"}]
    ),
    "Advanced Order Export": f"""\
Order Number,Order Status,Order Date,Address 1&2 (Billing),Email (Billing),SKU,Item #,Item Name,Quantity (- Refund),Item Cost
1001,Completed,{PLAIN[:-3]},1 Fictional Lane,{ADA},QX-NV,1,Linen Shirt,2,22
1001,,,,,KT-1,2,Steel Kettle,1,39
1001,,,,,LP-2,3,Desk Lamp,0,54
1002,Storniert,{PLAIN[:-3]},,bo@shop.example,LP-2,1,Desk Lamp,1,54
""",
    "WebToffee, a cell an item": f"""\
order_id,order_date,status,customer_id,billing_email,line_item_1,line_item_2,Product Item 1 SKU
1001,{PLAIN},completed,0,{ADA},name:Shirt|product_id:50|sku:|quantity:2|total:44.00|_variation_id:501,name:Kettle|product_id:12|sku:KT-1|quantity:1|total:39.00,
1002,{PLAIN},wc-failed,0,bo@shop.example,name:Lamp|sku:LP-2|quantity:1|total:54.00,,LP-2
""",
    "WebToffee, a column a field": f"""\
order_id,order_date,status,customer_email,Product Item 1 SKU,Product Item 1 Quantity,Product Item 1 Total,Product Item 2 id,Product Item 2 Quantity,Product Item 2 Total
1001,{PLAIN},on-hold,{ADA},QX-NV,2,44.00,12,1,39.00
1002,{PLAIN},refunded,bo@shop.example,LP-2,1,54.00,,,
""",
    "Customer Order Export": f"""\
order_id,order_date,status,billing_email,line_items
1001,{PLAIN},completed,{ADA},id:12|name:Shirt &amp; Tie|sku:QX-NV|quantity:2|total:44.00;id:13|name:Kettle|sku:KT-1|quantity:1|total:39.00
1002,{PLAIN},cancelled,bo@shop.example,"[{{""sku"": ""LP-2"", ""quantity"": 1}}]"
""",
    "Customer Order Export, a row an item": f"""\
order_id,order_date,status,billing_email,item_id,item_sku,item_quantity,item_total,item_refunded_qty
1001,{PLAIN},completed,{ADA},12,QX-NV,3,66.00,-1
1001,{PLAIN},completed,{ADA},13,KT-1,1,39.00,0
1001,{PLAIN},completed,{ADA},14,LP-2,1,54.00,1
""",
    "invoice lines": f"""\
InvoiceNo,StockCode,Description,Quantity,InvoiceDate,UnitPrice,CustomerID
701,QX-NV,SHIRT,2,{PLAIN},22,{ADA}
701,KT-1,KETTLE,1,{PLAIN},39,{ADA}
C702,LP-2,LAMP,1,{PLAIN},54,
703,LP-2,LAMP,-1,{PLAIN},54,
""",
    "GA4 table": f"""\
event_date,event_timestamp,event_name,user_id,user_pseudo_id,items.item_id,ecommerce.transaction_id,items.quantity,items.price
{AT:%Y%m%d},{MICROS},purchase,{ADA},11.20,QX-NV,T-1,2,22
{AT:%Y%m%d},{MICROS},purchase,{ADA},11.20,12,T-1,1,39
{AT:%Y%m%d},{MICROS},refund,,11.20,LP-2,T-0,1,54
""",
    "GA4 JSON": "\n".join(
        [
            ga4("page_view", page_location="https://shop.example/"),
            ga4("view_search_results", search_term="kettle"),
            ga4("view_search_results", search_term=ADA),
            ga4(
                "purchase",
                {"item_id": "shopify_US_50_501", "quantity": "2", "price": 22.0},
                {"item_id": "KT-1", "quantity": "1", "price": 39.0},
                transaction_id="T-1",
            ),
        ]
    ),
}
