"""Logs a model's predictions and labels to Plumbline without holding up the serving path."""

from ._client import Client
from ._sender import Stats

__all__ = ["Client", "Stats"]
