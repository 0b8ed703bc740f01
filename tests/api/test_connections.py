"""The server's HTTP protocol, on real sockets: a head is bounded, and no client can hold a connection by stalling."""

import asyncio
import socket
import threading
import time
from contextlib import ExitStack, suppress

import pytest
import uvicorn

from shopseek import limits
from shopseek.cli.serve import server_options

GET = b"GET / HTTP/1.1\r\n\r\n"
PATIENCE = 60  # seconds before a test gives up


async def app(scope, receive, send):
    while (await receive()).get("more_body"):
        pass
    if scope["path"] == "/slow":
        await asyncio.sleep(1.5 * limits.STALL_SECONDS)
    if scope["path"] == "/never":
        await receive()
    body = b"x" * 20_000_000 if scope["path"] == "/large" else scope["client"][0].encode()
    await send({"type": "http.response.start", "status": 200, "headers": [(b"content-length", b"%d" % len(body))]})
    await send({"type": "http.response.body", "body": body})


@pytest.fixture(scope="module")
def server():
    config = uvicorn.Config(app, lifespan="off", timeout_keep_alive=600, log_config=None, **server_options())
    server, listener = uvicorn.Server(config), socket.create_server(("127.0.0.1", 0))
    server.address = listener.getsockname()
    (thread := threading.Thread(target=server.run, args=([listener],))).start()
    yield server
    server.should_exit = True
    thread.join()


@pytest.fixture
def connect(server):
    with ExitStack() as sockets:

        def connect(data=b""):
            client = sockets.enter_context(socket.create_connection(server.address, PATIENCE))
            with suppress(ConnectionError):
                client.sendall(data)
            return client

        yield connect
    until(lambda: not server.server_state.connections)


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def status(client):
    """None if the connection is closed without a reply."""
    with suppress(ConnectionError):
        return int(client.recv(12)[9:] or 0) or None


def head(*lines, path=b"/"):
    return b"\r\n".join([b"POST " + path + b" HTTP/1.1", *lines, b"", b""])


@pytest.mark.parametrize(
    ("request_", "expected"),
    [
        (head(b"A: " + b"x" * (limits.HEADER_BYTES - 1), path=b"/" * limits.URL_BYTES), 200),
        (head(*[b"A: b"] * limits.HEADERS), 200),
        (head(b"A: " + b"x" * limits.HEADER_BYTES), 431),
        (head(*[b"A: b"] * (limits.HEADERS + 1)), 431),
        (head(path=b"/" * (limits.URL_BYTES + 1)), 414),
        (b"GET / HTTP/1.1\r\nEndless: " + b"x" * 90_000, 431),
        (head(b"Transfer-Encoding: chunked") + b"0\r\nTrailer: " + b"x" * 120_000, 431),
        (head(b"Transfer-Encoding: chunked") + b"1\r\nx\r\n" * (limits.BODY_CHUNKS + 1), 413),
        (head(b"Content-Length: 1000000") + b"x" * 1_000_000, 200),
        (GET * limits.PIPELINED_REQUESTS, 200),
        (head(path=b"/never") + GET * limits.PIPELINED_REQUESTS, None),
        (b"nonsense\r\n\r\n", 400),
        (head(b"Connection: Upgrade", b"Upgrade: h2c", b"Content-Length: 0"), 200),
        (head(b"Connection: Upgrade", b"Upgrade: h2c", b"Content-Length: %d" % len(GET)) + GET, 400),
    ],
    ids="largest most large many url endless trailer chunks body pipelined flood nonsense upgrade smuggled".split(),
)
def test_sizes(connect, request_, expected):
    assert status(connect(request_)) == expected


@pytest.mark.parametrize(
    "opening",
    [b"", b"GET / HTTP/1.1\r\nA: ", GET + b"GET /", head(b"Content-Length: 100000"), head(path=b"/large")],
    ids=["silent", "slow head", "slow second head", "slow body", "never reads"],
)
def test_a_stalled_connection_is_closed(server, connect, monkeypatch, opening):
    monkeypatch.setattr(limits, "STALL_SECONDS", 0.3)
    client, trickles = connect(opening), bool(opening) and b"/large" not in opening
    assert status(connect(GET)) in (200, None)  # by now the first connection has been accepted

    def closed():
        with suppress(ConnectionError):
            client.send(b"x" * trickles)
        return not server.server_state.connections

    until(closed)


def test_the_servers_own_slowness_is_not_held_against_a_client(server, connect, monkeypatch):
    monkeypatch.setattr(limits, "STALL_SECONDS", 0.5)
    client = connect(head(path=b"/slow") + head(path=b"/slow"))
    replies = b""
    while replies.count(b"200 OK") < 2:
        received = client.recv(1_000)
        assert received
        replies += received


def test_at_the_limit_the_longest_idler_makes_room_and_busy_connections_stay(server, connect, monkeypatch):
    monkeypatch.setattr(limits, "CONNECTIONS", 2)
    monkeypatch.setattr(limits, "STALL_SECONDS", 600)
    idler = connect(b"GET /")
    connect(head(path=b"/never"))
    until(lambda: len(server.server_state.tasks) == 1)
    connect(head(path=b"/never"))
    assert status(idler) is None
    until(lambda: len(server.server_state.tasks) == 2)
    assert status(connect()) == 503


def test_uvicorn_leaves_forwarding_to_the_app(connect):
    client = connect(head(b"X-Forwarded-For: 192.0.2.1", b"Connection: close"))
    assert client.makefile("rb").read().endswith(b"127.0.0.1")
