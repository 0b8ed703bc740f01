"""The models that the settings name."""

from ...settings import Settings
from ..store import Store
from . import Embedder


def embedder_for(settings: Settings, store: Store) -> Embedder:
    from .static import StaticEmbedder

    return StaticEmbedder()
