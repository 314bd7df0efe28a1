"""Produces to a topic with confluent-kafka. Only the sending thread ever touches the producer."""

import ctypes
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from ._events import Message
from ._transport import Outcome
from ._warn import warn

DEFAULTS = {
    "client.id": "plumbline-python",
    # librdkafka then retries without duplicates, for as long as the brokers are away.
    "enable.idempotence": True,
    "message.timeout.ms": 0,
    # As the Java client, so that labels from another producer meet their predictions.
    "partitioner": "murmur2_random",
    "compression.type": "lz4",
    "log_level": 0,
}
FINAL = {"MSG_SIZE_TOO_LARGE", "RECORD_LIST_TOO_LARGE", "INVALID_RECORD"}


def require_library() -> Any:
    try:
        import confluent_kafka
    except ImportError:
        raise ImportError("Sending to Kafka needs confluent-kafka: pip install confluent-kafka.") from None
    return confluent_kafka


class KafkaTransport:
    def __init__(self, topic: str, settings: Mapping[str, Any]) -> None:
        self._library = require_library()
        self._topic = topic
        self._settings = {**DEFAULTS, "error_cb": _report, **settings}
        self._producer: Any = None

    def send(self, messages: Sequence[Message], given_up: Callable[[], bool]) -> Outcome:
        failures: list[tuple[Message, Any]] = []

        def settle(message: Message, error: Any, _record: Any) -> None:
            if error is not None:
                failures.append((message, error))

        try:
            producer = self._open()
        except self._library.KafkaException as error:
            return Outcome(again=messages, why=f"The Kafka settings cannot be used: {error.args[0].str()}")
        for message in messages:
            key = message.key.encode(errors="replace") if message.key else None
            try:
                producer.produce(self._topic, message.value, key, on_delivery=partial(settle, message))
            except self._library.KafkaException as error:
                failures.append((message, error.args[0]))
            except BufferError:
                failures.append((message, self._library.KafkaError(self._library.KafkaError._QUEUE_FULL)))
        while producer.flush(0.2) > 0:
            if given_up():
                return Outcome(again=messages)
        again = [message for message, error in failures if error.name() not in FINAL]
        if again:
            # It may have had a fatal error, or have given the topic up as unknown.
            self.close()
        why = f"Kafka, topic {self._topic}: {failures[0][1].str()}." if failures else ""
        return Outcome(len(failures) - len(again), again, why)

    def close(self) -> None:
        if self._producer is not None:
            producer, self._producer = self._producer, None
            producer.purge()
            ctypes.pythonapi.Py_DecRef(ctypes.py_object(producer))

    def _open(self) -> Any:
        if self._producer is None:
            self._producer = self._library.Producer(self._settings)
            # A forked child must never free it: the destructor would wait for threads that the child does not have.
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(self._producer))
        return self._producer


def _report(error: Any) -> None:
    warn("kafka", f"Events are waiting. Kafka: {error.str()}")
