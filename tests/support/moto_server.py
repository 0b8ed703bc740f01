"""moto behind a loopback HTTP server, without the costs that a test which makes a thousand calls would feel."""

import io
import logging
import threading
from contextlib import contextmanager
from functools import cache
from unittest.mock import patch

from moto.core.serialize import XFormedAttributePicker
from moto.server import DomainDispatcherApplication, create_backend_app
from werkzeug.serving import WSGIRequestHandler, make_server
from werkzeug.test import run_wsgi_app

_turn = threading.Lock()  # moto checks a condition and then writes with no lock between, so racing writers both win
_search_for_member = XFormedAttributePicker.__call__


@contextmanager
def serving():
    """Yields the URL."""
    moto = DomainDispatcherApplication(create_backend_app)
    moto.get_backend_for_host = cache(moto.get_backend_for_host)  # it tries a pattern for every AWS service
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    with (
        make_server("127.0.0.1", 0, moto, threaded=True, request_handler=_KeepAlive) as server,
        patch.object(XFormedAttributePicker, "__call__", _member),
    ):
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield f"http://127.0.0.1:{server.port}"
        server.shutdown()


class _KeepAlive(WSGIRequestHandler):
    """Werkzeug's own handler takes a new connection and thread for each request, which costs more than moto does."""

    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def run_wsgi(self):
        environ = self.make_environ()
        size = -1 if environ.get("wsgi.input_terminated") else int(environ.get("CONTENT_LENGTH") or 0)
        environ["wsgi.input"] = io.BytesIO(environ["wsgi.input"].read(size))
        with _turn:
            parts, status, headers = run_wsgi_app(self.server.app, environ, buffered=True)
            body = b"".join(parts)
        if self.command != "HEAD":
            headers["Content-Length"] = len(body)
        headers["Date"] = self.date_time_string()
        self.wfile.write(f"HTTP/1.1 {status}\r\n{headers}".encode("latin-1") + body)


def _member(picker, context):
    """For each value in a DynamoDB item, moto would look for ten types, each under a dozen spellings."""
    if isinstance(value := context.obj, dict) and len(value) == 1 and value.keys() <= {"S", "N", "B"}:
        return value.get(context.key)
    return _search_for_member(picker, context)
