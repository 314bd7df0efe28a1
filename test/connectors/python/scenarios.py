"""What client.test.ts has the client do. The arguments are a function's name and the client's settings, as JSON."""

import json
import multiprocessing
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict

from plumbline import Client

client = Client(**{"close_timeout": 60, **json.loads(sys.argv[2])})


def log(prefix: str, count: int) -> None:
    for row in range(count):
        client.log_prediction({"age": row}, score=0.5, id=f"{prefix}-{row}")


def report() -> None:
    print(json.dumps(asdict(client.stats())), flush=True)


def outage() -> None:
    """Logs while nothing can be delivered, and flushes once the test says that it can."""
    rows = [[row] for row in range(1000)]
    log("single", 10)
    client.log_prediction(rows, score=[0.5] * 1000, id=range(1000))
    rows[0][0] = -1
    assert not client.flush(0.3)
    report()
    input()
    assert client.flush(60)
    report()


def never_delivered() -> None:
    log("early", 3)
    assert not client.close()
    log("late", 1)
    report()


def forks() -> None:
    """Forks with a live sender and events waiting. Nobody flushes but at exit."""
    log("warm", 1)
    assert client.flush(60)
    log("parent", 50)
    if (child := os.fork()) == 0:
        log("child", 50)
        sys.exit()
    worker = multiprocessing.get_context("fork").Process(target=log, args=("worker", 50))
    worker.start()
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(log, "abcd", [50] * 4))
    client.log_label("warm-0", 1)
    worker.join()
    assert (os.waitpid(child, 0)[1], worker.exitcode) == (0, 0)


def refused() -> None:
    log("good", 2)
    client.log_prediction({"text": "hunter2" * 2000}, score=1, model="m" * 300)
    assert client.flush(60)
    report()


globals()[sys.argv[1]]()
