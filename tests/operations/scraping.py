"""Reads `/metrics` with Prometheus's own parser."""

from prometheus_client.parser import text_string_to_metric_families

from tests.support.shops import ADMIN


def scrape(client):
    """Each sample's value by its name and label values, such as `("requests_total", "GET", "/health", "200")`."""
    reply = client.get("/metrics", headers=ADMIN)
    assert (reply.status_code, reply.headers["content-type"][:25]) == (200, "text/plain; version=0.0.4")
    samples = (sample for family in text_string_to_metric_families(reply.text) for sample in family.samples)
    return {(sample.name.removeprefix("shopseek_"), *sample.labels.values()): sample.value for sample in samples}
