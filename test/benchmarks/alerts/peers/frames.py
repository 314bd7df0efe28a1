"""Reads the cells that peers.ts writes: the reference and then each window, column by column, as doubles."""

from typing import Any

import numpy as np
import pandas as pd


def read_frames(request: dict[str, Any], names: list[str]) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    reference, rest = np.split(np.fromfile(request["path"]), [len(names) * request["referenceRows"]])
    windows = rest.reshape(-1, len(names), request["windowRows"])
    return (
        pd.DataFrame(reference.reshape(len(names), -1).T, columns=names),
        [pd.DataFrame(window.T, columns=names) for window in windows],
    )


def feature_frames(request: dict[str, Any]) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """With the types that read_csv would give the whole stream, since the peers choose their tests by type."""
    reference, windows = read_frames(request, [feature["name"] for feature in request["features"]])
    frames = [reference, *windows]
    for feature in request["features"]:
        name = feature["name"]
        if feature["levels"] is not None:
            # The index -1, a missing value, finds the last entry.
            levels = np.array([*feature["levels"], np.nan], dtype=object)
            for frame in frames:
                frame[name] = levels[frame[name].to_numpy(dtype=int)]
        elif all((frame[name].to_numpy() % 1 == 0).all() for frame in frames):
            for frame in frames:
                frame[name] = frame[name].astype(int)
    return reference, windows
