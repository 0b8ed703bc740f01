"""A source's full URL and keys. They are a blob of their own, which public functions cannot read and backups skip."""

import re
from base64 import b64encode
from urllib.parse import parse_qsl, unquote, urlsplit

import msgspec

CREDENTIALS = "credentials/"  # the prefix of their blobs


class Credentials(msgspec.Struct, frozen=True):
    url: str
    key: str | None = None
    secret: str | None = None
    webhook_secret: str | None = None

    def __repr__(self) -> str:
        return "Credentials(...)"

    def authorization(self) -> dict[str, str]:
        """Basic for a pair, also one written in the URL; Bearer for a key alone."""
        if self.key and not self.secret:
            return {"Authorization": f"Bearer {self.key}"}
        parts = urlsplit(self.url)
        user, password = self.key or unquote(parts.username or ""), self.secret or unquote(parts.password or "")
        pair = b64encode(f"{user}:{password}".encode()).decode()
        return {"Authorization": f"Basic {pair}"} if user or password else {}

    def scrub(self, text: str) -> str:
        """For text that quotes a source, which may have echoed the request. Short values would match plain words."""
        parts = urlsplit(self.url)
        values = [self.key, self.secret, self.webhook_secret, parts.username, parts.password, parts.query]
        values += [value for _, value in parse_qsl(parts.query) if len(value) >= 6]
        values += [*re.findall(r"[^/.]{12,}", parts.path), parts.path if len(parts.path) >= 6 else None]
        values += [header.partition(" ")[2] for header in self.authorization().values()]
        spellings = {spelling for value in values if value and len(value) >= 4 for spelling in (value, unquote(value))}
        for spelling in sorted(spellings, key=len, reverse=True):
            text = text.replace(spelling, "***")
        return text
