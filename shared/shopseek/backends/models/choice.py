"""Picks the configured embedder, without loading a model or making a request."""

from ...settings import Settings
from ..store import Store
from . import Embedder


def embedder_for(settings: Settings, store: Store) -> Embedder:
    if settings.embedder == "onnx":
        from .onnx import OnnxEmbedder

        return OnnxEmbedder(settings.embedder_model)
    if settings.embedder == "openai":
        from .openai import OpenAIEmbedder

        return OpenAIEmbedder(settings, store)
    from .static import StaticEmbedder

    return StaticEmbedder()
