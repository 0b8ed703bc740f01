"""While OpenSearch, DynamoDB, S3 or the model hangs, throttles or drops connections, every public route degrades or
answers 503 within its deadline, on a warm instance and a cold one, and is whole again once the service is.

The proxy's hang never ends, so a route that answers at all has kept a deadline of its own.
"""

import secrets
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial

import pytest

from shopseek.backends.aws import Service
from shopseek.backends.store.dynamodb import DynamoStore
from shopseek.settings import Settings
from tests.faults.lived_in import ROUTES, live_in, outcome, outcomes
from tests.faults.proxy import FAULTS, Proxy
from tests.support.openai import OpenAIServer
from tests.support.opensearch import drop_indexes, fresh_index_settings
from tests.support.shops import Api, open_shop

TIMEOUTS = {"backend_timeout_ms": 1_000, "step_timeout_ms": 500, "embedder_timeout_ms": 500}
NEEDING_THE_INDEX = {"search", "instantsearch", "recommendations", "similar", "bought-together", "product", "health"}
REFUSED = {  # when warm, and besides those when cold
    "opensearch": (NEEDING_THE_INDEX, set()),
    "dynamodb": ({"events", "trending"}, {"autocomplete"}),
    "s3": (set(), {"autocomplete", "trending"}),
    "openai": (set(), set()),
}


@pytest.fixture(scope="module")
def services(opensearch_url, moto_url, tmp_path_factory):
    """Settings for a lived-in shop whose every service is behind a proxy, and the proxies."""
    name = f"test-{secrets.token_hex(6)}"
    with ExitStack() as stack:
        settings = fresh_index_settings(opensearch_url) | stack.enter_context(OpenAIServer()).settings
        settings |= {"dynamodb_url": moto_url, "dynamodb_prefix": name, "s3_url": moto_url, "s3_bucket": name}
        settings |= {"embedder": "openai", "step_timeout_ms": 20_000}
        stack.callback(drop_indexes, dict(settings))
        DynamoStore(Settings(**settings)).create_tables()
        Service("S3", moto_url, 20).call("create_bucket", Bucket=name)
        live_in(folder := tmp_path_factory.mktemp("unused"), ranker=False, **settings)
        proxies = {service: stack.enter_context(Proxy(service, settings[f"{service}_url"])) for service in REFUSED}
        settings |= {f"{service}_url": proxy.url for service, proxy in proxies.items()}
        yield {"folder": folder, **settings, **TIMEOUTS}, proxies


def all_at_once(api, expected=()):
    """Of the routes that are not whole. Under the rush moto itself may time out, so a surprise is asked again alone."""
    with ThreadPoolExecutor(len(ROUTES)) as pool:
        seen = dict(zip(ROUTES, pool.map(partial(outcome, api), ROUTES), strict=True))
    for route in [*seen.keys() - set(expected)] * 3:
        if seen[route] == "refused":
            time.sleep(1)
            seen[route] = outcome(api, route)
    return {route: state for route, state in seen.items() if state != "whole"}


def await_recovery(api):
    mark_degraded = time.monotonic() + 90
    while seen := outcomes(api):
        assert time.monotonic() < mark_degraded, seen


def started(settings):
    """An instance that has its client libraries ready and has read nothing."""
    api = Api(open_shop(**settings))
    api.get("/openapi.json")
    api.shop.store.table("cache").get("no", "thing")
    list(api.shop.blobs.names("nothing"))
    return api


@pytest.fixture(scope="module")
def warm(services):
    await_recovery(api := started(services[0]))
    return api


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("service", ["opensearch", "dynamodb", "s3"])
def test_a_backend(services, warm, service, fault):
    settings, proxies = services
    cold, (always, when_cold) = started(settings), REFUSED[service]
    proxies[service].fault = fault
    try:
        with ThreadPoolExecutor() as pool:
            while_warm, while_cold = pool.map(all_at_once, (warm, cold), (always, always | when_cold))
    finally:
        proxies[service].fault = None
    await_recovery(cold)
    await_recovery(warm)
    assert {route for route, seen in while_warm.items() if seen == "refused"} == always
    assert {route for route, seen in while_cold.items() if seen == "refused"} == always | when_cold
    assert "search" in while_cold


@pytest.mark.parametrize("fault", FAULTS)
def test_the_model(services, warm, fault):
    services[1]["openai"].fault = fault
    try:
        reply = warm.search(query := f"laptop for {fault} work")
        assert (reply["total"] > 0, "embedder" in reply["degraded"]) == (True, True)
        assert "refused" not in all_at_once(warm).values()
    finally:
        services[1]["openai"].fault = None
    mark_degraded = time.monotonic() + 90
    while warm.search(query)["degraded"]:
        assert time.monotonic() < mark_degraded
