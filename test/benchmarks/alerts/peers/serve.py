"""Answers the requests of peers.ts, one JSON line each. Start it from there: that switches off usage telemetry."""

import json
import sys
import time
import warnings
from contextlib import redirect_stdout
from typing import Any

import alibi_peer
import evidently_peer
import nannyml_peer
from frames import feature_frames, read_frames

checked_data_sets: set[str] = set()


def drift(request: dict[str, Any]) -> dict[str, list[list[str]]]:
    reference, windows = feature_frames(request)
    evidently = evidently_peer.flags(reference, windows)
    if request["dataSet"] not in checked_data_sets:
        checked_data_sets.add(request["dataSet"])
        if set(evidently[-1]) != evidently_peer.flags_of_full_report(reference, windows[-1]):
            raise RuntimeError("Evidently's tests, called directly, disagree with its DataDriftPreset.")
    alibi, strict_alibi = alibi_peer.flags(reference, windows)
    return {
        "Evidently": evidently,
        "NannyML": nannyml_peer.flags(reference, windows),
        "Alibi Detect": alibi,
        "Alibi Detect at 1%": strict_alibi,
    }


def accuracy(request: dict[str, Any]) -> list[float]:
    return nannyml_peer.estimated_accuracies(*read_frames(request, ["score", "label"]))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        request, started = json.loads(line), time.process_time()
        with redirect_stdout(sys.stderr):
            answer = drift(request) if request["task"] == "drift" else accuracy(request)
        print(json.dumps({"answer": answer, "cpuSeconds": time.process_time() - started}), flush=True)
