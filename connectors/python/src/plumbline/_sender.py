"""One process's bounded queue, and the thread that empties it."""

import random
import threading
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ._events import Message
from ._transport import Outcome, Transport
from ._warn import describe, warn

#: Under the 1 MiB that proxies commonly allow.
REQUEST_BYTES = 512 * 1024
LINGER_SECONDS = 0.05
FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS = 0.1, 5.0


@dataclass(frozen=True)
class Stats:
    """Every event that this process logged is in exactly one of these."""

    sent: int = 0
    waiting: int = 0
    #: The queue had no room.
    overflowed: int = 0
    #: The client could not make an event of it.
    invalid: int = 0
    #: The agent or the broker refused it.
    rejected: int = 0
    #: It was still waiting when the client closed, or came after.
    abandoned: int = 0

    @property
    def dropped(self) -> int:
        return self.overflowed + self.invalid + self.rejected + self.abandoned


@dataclass
class Entry:
    """`count` events, each charged `weight` bytes. One that cannot be written comes as its error."""

    messages: Iterator[Message | Exception]
    count: int
    weight: int


class Sender:
    def __init__(self, open_transport: Callable[[], Transport], most_bytes: int) -> None:
        self._open_transport = open_transport
        self._free_bytes = most_bytes
        self._entries: deque[Entry] = deque()
        self._counts: Counter[str] = Counter()
        # Never held while anything is written or sent.
        self._changed = threading.Condition()
        self._hurry = threading.Event()
        self._thread: threading.Thread | None = None
        self._closed = False

    def room_for(self, weight: int) -> int:
        return max(0, self._free_bytes // weight)

    def put(self, entry: Entry) -> None:
        with self._changed:
            fits = not self._closed and entry.count * entry.weight <= self._free_bytes
            if fits:
                self._start()
                self._free_bytes -= entry.count * entry.weight
                self._counts["waiting"] += entry.count
                self._entries.append(entry)
                if len(self._entries) == 1:
                    self._changed.notify_all()
        if not fits:
            self.overflow(entry.count)

    def overflow(self, count: int) -> None:
        if self._closed:
            self.drop("abandoned", count, "The client is closed.")
        else:
            self.drop("overflowed", count, "The queue is full. Check the agent, or raise queue_bytes.")

    def drop(self, reason: str, count: int, why: str) -> None:
        with self._changed:
            self._counts[reason] += count
        if count:
            warn(reason, f"Events were dropped as {reason}; stats() counts them. {why}")

    def stats(self) -> Stats:
        with self._changed:
            return Stats(**self._counts)

    def flush(self, timeout: float) -> bool:
        self._hurry.set()
        with self._changed:
            return self._changed.wait_for(lambda: self._counts["waiting"] == 0, timeout)

    def close(self, timeout: float) -> bool:
        emptied = self.flush(timeout)
        with self._changed:
            self._closed = True
            self._entries.clear()
            left = self._counts.pop("waiting", 0)
            self._changed.notify_all()
        self._hurry.set()
        self.drop("abandoned", left, f"{left} were still waiting when the client closed.")
        if self._thread is not None:
            # Long enough for a Kafka producer to end before the interpreter does.
            self._thread.join(0.5)
        return emptied

    def _start(self) -> None:
        if self._thread is None:
            thread = threading.Thread(target=self._run, name="plumbline-sender", daemon=True)
            thread.start()
            self._thread = thread

    def _run(self) -> None:
        transport = self._open_transport()
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._entries or self._closed)
            if self._closed:
                return transport.close()
            self._pause(LINGER_SECONDS)
            while self._entries:
                messages, weight = self._take()
                self._deliver(transport, messages)
                with self._changed:
                    self._free_bytes += weight

    def _take(self) -> tuple[list[Message], int]:
        messages: list[Message] = []
        size = weight = 0
        while size < REQUEST_BYTES:
            with self._changed:
                if not self._entries:
                    break
                entry = self._entries[0]
                entry.count -= 1
                if entry.count == 0:
                    self._entries.popleft()
            weight += entry.weight
            message = next(entry.messages)
            if isinstance(message, Exception):
                self._settle("invalid", 1, describe(message))
            else:
                messages.append(message)
                size += len(message.value)
        return messages, weight

    def _deliver(self, transport: Transport, messages: Sequence[Message]) -> None:
        pause = FIRST_PAUSE_SECONDS
        while messages and not self._closed:
            try:
                outcome = transport.send(messages, lambda: self._closed)
            except Exception as error:  # noqa: BLE001 - The thread must outlive any fault.
                outcome = Outcome(again=messages, why=f"Sending raised {type(error).__name__}.")
            self._settle("rejected", outcome.rejected, outcome.why)
            self._settle("sent", len(messages) - outcome.rejected - len(outcome.again))
            messages = outcome.again
            if messages and not self._closed:
                warn("retry", f"Events are waiting, and will be sent again. {outcome.why}")
                self._pause(pause * random.uniform(0.5, 1))
                pause = min(2 * pause, LONGEST_PAUSE_SECONDS)

    def _settle(self, fate: str, count: int, why: str = "") -> None:
        if count and why:
            warn(fate, f"Events were dropped as {fate}; stats() counts them. {why}")
        with self._changed:
            if not self._closed:
                self._counts.update({"waiting": -count, fate: count})
                self._changed.notify_all()

    def _pause(self, seconds: float) -> None:
        self._hurry.wait(seconds)
        self._hurry.clear()
