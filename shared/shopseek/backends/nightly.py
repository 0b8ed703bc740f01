"""What the nightly rebuild publishes. Each Lambda function loads only the parts that it needs.

The parts are stored first and then one small manifest names their versions, so readers have all of last night's or
all of tonight's.
"""

from collections.abc import Mapping
from functools import partial
from typing import TypeVar

import msgspec

from .artifacts import Artifacts

T = TypeVar("T")
_MANIFEST = "nightly"
_decode_manifest = partial(msgspec.msgpack.decode, type=dict[str, int])


def load(artifacts: Artifacts, part: str, kind: type[T]) -> T | None:
    version = (artifacts.load(_MANIFEST, _decode_manifest) or {}).get(part)
    return artifacts.load(part, partial(msgspec.msgpack.decode, type=kind), version) if version else None


def publish(artifacts: Artifacts, parts: Mapping[str, object]) -> int:
    manifest = artifacts.fetch_if_readable(_MANIFEST, artifacts.current(_MANIFEST))
    live = _decode_manifest(manifest) if manifest else {}  # empty on the first run, or if the manifest is corrupt
    versions = {}
    for part, value in parts.items():
        # Keep every version since the live one, so that repeated failed runs never prune what is being served.
        since_live = sum(version >= live.get(part, 0) for version in artifacts.versions(part))
        versions[part] = artifacts.publish(part, msgspec.msgpack.encode(value), keep=since_live + 1)
    return artifacts.publish(_MANIFEST, msgspec.msgpack.encode(versions), keep=2)


def discard_earlier(artifacts: Artifacts) -> None:
    """Delete the parts that the live manifest has replaced."""
    manifest = artifacts.fetch_if_readable(_MANIFEST, artifacts.current(_MANIFEST))
    for part, live in (_decode_manifest(manifest) if manifest else {}).items():
        for version in artifacts.versions(part):
            if version < live:
                artifacts.discard(part, version)
