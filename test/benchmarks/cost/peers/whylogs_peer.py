"""A whylogs profile of each window, and its drift scores against the reference's. Prints a line for each window."""

import json
import sys

import whylogs

from windows import REFERENCE, read, windows

if __name__ == "__main__":
    if "--profiles-only" in sys.argv:
        for window in windows():
            print(len(whylogs.log(window).view().serialize()))
    else:
        from whylogs.viz.drift.column_drift_algorithms import calculate_drift_scores

        reference = whylogs.log(read(REFERENCE)).view()
        for window in windows():
            view = whylogs.log(window).view()
            scores = calculate_drift_scores(target_view=view, reference_view=reference, with_thresholds=True)
            print(json.dumps({"profileBytes": len(view.serialize()), "drift": scores}, default=str))
