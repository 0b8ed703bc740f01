"""A real OpenSearch node for the session, and an index name on it for each test.

SHOPSEEK_TEST_OPENSEARCH_URL names a node to use; otherwise the tests start one, which xdist's workers share.
"""

import os
import secrets
import shutil
import subprocess
import tempfile
import threading
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
import urllib3

NODE = Path(__file__).parents[2] / "infra" / "opensearch"
START_SECONDS = 600  # the first start downloads the server
GIVEN = "SHOPSEEK_TEST_OPENSEARCH_URL"
# The optimising compiler would take a core from the tests and not pay it back in so short a life. Nor need its
# classes be verified as they load.
JAVA_OPTIONS = (
    "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=160m -XX:+UseSerialGC -XX:-UsePerfData "
    "-XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote"
)
_STOPPED = "The node has stopped."
_LOG = pytest.StashKey()


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node):
    """xdist calls this for each worker, in the one process that outlives them all."""
    if node.config.option.markexpr != "not slow" and not os.environ.get(GIVEN) and not _missing_tools():
        node.workerinput["opensearch_log"] = str(_log_of_node(node.config))


@pytest.fixture(scope="session")
def opensearch_url(pytestconfig):
    if url := os.environ.get(GIVEN):
        return url.rstrip("/")
    if missing := _missing_tools():
        pytest.skip(
            f"OpenSearch needs a JDK (17 or later) and Maven, and this machine has no {', '.join(missing)}: "
            f"install them, or set {GIVEN}"
        )
    shared = getattr(pytestconfig, "workerinput", {}).get("opensearch_log")
    return _url_once_ready(Path(shared) if shared else _log_of_node(pytestconfig))


def _missing_tools():
    return [tool for tool in ("java", "javac", "mvn") if not shutil.which(tool)]


def _log_of_node(config):
    """Starts the node the first time, and does not wait for it."""
    if _LOG not in config.stash:
        config.add_cleanup((stack := ExitStack()).close)
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=os.environ.get("PYTEST_DEBUG_TEMPROOT"))))
        config.stash[_LOG] = stack.enter_context(_running(folder))
    return config.stash[_LOG]


@contextmanager
def _running(folder):
    log, environment = folder / "output.log", os.environ | {"OPENSEARCH_JAVA_OPTS": JAVA_OPTIONS}
    with log.open("a") as output:
        node = subprocess.Popen([NODE / "start", "0", folder], stdout=output, stderr=output, env=environment)

        def note_the_end():
            node.wait()
            print(_STOPPED, file=output, flush=True)

        (watcher := threading.Thread(target=note_the_end, daemon=True)).start()
        try:
            yield log
        finally:
            node.kill()
            watcher.join()


def _url_once_ready(log):
    deadline = time.monotonic() + START_SECONDS
    while _STOPPED not in (output := log.read_text()) and time.monotonic() < deadline:
        _, ready, rest = output.partition("OpenSearch is at ")
        if ready and "\n" in rest:
            return rest.split()[0]
        time.sleep(0.1)
    pytest.fail(f"OpenSearch did not start:\n{output}")


def fresh_index_settings(url):
    return {
        "opensearch_url": url,
        "opensearch_index": f"test-{secrets.token_hex(6)}",
        "refresh_seconds": 0,
        "backend_timeout_ms": 20_000,  # a cold JVM on a busy machine is slow, and no test is about that
    }


def drop_indexes(settings):
    urllib3.request("DELETE", f"{settings['opensearch_url']}/{settings['opensearch_index']}.*", timeout=60)


@pytest.fixture
def opensearch_settings(opensearch_url):
    """Settings fields for an index name that nothing else uses."""
    settings = fresh_index_settings(opensearch_url)
    yield dict(settings)
    drop_indexes(settings)
