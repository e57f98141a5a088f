"""Tables as frozen dataclasses of equally long, named arrays."""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Texts = NDArray[np.object_]

_DTYPES: dict[type, Any] = {float: np.float64, int: np.int64, bool: np.bool_, str: np.object_}


def column(kind: type, default: object = MISSING, width: int | None = None, *, cell: object = None) -> Any:
    """Declare a column. NaN, -1 and the empty text stand for a value that is not given.

    `cell` is the annotated type of one value in JSON, for a table that is published.
    """
    return field(metadata={"kind": kind, "default": default, "width": width, "cell": cell})


@dataclass(frozen=True, eq=False)
class Table:
    @classmethod
    def of(cls, **given: ArrayLike | None) -> Self:
        """Build from lists, arrays or scalars. A column left out takes its default."""
        declared = {spec.name: spec.metadata for spec in fields(cls)}
        if unknown := given.keys() - declared.keys():
            raise TypeError(f"{cls.__name__} has no column {', '.join(sorted(unknown))}")
        first: Any = given.get(next(iter(declared)))
        rows = 0 if first is None else len(first)
        columns = {}
        for name, spec in declared.items():
            values = given.get(name, spec["default"])
            shape = (rows,) if spec["width"] is None else (rows, spec["width"])
            columns[name] = np.empty(shape, _DTYPES[spec["kind"]])
            if rows and values is MISSING:
                raise TypeError(f"{cls.__name__} needs the column {name}")
            if rows:
                columns[name][...] = np.asarray(values, _DTYPES[spec["kind"]])
        return cls(**columns)

    @classmethod
    def kinds(cls) -> dict[str, type]:
        """Each column's Python type, in order."""
        return {spec.name: spec.metadata["kind"] for spec in fields(cls)}

    def columns(self) -> dict[str, NDArray[Any]]:
        return {spec.name: getattr(self, spec.name) for spec in fields(self)}

    def __len__(self) -> int:
        # A copy, since another thread may be adding a cached property.
        return len(next(iter(vars(self).copy().values())))

    def take(self, rows: Ints | Flags) -> Self:
        return type(self)(**{name: values[rows] for name, values in self.columns().items()})

    def to_lists(self) -> dict[str, list[Any]]:
        """Plain values for JSON, with None for NaN. `of` reads them back exactly."""
        return {name: plain(values) for name, values in self.columns().items()}

    def to_rows(self) -> list[dict[str, Any]]:
        lists = self.to_lists()
        return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]


def plain(values: NDArray[Any]) -> list[Any]:
    """An array as Python values, with None for NaN."""
    if values.dtype.kind == "f" and np.isnan(values).any():
        values = np.where(np.isnan(values), None, values)  # type: ignore[call-overload]
    return list(values.tolist())


def optional(value: float) -> float | None:
    """A number for JSON: None where it is not known."""
    return None if np.isnan(value) else float(value)


def positions(ids: Texts) -> Mapping[str, int]:
    return {name: position for position, name in enumerate(ids)}


def nan_unless(is_valid: Flags | bool, values: Floats | float) -> Floats:
    """As a rule all are valid, and the values are then not copied."""
    numbers = np.asarray(values, np.float64)
    return numbers if np.count_nonzero(is_valid) == numbers.size else np.where(is_valid, numbers, np.nan)
