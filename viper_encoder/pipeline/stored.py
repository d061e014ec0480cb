"""Rows as text for the cache: compressed JSON, from which only a row's own classes are built."""

from __future__ import annotations

import json
import zlib
from base64 import b64decode, b64encode
from typing import Any

from attrs import fields

from pcg.mir.body import Assumption, Span
from viper_encoder.encode.proof import Note
from viper_encoder.report.rows import Diagnostic, Row, SilverLine, Tally
from viper_encoder.values.proof import Counterexample

_PARTS = (Row, Span, Assumption, Diagnostic, Note, SilverLine, Counterexample, Tally)
_BY_NAME: dict[str, type] = {each.__name__: each for each in _PARTS}


def to_text(value: object) -> str:
    """Raises `TypeError` if the value holds anything but plain data and the parts of a row."""
    return b64encode(zlib.compress(json.dumps(value, default=_flattened).encode())).decode()


def from_text(text: str) -> Any:
    """Each list comes back as a tuple. Raises `ValueError`."""
    try:
        return _rebuilt(json.loads(zlib.decompress(b64decode(text))))
    except (zlib.error, LookupError, TypeError, RecursionError) as error:
        raise ValueError("the entry is damaged") from error


def _flattened(value: Any) -> object:
    if type(value) not in _PARTS:
        raise TypeError(f"a {type(value).__name__} is no part of a row")
    return {type(value).__name__: [getattr(value, each.name) for each in fields(type(value))]}


def _rebuilt(value: object) -> object:
    if isinstance(value, dict):
        ((name, values),) = value.items()
        return _BY_NAME[name](*map(_rebuilt, values))
    return tuple(map(_rebuilt, value)) if isinstance(value, list) else value
