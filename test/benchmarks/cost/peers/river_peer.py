"""River behind confluent-kafka: python river_peer.py BROKER TOPIC GROUP WARM_UP TOTAL

Each numeric column has running quantiles and an ADWIN detector. River has no detector for categories, so each of those
has counts, and an ADWIN on whether a value is the first one seen.
"""

import json
import sys
import time
from collections import Counter
from typing import Any

from confluent_kafka import Consumer
from river import drift, stats

# The quantiles of a Plumbline report.
QUANTILES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)


class Numbers:
    def __init__(self) -> None:
        self.quantiles = [stats.Quantile(q) for q in QUANTILES]
        self.detector = drift.ADWIN()

    def update(self, value: Any) -> None:
        for quantile in self.quantiles:
            quantile.update(value)
        self.detector.update(value)


class Categories:
    def __init__(self, first: str) -> None:
        self.first = first
        self.counts: Counter[str] = Counter()
        self.detector = drift.ADWIN()

    def update(self, value: Any) -> None:
        self.counts[value] += 1
        self.detector.update(value == self.first)


def main(broker: str, topic: str, group: str, warm_up: int, total: int) -> None:
    settings = {"bootstrap.servers": broker, "group.id": group, "auto.offset.reset": "earliest"}
    # By default a full queue stops fetching for a second. The smaller queue keeps unread events off River's bill.
    consumer = Consumer({**settings, "queued.min.messages": 10_000, "fetch.queue.backoff.ms": 10})
    consumer.subscribe([topic])
    columns: dict[str, Numbers | Categories] = {}
    read = drifts = 0
    start = None
    while read < total:
        for message in consumer.consume(min(1000, total - read), timeout=1):
            payload = message.value()
            if message.error() or payload is None:
                raise RuntimeError(message.error())
            event = json.loads(payload)
            event["features"]["score"] = event["score"]
            for name, value in event["features"].items():
                column = columns.get(name)
                if column is None:
                    column = columns[name] = Categories(value) if isinstance(value, str) else Numbers()
                column.update(value)
                drifts += column.detector.drift_detected
            read += 1
        if start is None and read >= warm_up:
            start = (read, time.perf_counter(), time.process_time())
    assert start is not None
    spent = {"seconds": time.perf_counter() - start[1], "cpuSeconds": time.process_time() - start[2]}
    print(json.dumps({"events": read - start[0], **spent, "drifts": drifts}))
    consumer.close()


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], sys.argv[3], int(sys.argv[4]), int(sys.argv[5]))
