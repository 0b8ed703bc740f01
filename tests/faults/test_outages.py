"""While OpenSearch, DynamoDB, S3 or the model hangs, throttles or drops connections, every public route degrades or
answers 503 within its deadline, on a warm instance and a cold one, and is whole again a second after the service is.

The deadline is the one in docs/operating.md: two backend time-outs and the time-outs of the optional steps. It is
measured on a clock that only waiting moves, so a busy machine cannot break it, and a route that waited once for each of
its reads, or with no time-out, would.
"""

import secrets
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial

import pytest

from shopseek.backends.aws import Service
from shopseek.backends.store.dynamodb import DynamoStore
from shopseek.settings import Settings
from tests.faults.lived_in import ROUTES, live_in, outcome, outcomes
from tests.faults.proxy import FAULTS, Proxy
from tests.support.clock import Clock
from tests.support.openai import OpenAIServer
from tests.support.opensearch import drop_indexes, fresh_index_settings
from tests.support.shops import Api, open_shop

TIMEOUTS = {"backend_timeout_ms": 1_000, "step_timeout_ms": 100, "embedder_timeout_ms": 200}
DEADLINE_SECONDS = 2 * 1.0 + 2 * 0.1 + 0.2  # the steps are the profile, the log and the embedder
RECOVERY_SECONDS = 1.001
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
        settings |= {"embedder": "openai", "step_timeout_ms": 20_000, "refresh_seconds": 3_600}
        stack.callback(drop_indexes, dict(settings))
        DynamoStore(Settings(**settings)).create_tables()
        Service("S3", moto_url, 20).call("create_bucket", Bucket=name)
        live_in(folder := tmp_path_factory.mktemp("unused"), ranker=False, **settings)
        proxies = {service: stack.enter_context(Proxy(service, settings[f"{service}_url"])) for service in REFUSED}
        settings |= {f"{service}_url": proxy.url for service, proxy in proxies.items()}
        yield {"folder": folder, **settings, **TIMEOUTS, "refresh_seconds": 1}, proxies


@pytest.fixture(scope="module")
def clock(services):
    outcomes(Api(open_shop(**services[0] | dict.fromkeys(TIMEOUTS, 20_000))))  # imports what the routes need
    with Clock().installed() as clock:
        yield clock


@pytest.fixture(scope="module")
def warm(services, clock):
    api = Api(open_shop(**services[0]))
    assert clock.timed(outcomes, api) == ({}, 0)
    return api


@pytest.fixture
def outage(services, clock):
    @contextmanager
    def outage(service, fault):
        proxy = services[1][service]
        proxy.fault, clock.hanging_ports = fault, {proxy.server_port} if fault == "slow" else set()
        try:
            yield
        finally:
            proxy.fault, clock.hanging_ports = None, set()
            clock.advance(RECOVERY_SECONDS)

    return outage


def in_time(clock, work, *arguments):
    clock.advance(RECOVERY_SECONDS)  # so that no circuit breaker is still open and spares this request its wait
    result, seconds = clock.timed(work, *arguments)
    assert seconds <= DEADLINE_SECONDS + 1e-6, arguments
    return result, seconds


def all_at_once(api):
    with ThreadPoolExecutor(len(ROUTES)) as pool:
        return dict(zip(ROUTES, pool.map(partial(outcome, api), ROUTES), strict=True))


def refused(seen):
    return {route for route, state in seen.items() if state == "refused"}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("service", ["opensearch", "dynamodb", "s3"])
def test_a_backend(services, clock, outage, warm, service, fault):
    cold, (always, when_cold) = Api(open_shop(**services[0])), REFUSED[service]
    with outage(service, fault):
        for api, expected in (warm, always), (cold, always | when_cold):
            together, _ = in_time(clock, all_at_once, api)
            assert refused(together) == expected
            # Requests that come together share a circuit breaker, so it is alone that each waits longest.
            if fault == "slow":
                alone = {route: in_time(clock, outcome, api, route) for route in ROUTES}
                assert refused({route: state for route, (state, _) in alone.items()}) == expected
                assert all(alone[route][1] > 0 for route in expected), "the clock missed a wait"
    assert together["search"] != "whole"  # on the cold instance
    assert [clock.timed(outcomes, api)[0] for api in (cold, warm)] == [{}, {}]


@pytest.mark.parametrize("fault", FAULTS)
def test_the_model(clock, outage, warm, fault):
    with outage("openai", fault):
        reply, seconds = in_time(clock, warm.search, query := f"laptop for {fault} work")
        assert (reply["total"] > 0, "embedder" in reply["degraded"]) == (True, True)
        assert seconds == pytest.approx(TIMEOUTS["embedder_timeout_ms"] / 1000 if fault == "slow" else 0)
        assert not refused(in_time(clock, all_at_once, warm)[0])
    assert not clock.timed(warm.search, query)[0]["degraded"]
