"""The index on OpenSearch 2.19, with no plugin but k-NN."""

from .generations import OpenSearchGenerations

__all__ = ["OpenSearchGenerations"]
