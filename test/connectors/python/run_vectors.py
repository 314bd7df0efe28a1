"""Makes each call of vectors.yaml with a client of its own, and prints how many rows each dropped."""

import datetime
import json
import sys
from decimal import Decimal
from fractions import Fraction
from http import HTTPStatus
from uuid import UUID

import numpy as np
import pandas as pd
from plumbline import Client

NAMES = {
    **vars(datetime),
    "np": np,
    "pd": pd,
    **{kind.__name__: kind for kind in (Decimal, Fraction, HTTPStatus, UUID)},
}

url, calls = sys.argv[1], json.loads(sys.argv[2])
invalid = []
for place, call in enumerate(calls):
    with Client(f"{url}/{place}", model="m", close_timeout=60) as client:
        eval(call, {**NAMES, "log_prediction": client.log_prediction, "log_label": client.log_label})
    invalid.append(client.stats().invalid)
print(json.dumps(invalid))
