"""What the peers of a replay share. Each is run as: python PEER.py FILE REFERENCE WINDOW_ROWS"""

import sys
from collections.abc import Iterator

import pandas as pd

FILE, REFERENCE, WINDOW_ROWS = sys.argv[-3], sys.argv[-2], int(sys.argv[-1])


def is_monitored(column: str) -> bool:
    return column not in ("id", "time")


def is_categorical(column: str) -> bool:
    return column.startswith("category") or column in ("prediction", "sex")


def read(path: str) -> pd.DataFrame:
    return pd.read_csv(path, usecols=is_monitored)


def windows() -> Iterator[pd.DataFrame]:
    """One in memory at a time."""
    yield from pd.read_csv(FILE, usecols=is_monitored, chunksize=WINDOW_ROWS)
