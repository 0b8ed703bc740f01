"""A profile tells the latest visit apart from the shopper's history."""

from datetime import UTC, datetime, timedelta

from tests.support.shops import Api, open_shop, sample_products


def test_the_latest_visit(tmp_path):
    api = Api(open_shop(tmp_path, sample_products()))

    def event(type, product_id, minutes_ago):
        at = datetime.now(UTC) - timedelta(minutes=minutes_ago)
        return {"type": type, "user_id": "ada", "product_id": product_id, "timestamp": at.isoformat()}

    events = [event("purchase", "p564", 90), event("cart", "p511", 45), event("click", "p561", 20)]
    api.admin("POST", "/events", {"events": events})
    assert api.admin("GET", "/users/ada/profile")["visit"] == {"Computers > Laptops": 0.75, "Audio > Headphones": 0.25}
