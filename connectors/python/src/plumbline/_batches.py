"""A batch is copied in the call, which is quick, and taken apart later by the sending thread."""

from collections.abc import Iterator, Mapping
from typing import Any

from ._values import fields_of, is_sequence, items_of
from ._warn import Invalid

ROWS_AT_ONCE = 256
#: What one value may stand for in every row. A score or an id may not.
SHARED = {"model", "version", "time"}


def is_batch(features: Any) -> bool:
    if not is_sequence(features):
        return False
    if getattr(features, "ndim", 1) > 1 or len(features) == 0:
        return True
    if hasattr(features, "iloc") or hasattr(features, "_fields"):
        return False
    first = features[0]
    return is_sequence(first) or fields_of(first) is not None


def refuse_columns(features: Any, outputs: Any) -> None:
    """A dict of columns would pass for one row of lists, and its scores for class scores."""
    if not (isinstance(features, Mapping) and features and is_sequence(outputs) and len(outputs) > 1):
        return
    if all(is_sequence(column) and len(column) == len(outputs) for column in features.values()):
        raise Invalid("A dict is one row. Give a batch as a DataFrame or a list of dicts, or class scores by name.")


def width_of(batch: Any) -> int:
    if getattr(batch, "ndim", 1) > 1:
        return int(batch.shape[1])
    return len(fields_of(batch[0]) or batch[0])


class Batch:
    """The first `kept` rows of a call's arguments, safe from whatever the caller does to them next."""

    def __init__(self, given: Mapping[str, Any], rows: int, kept: int) -> None:
        self._kept = kept
        self._parts = {key: _Part(key, value, rows, kept, key in SHARED) for key, value in given.items()}

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for start in range(0, self._kept, ROWS_AT_ONCE):
            stop = min(start + ROWS_AT_ONCE, self._kept)
            yield from _across({key: part.rows(start, stop) for key, part in self._parts.items()}, stop - start)


class _Part:
    """One argument: a value for each row, a dict of such, or one value for all."""

    def __init__(self, key: str, value: Any, rows: int, kept: int, shared: bool) -> None:
        self._by_name: dict[Any, _Part] | None = None
        self._by_row = is_sequence(value) and len(value) == rows
        self._value = value
        if isinstance(value, Mapping):
            self._by_name = {name: _Part(key, item, rows, kept, key == "attributes") for name, item in value.items()}
        elif self._by_row:
            self._value = _copy(value.iloc[:kept] if hasattr(value, "iloc") else value[:kept])
        elif rows == 1:
            self._value = _copy(value)
        elif value is not None and (is_sequence(value) or not shared):
            raise Invalid(f"Give {key} a value for each of the {rows} rows.")

    def rows(self, start: int, stop: int) -> list[Any]:
        value, count = self._value, stop - start
        if self._by_name is not None:
            return _across({name: part.rows(start, stop) for name, part in self._by_name.items()}, count)
        if not self._by_row:
            return [value] * count
        if not hasattr(value, "iloc"):
            part = value[start:stop]
            return list(part) if getattr(part, "ndim", 1) > 1 or _has_records(part) else items_of(part)
        part = value.iloc[start:stop]
        if part.ndim == 1:
            return items_of(part)
        if not part.columns.is_unique:
            raise Invalid("Two columns of the DataFrame have one name.")
        # Column by column, since a row of mixed types would turn large integers into floats.
        return _across({name: items_of(column) for name, column in part.items()}, count)


def _has_records(array: Any) -> bool:
    return bool(getattr(getattr(array, "dtype", None), "names", None))


def _across(columns: Mapping[Any, list[Any]], count: int) -> list[dict[Any, Any]]:
    return [{name: column[row] for name, column in columns.items()} for row in range(count)]


def _copy(value: Any, depth: int = 0) -> Any:
    if type(value) in (float, int, str) or depth > 8:
        return value
    if hasattr(value, "dtype") or hasattr(value, "iloc"):
        return value.copy() if hasattr(value, "copy") else value.tolist()
    fields = fields_of(value)
    if fields is not None:
        return {name: _copy(item, depth + 1) for name, item in fields.items()}
    return [_copy(item, depth + 1) for item in value] if is_sequence(value) else value
