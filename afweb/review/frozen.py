"""Dataclasses as JSON values and back, for what a signature fixes.

A dataclass that is frozen here is a stored format: a field may be added with a default, and none renamed or removed.
"""

from typing import Any, TypeVar

import msgspec
import numpy as np

Kind = TypeVar("Kind")


def freeze(value: Any) -> Any:
    return msgspec.to_builtins(value, enc_hook=_plain)


def thaw(stored: Any, kind: type[Kind]) -> Kind:
    return msgspec.convert(stored, kind)


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"A {type(value).__name__} cannot be frozen.")
