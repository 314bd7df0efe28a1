"""What the sending thread needs of HTTP and of Kafka."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from ._events import Message


class Outcome(NamedTuple):
    """Messages that are neither rejected nor to be sent again were delivered."""

    rejected: int = 0
    again: Sequence[Message] = ()
    why: str = ""


class Transport(Protocol):
    def send(self, messages: Sequence[Message], given_up: Callable[[], bool]) -> Outcome: ...

    def close(self) -> None: ...
