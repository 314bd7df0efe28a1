"""Warnings on the logger "plumbline". They never hold a feature's value or a secret."""

import logging
import time
from contextlib import suppress

QUIET_SECONDS = 60
_last_said: dict[str, float] = {}


def warn(kind: str, message: str) -> None:
    """Says each kind of thing at most once a minute."""
    now = time.monotonic()
    if kind in _last_said and now - _last_said[kind] < QUIET_SECONDS:
        return
    _last_said[kind] = now
    with suppress(Exception):
        logging.getLogger("plumbline").warning("Plumbline: %s", message)


class Invalid(Exception):
    """An event that cannot be sent. Unlike another error's, its message is safe to log."""


def describe(error: Exception) -> str:
    return str(error) if isinstance(error, Invalid) else f"Reading it raised {type(error).__name__}."
