import multiprocessing.util
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import repeat
from time import time as clock
from typing import Any

from ._batches import Batch, is_batch, refuse_columns, width_of
from ._events import Message, label_message, prediction_message
from ._http import HttpTransport
from ._kafka import KafkaTransport, require_library
from ._sender import Entry, Sender, Stats
from ._transport import Transport
from ._values import is_sequence
from ._warn import describe

#: What an event costs in memory beyond its text, and what a cell of a waiting batch is charged.
EVENT_BYTES, CELL_BYTES = 256, 16

Write = Callable[[Mapping[str, Any]], Message]


class Client:
    """Sends events to the agent at `url`, or to `topic` on `brokers`, from a thread of its own.

    Only the constructor raises, for settings that could never work. One client may be shared by threads, and may be
    made before a fork: each process gets its own queue.

    Args:
        url: By default PLUMBLINE_URL, or else http://127.0.0.1:9464.
        token: By default PLUMBLINE_EVENTS_TOKEN, or else PLUMBLINE_TOKEN.
        kafka: More settings for librdkafka, such as those of SASL.
        feature_names: For rows that have none. By default x0, x1 and so on.
        queue_bytes: Past this much waiting, new events are dropped and counted.
        close_timeout: The seconds that closing, also at exit, waits for the queue to empty.
    """

    def __init__(
        self,
        url: str | None = None,
        *,
        token: str | None = None,
        brokers: str | Sequence[str] | None = None,
        topic: str | None = None,
        kafka: Mapping[str, Any] | None = None,
        model: str | None = None,
        version: str | int | None = None,
        feature_names: Sequence[str] | None = None,
        queue_bytes: int = 64 * 1024 * 1024,
        close_timeout: float = 5.0,
    ) -> None:
        if queue_bytes <= 0 or not 0 <= close_timeout <= 86_400:
            raise ValueError("Give a positive queue_bytes, and a close_timeout from 0 to 86400 seconds.")
        self._open_transport = _choose_transport(url, token, brokers, topic, kafka)
        self._model, self._version = model, version
        self._feature_names = None if feature_names is None else list(feature_names)
        self._queue_bytes, self._close_timeout = int(queue_bytes), close_timeout
        self._senders: dict[int, Sender] = {}

    def log_prediction(
        self,
        features: Any,
        *,
        score: Any = None,
        prediction: Any = None,
        id: Any = None,
        attributes: Any = None,
        label: Any = None,
        time: Any = None,
        model: Any = None,
        version: Any = None,
    ) -> None:
        """Queues one row, or a batch with a value for each row in the other arguments. It never waits or raises."""
        rows, now = 1, round(clock(), 3)
        given = {
            "features": features,
            "score": score,
            "prediction": prediction,
            "id": id,
            "attributes": attributes,
            "label": label,
            "time": time,
            "model": self._model if model is None else model,
            "version": self._version if version is None else version,
        }

        def write(row: Mapping[str, Any]) -> Message:
            return prediction_message(row["features"], self._feature_names, row, now)

        try:
            if not is_batch(features):
                refuse_columns(features, prediction if score is None else score)
                self._put_one(write(given))
            elif rows := len(features):
                self._put_batch(write, given, rows, width_of(features))
        except Exception as error:  # noqa: BLE001 - Nothing may reach the serving path.
            self._sender().drop("invalid", rows, describe(error))

    def log_label(self, id: Any, label: Any, *, model: Any = None) -> None:
        """Queues the true outcome of the prediction with that id, or of several. It never waits or raises."""
        rows, given = 1, {"id": id, "label": label, "model": self._model if model is None else model}
        try:
            if not is_sequence(id):
                self._put_one(label_message(given))
            elif rows := len(id):
                self._put_batch(label_message, given, rows, 2)
        except Exception as error:  # noqa: BLE001 - Nothing may reach the serving path.
            self._sender().drop("invalid", rows, describe(error))

    def stats(self) -> Stats:
        return self._sender().stats()

    def flush(self, timeout: float = 5.0) -> bool:
        """Waits until nothing is waiting. False when `timeout` seconds were not enough."""
        return self._sender().flush(timeout)

    def close(self) -> bool:
        """Flushes and stops. False when events had to be abandoned."""
        return self._sender().close(self._close_timeout)

    def __enter__(self) -> "Client":  # noqa: PYI034 - typing.Self needs Python 3.11.
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _put_one(self, message: Message) -> None:
        self._sender().put(Entry(repeat(message), 1, EVENT_BYTES + len(message.value)))

    def _put_batch(self, write: Write, given: Mapping[str, Any], rows: int, width: int) -> None:
        sender, weight = self._sender(), EVENT_BYTES + CELL_BYTES * width
        kept = min(rows, sender.room_for(weight))
        if kept:
            sender.put(Entry(_messages(write, Batch(given, rows, kept)), kept, weight))
        sender.overflow(rows - kept)

    def _sender(self) -> Sender:
        # By process id, since not every server that forks runs Python's fork hooks.
        pid = os.getpid()
        if pid not in self._senders:
            fresh = Sender(self._open_transport, self._queue_bytes)
            if self._senders.setdefault(pid, fresh) is fresh:
                # This runs at exit, as atexit would, but also in a multiprocessing child, and in this process only.
                multiprocessing.util.Finalize(None, self.close, exitpriority=0)
        return self._senders[pid]


def _messages(write: Write, batch: Batch) -> Iterator[Message | Exception]:
    try:
        for row in batch:
            try:
                yield write(row)
            except Exception as error:  # noqa: BLE001 - One bad row must not cost the others.
                yield error
    except Exception as error:  # noqa: BLE001 - It stands for each row that is left.
        yield from repeat(error)


def _choose_transport(
    url: str | None,
    token: str | None,
    brokers: str | Sequence[str] | None,
    topic: str | None,
    kafka: Mapping[str, Any] | None,
) -> Callable[[], Transport]:
    if brokers is None and topic is None and kafka is None:
        transport = HttpTransport(
            url or os.environ.get("PLUMBLINE_URL") or "http://127.0.0.1:9464",
            token or os.environ.get("PLUMBLINE_EVENTS_TOKEN") or os.environ.get("PLUMBLINE_TOKEN"),
        )
        return lambda: transport
    if url or token or not brokers or not topic:
        raise ValueError("Give either url, or both brokers and topic. Kafka's credentials go in kafka.")
    require_library()
    servers = brokers if isinstance(brokers, str) else ",".join(brokers)
    return partial(KafkaTransport, topic, {"bootstrap.servers": servers, **(kafka or {})})
