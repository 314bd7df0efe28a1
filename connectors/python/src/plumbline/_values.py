"""Turns the values that model servers hold into JSON's. NumPy and pandas are recognised, never imported."""

import datetime as dt
import math
import numbers
import time
from collections.abc import Mapping
from decimal import Decimal
from enum import Enum
from typing import Any
from uuid import UUID

from ._warn import Invalid, warn

Scalar = str | int | float | bool | None

LARGEST_EXACT_INTEGER = 2**53 - 1
MISSING_TYPES = {"NAType", "NaTType", "MaskedConstant"}


def is_sequence(value: Any) -> bool:
    return isinstance(value, (list, tuple, range)) or getattr(value, "ndim", 0) > 0


def items_of(sequence: Any) -> list[Any]:
    """By position, whatever a pandas index says."""
    dtype = getattr(sequence, "dtype", None)
    # tolist is quick, but gives a time as a bare number and 0.1 in 32 bits as 0.10000000149.
    if getattr(dtype, "kind", "") in ("f", "m", "M") and str(dtype) != "float64":
        return list(getattr(sequence, "array", sequence))
    return list(sequence.tolist() if hasattr(sequence, "tolist") else sequence)


def fields_of(value: Any) -> Mapping[Any, Any] | None:
    """The names and values of a dict, a pandas row, a Pydantic model, a dataclass, a named tuple or a NumPy record."""
    if isinstance(value, Mapping):
        return value
    if hasattr(value, "iloc") and value.ndim == 1:
        return dict(zip(value.index, items_of(value), strict=True))
    if hasattr(value, "model_dump"):
        return dict(value.model_dump())
    names = getattr(value, "__dataclass_fields__", None) or getattr(value, "_fields", None)
    if names:
        return {name: getattr(value, name) for name in names}
    names = getattr(getattr(value, "dtype", None), "names", None)
    return {name: value[name] for name in names} if names else None


def scalar(value: Any) -> Scalar:
    """None for every kind of missing value."""
    kind = type(value)
    if kind is float:
        if math.isfinite(value):
            return float(value)
        # As text, since bare Infinity is not JSON and a topic has other readers.
        return None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    if kind is int:
        return int(value) if abs(value) <= LARGEST_EXACT_INTEGER else str(value)
    if value is None or kind is str or kind is bool:
        plain: Scalar = value
        return plain
    return scalar(_builtin(value))


def _builtin(value: Any) -> Any:
    if type(value).__name__ in MISSING_TYPES:
        return None
    if isinstance(value, Enum):
        return value.value
    if type(value).__module__ == "numpy":
        return _from_numpy(value)
    if isinstance(value, Decimal):
        if value.is_nan():
            return None
        # The size is capped because int() of 1E+999999 takes minutes.
        is_whole = value.is_finite() and value.adjusted() < 256 and value == value.to_integral_value()
        return int(value) if is_whole else float(value)
    if isinstance(value, numbers.Real):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    if isinstance(value, (dt.date, dt.time)):
        return value.isoformat()
    if isinstance(value, dt.timedelta):
        return value.total_seconds()
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if isinstance(value, (str, UUID)) or type(value).__name__ in ("Interval", "Period"):
        return str(value)
    if getattr(value, "ndim", None) == 0:
        return value.item()
    raise Invalid(f"A {type(value).__name__} cannot be sent here. Give a number, text, a boolean or None.")


def _from_numpy(value: Any) -> Any:
    if value.ndim > 0:
        raise Invalid("An array was given where one value belongs.")
    if type(value).__name__ == "ndarray":
        return value[()]
    kind = value.dtype.kind
    if kind == "f":
        # The shortest text that gives the same float32 is also what a CSV reference holds.
        return float(str(value))
    if kind in ("m", "M"):
        return value.astype(f"{kind}8[us]").item()
    return value.item()


def name(value: Any) -> str | None:
    """An id, a model or a version. 17, 17.0 and "17" are one id, since pandas makes floats of a column with gaps."""
    plain = scalar(value)
    if isinstance(plain, float) and plain.is_integer():
        return str(int(plain))
    return None if plain is None else str(plain)


def moment(value: Any) -> Scalar:
    """The agent reads a time with no offset as UTC, as it does in files."""
    if isinstance(value, dt.datetime) and type(value).__name__ not in MISSING_TYPES:
        if value.utcoffset() is not None:
            # Some zones have offsets with seconds, which the agent does not read.
            value = value.astimezone(dt.timezone.utc)
        elif time.localtime().tm_gmtoff != 0:
            warn("naive", "A time with no zone is read as UTC, not as this machine's time. Give it a tzinfo.")
    return scalar(value)
