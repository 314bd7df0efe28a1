"""Sends events at a steady rate, dated as they are due: python live_traffic.py BROKER TOPIC PLAN_JSON

It is in Python because librdkafka takes a fraction of the CPU that kafkajs would take from the agent.
The plan has `start` in epoch seconds, `rate`, and for each second the name of the list of `events` to send from.
An event is the text that follows its id and time.
"""

import json
import sys
import time
from pathlib import Path

from confluent_kafka import Producer

STEPS_A_SECOND = 50

if __name__ == "__main__":
    broker, topic, plan = sys.argv[1], sys.argv[2], json.loads(Path(sys.argv[3]).read_text())
    producer = Producer({"bootstrap.servers": broker, "queue.buffering.max.messages": 0})
    producer.list_topics(topic, timeout=30)
    start, sent = plan["start"], 0
    for step in range(len(plan["seconds"]) * STEPS_A_SECOND):
        events = plan["events"][plan["seconds"][step // STEPS_A_SECOND]]
        due_ms = 1000 * start + 1000 * step // STEPS_A_SECOND
        time.sleep(max(0, due_ms / 1000 - time.time()))
        second = time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(due_ms // 1000))
        dated = f'"time":"{second}.{due_ms % 1000:03}Z"'
        while sent < plan["rate"] * (step + 1) // STEPS_A_SECOND:
            producer.produce(topic, f'{{"id":"{start}-{sent}",{dated},{events[sent % len(events)]}')
            sent += 1
        producer.poll(0)
    if producer.flush(30) > 0:
        raise RuntimeError("The broker did not take every event.")
