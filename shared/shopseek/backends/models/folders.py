"""Model folders as Hugging Face lays them out: an ONNX file, and JSON files that describe its inputs."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...errors import NotConfigured

if TYPE_CHECKING:
    from onnxruntime import InferenceSession

EXTRA = "ONNX models need an extra: in the checkout, pip install '.[onnx]'"


def first_file(folder: Path, names: Sequence[str]) -> Path:
    for name in names:
        if (folder / name).is_file():
            return folder / name
    raise NotConfigured(f"the model folder {folder.name!r} has no {' or '.join(names)}")


def read_config(path: Path) -> dict[str, Any]:
    """Empty when there is no such file."""
    try:
        return dict(json.loads(path.read_bytes())) if path.is_file() else {}
    except (ValueError, TypeError) as error:
        raise NotConfigured(f"the model's {path.name} is not a JSON object: {error}") from error


def fingerprint(files: Sequence[Path], spec: object) -> str:
    """Hashes content and not paths, so a moved folder keeps its fingerprint and a replaced model does not."""
    digest = hashlib.sha256(repr(spec).encode())
    for path in files:
        with path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:16]


def open_session(path: Path) -> "InferenceSession":
    try:
        import onnxruntime
    except ImportError:
        raise NotConfigured(EXTRA) from None
    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")  # idle threads would starve the server
    try:
        return onnxruntime.InferenceSession(str(path), options, providers=["CPUExecutionProvider"])
    except Exception as error:  # onnxruntime's errors share no narrower base
        raise NotConfigured(f"{path.name} is not an ONNX model that can be run ({type(error).__name__})") from error


def output_named(session: "InferenceSession", preferred: Sequence[str]) -> str:
    names: list[str] = [output.name for output in session.get_outputs()]
    return next((name for name in preferred if name in names), names[0])
