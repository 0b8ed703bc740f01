"""Lambda's side of the Runtime API, on loopback, and an image's entry point started against it."""

import json
import os
import queue
import secrets
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from tests.deploy.template import ACCOUNT, REGION, handler_of

SECONDS = 180


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        if (event := self.server.events.get()) is not None:
            headers = {
                "Lambda-Runtime-Aws-Request-Id": secrets.token_hex(8),
                "Lambda-Runtime-Deadline-Ms": int(1000 * (time.time() + SECONDS)),
                "Lambda-Runtime-Invoked-Function-Arn": f"arn:aws:lambda:{REGION}:{ACCOUNT}:function:shopseek",
                "Lambda-Runtime-Trace-Id": f"Root=1-6955b900-{secrets.token_hex(12)};Parent={'1' * 16};Sampled=1",
            }
            self._answer(200, json.dumps(event).encode(), headers)

    def do_POST(self):
        """A response, an error, or a failure to start."""
        reply = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self._answer(202, b"{}", {})
        self.server.replies.put(reply)

    def _answer(self, status, body, headers):
        self.send_response(status)
        for name, value in (headers | {"Content-Type": "application/json", "Content-Length": len(body)}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def running(image, function, environment, log):
    """Yields `invoke`. The process inherits nothing of this one's environment but the dummy credentials."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server, log.open("w") as output:
        server.events, server.replies = queue.Queue(), queue.Queue()
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        dummies = ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_DEFAULT_REGION", "AWS_EC2_METADATA_DISABLED")
        environment = environment | image.environment | {name: os.environ[name] for name in dummies}
        environment |= {
            "AWS_LAMBDA_RUNTIME_API": f"127.0.0.1:{server.server_port}",
            "AWS_LAMBDA_FUNCTION_NAME": function,
        }
        command = [*image.entrypoint, handler_of(function)]

        def invoke(event):
            server.events.put(event)
            for _ in range(SECONDS):
                with suppress(queue.Empty):
                    return server.replies.get(timeout=1)
                if process.poll() is not None:
                    break
            raise AssertionError(f"{function} did not answer:\n{log.read_text()}")

        with subprocess.Popen(command, cwd=image.app, env=environment, stdout=output, stderr=output) as process:
            try:
                yield invoke
            finally:
                process.kill()
                server.events.put(None)
                server.shutdown()
