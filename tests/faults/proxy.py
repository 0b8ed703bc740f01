"""A loopback proxy to put in front of a test's own moto, OpenSearch or model server, and then make fail."""

import http.client
import threading
from contextlib import closing, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

FAULTS = ("slow", "throttling", "down")
_THROTTLED = {
    "dynamodb": (400, b'{"__type": "com.amazonaws.dynamodb.v20120810#ProvisionedThroughputExceededException"}'),
    "s3": (503, b"<Error><Code>SlowDown</Code></Error>"),
    "opensearch": (429, b'{"error": {"type": "rejected_execution_exception"}, "status": 429}'),
    "openai": (429, b'{"error": {"message": "Rate limit reached."}}'),
}


class Proxy(ThreadingHTTPServer):
    request_queue_size = 128

    def __init__(self, service, target):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.service, self.target = service, urlsplit(target)
        self.url = f"http://127.0.0.1:{self.server_port}{self.target.path}"
        self.fault = None  # one of FAULTS

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def handle(self):
        with closing(http.client.HTTPConnection(self.server.target.netloc)) as self.upstream, suppress(ConnectionError):
            super().handle()

    def _relay(self):
        proxy, body = self.server, self.rfile.read(int(self.headers["Content-Length"] or 0))
        if (fault := proxy.fault) == "slow":
            self.rfile.read()  # until the client gives up
        if fault in ("slow", "down"):
            self.close_connection = True  # with no reply
            return
        (status, content), headers = _THROTTLED[proxy.service], []
        if not fault:
            self.upstream.request(self.command, self.path, body, dict(self.headers))
            reply = self.upstream.getresponse()
            status, content, headers = reply.status, reply.read(), reply.getheaders()
        self.send_response(status)
        for name, value in headers:
            if name.lower() not in ("content-length", "transfer-encoding"):
                self.send_header(name, value)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_POST = do_PUT = do_DELETE = _relay  # noqa: N815

    def log_message(self, *_):
        pass
