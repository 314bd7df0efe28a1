"""Writes one event as docs/events.md describes it."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ._values import Scalar, fields_of, is_sequence, items_of, moment, name, scalar
from ._warn import Invalid

MOST_BYTES = 1024 * 1024
MOST_FEATURES = 4096
MOST_DEPTH = 8
PLAIN_TYPES = {float, int, str, bool, type(None)}

# ASCII, so that half a surrogate pair cannot fail to encode.
_to_json = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False).encode


class Message(NamedTuple):
    """The key is the id, which keeps a prediction and its label in one Kafka partition."""

    key: str | None
    value: bytes


def prediction_message(features: Any, names: Sequence[Any] | None, given: Mapping[str, Any], now: float) -> Message:
    score, prediction = given.get("score"), given.get("prediction")
    if score is None and prediction is None:
        raise Invalid("Give score or prediction.")
    event: dict[str, Any] = {
        "time": _or(moment(_single(given.get("time"))), now),
        "features": _flatten(_named(features, names), "", {}, 0),
        "score": None if score is None else _score(score),
        "prediction": None if prediction is None else _output(_single(prediction)),
        "label": scalar(_single(given.get("label"))),
    }
    if given.get("attributes") is not None:
        attributes = fields_of(given["attributes"])
        if attributes is None:
            raise Invalid('Give attributes by name, such as {"sex": "F"}.')
        event["attributes"] = _flatten(attributes, "", {}, 0)
    return _message(given, event)


def label_message(given: Mapping[str, Any]) -> Message:
    label = scalar(_single(given["label"]))
    if label is None or not name(_single(given["id"])):
        raise Invalid("A label and its id may not be missing.")
    return _message(given, {"label": label})


def _message(given: Mapping[str, Any], fields: Mapping[str, Any]) -> Message:
    names = {key: name(_single(given.get(key))) for key in ("id", "model", "version")}
    value = _to_json({key: item for key, item in {**names, **fields}.items() if item is not None}).encode()
    if len(value) > MOST_BYTES:
        raise Invalid(f"An event may hold {MOST_BYTES} bytes. Leave out long texts.")
    return Message(names["id"], value)


def _or(value: Scalar, otherwise: Scalar) -> Scalar:
    return otherwise if value is None else value


def _single(value: Any) -> Any:
    """A model asked about one row answers with a batch of one."""
    if type(value) in PLAIN_TYPES:
        return value
    for _ in range(MOST_DEPTH):
        if not is_sequence(value) or len(value) != 1:
            break
        value = value.iloc[0] if hasattr(value, "iloc") else items_of(value)[0]
    return value


def _output(value: Any) -> Scalar:
    """A model that answers NaN is what a monitor must see, and null would mean that it gave no answer."""
    return _or(scalar(value), "NaN")


def _score(score: Any) -> Any:
    score = _single(score)
    if type(score) in PLAIN_TYPES:
        return _output(score)
    by_class = fields_of(score)
    if by_class is not None:
        return {name(key): _output(value) for key, value in by_class.items()}
    return [_output(value) for value in items_of(score)] if is_sequence(score) else _output(score)


def _named(features: Any, names: Sequence[Any] | None) -> Mapping[Any, Any]:
    fields = fields_of(features)
    if fields is not None:
        return fields
    if not is_sequence(features):
        raise Invalid("Give features as a dict, a pandas object, a NumPy array or a list.")
    if names is not None and len(names) != len(features):
        raise Invalid(f"There are {len(names)} feature_names for {len(features)} features.")
    return dict(zip(names or (f"x{place}" for place in range(len(features))), items_of(features), strict=True))


def _flatten(fields: Mapping[Any, Any], prefix: str, flat: dict[str, Scalar], depth: int) -> dict[str, Scalar]:
    if depth > MOST_DEPTH:
        raise Invalid(f"Features may be nested {MOST_DEPTH} deep.")
    for key, value in fields.items():
        path = f"{prefix}{key}"
        inner = None if type(value) in PLAIN_TYPES else _inner_fields(value)
        if inner is not None:
            _flatten(inner, f"{path}.", flat, depth + 1)
        elif path in flat:
            raise Invalid(f"Two features are named {path!r}.")
        elif len(flat) == MOST_FEATURES:
            raise Invalid(f"An event may hold {MOST_FEATURES} features.")
        else:
            flat[path] = scalar(value)
    return flat


def _inner_fields(value: Any) -> Mapping[Any, Any] | None:
    fields = fields_of(value)
    if fields is not None or not is_sequence(value):
        return fields
    return dict(enumerate(items_of(value[: MOST_FEATURES + 1])))
