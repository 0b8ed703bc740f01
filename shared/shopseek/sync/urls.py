"""What may be shown of a source's URL, and which URLs are the same source."""

import hashlib
import re
from urllib.parse import parse_qsl, urlsplit

from ..errors import InvalidInput

_CREDENTIAL_PARAMETER = re.compile(
    "token|key|secret|sig|pass|pwd|auth|credential|expires|^x-(amz|goog)-", re.IGNORECASE
)


def checked_url(given: str) -> str:
    """`shop.example` means `https://shop.example`. The error does not repeat the URL."""
    url = given.strip() if "://" in given else f"https://{given.strip()}"
    try:
        parts = urlsplit(url)
        valid = (
            parts.scheme in ("http", "https") and parts.port != 0 and re.fullmatch(r"[\w.:-]+", parts.hostname or "")
        )
    except ValueError:
        valid = False
    if not valid or not url.isprintable():
        raise InvalidInput("is not an http or https URL", "url")
    return url


def origin_of(url: str) -> str:
    """The scheme, host and port, without a user or password."""
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2].lower()}"


def shown_feed_url(url: str) -> str:
    """Any part of the path or query may be a token, so only a known extension is kept."""
    extension = re.search(r"\.(csv|tsv|txt|xml|rss|yml|jsonl?|xlsx?|ods)(\.gz)?$", urlsplit(url).path)
    return f"{origin_of(url)}/***{extension[0] if extension else ''}"


def source_id(url: str) -> str:
    """The same after a change of scheme, password or token parameter."""
    parts = urlsplit(url)
    query = sorted(pair for pair in parse_qsl(parts.query, True) if not _CREDENTIAL_PARAMETER.search(pair[0]))
    identity = origin_of(url).partition("://")[2], parts.path.rstrip("/"), query
    return hashlib.blake2b(repr(identity).encode(), digest_size=6).hexdigest()
