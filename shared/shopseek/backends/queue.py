"""The SQS queue that wakes the jobs worker. A message carries nothing: the worker finds its job in the store."""

from urllib.parse import urlsplit

from .aws import Service


class Queue:
    def __init__(self, url: str, timeout_seconds: float) -> None:
        parts = urlsplit(url)
        self._url, self._service = url, Service("SQS", f"{parts.scheme}://{parts.netloc}", timeout_seconds)

    def send(self, delay_seconds: int) -> None:
        self._service.call("send_message", QueueUrl=self._url, MessageBody="work", DelaySeconds=delay_seconds)
