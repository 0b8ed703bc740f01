"""The demo catalog is varied enough to show every feature, agrees with itself, and answers the demo's own queries."""

from collections import Counter
from datetime import UTC, datetime, time, timedelta

from shopseek.demo.catalog import products

PRODUCTS = products()


def test_several_hundred_products_each_in_its_own_words():
    assert 400 <= len(PRODUCTS) <= 500
    for field in ("id", "name", "sku", "description"):
        assert len({getattr(product, field) for product in PRODUCTS}) == len(PRODUCTS)
    kinds = Counter(product.category for product in PRODUCTS)
    assert len(kinds) >= 30
    assert all(kind.count(" > ") == 1 and count >= 10 for kind, count in kinds.items())


def test_it_is_the_same_each_time_and_always_has_new_arrivals():
    assert products() == PRODUCTS
    assert {product.created_at.time() for product in PRODUCTS} == {time()}
    assert timedelta(0) < datetime.now(UTC) - max(product.created_at for product in PRODUCTS) < timedelta(days=14)


def test_prices_and_stock_agree_with_variants():
    for product in PRODUCTS:
        assert product.cost < product.price < (product.original_price or float("inf"))
        assert product.in_stock == (product.stock_quantity > 0)
        if product.variants:
            assert product.price == min(variant.price for variant in product.variants)
            assert product.in_stock == any(variant.in_stock for variant in product.variants)


def test_some_are_on_sale_some_sold_out_and_many_have_variants():
    assert 40 < sum(bool(product.original_price) for product in PRODUCTS) < 150
    assert 10 < sum(not product.in_stock for product in PRODUCTS) < 60
    assert sum(bool(product.variants) for product in PRODUCTS) > 100


def test_the_suggested_queries_have_a_choice_of_answers():
    def count(kind, words, under=float("inf")):
        on_offer = [p for p in PRODUCTS if p.category.endswith(kind) and p.in_stock and p.price < under]
        return sum(words in " ".join([p.name, *p.tags]).lower() for p in on_offer)

    assert count("Headphones", "wireless", under=100) >= 4
    assert count("Laptops", "gaming laptop", under=1000) >= 2
    assert count("Laptops", "video editing") >= 3
