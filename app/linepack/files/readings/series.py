"""The series of a file of readings: each tag with the unit stated for it."""

import re
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from linepack.files.parsing import size_limits
from linepack.files.parsing.conventions import CellError
from linepack.files.parsing.options import option
from linepack.files.parsing.unit_names import BARE_PRESSURES
from linepack.files.parsing.units import same_unit, unit_problem
from linepack.files.parsing.words import CONTROL, key_of, quoted
from linepack.files.readings.headings import tag_and_unit
from linepack.files.readings.stated_units import StatedUnits
from linepack.model.network import Tags
from linepack.model.table import Texts

NO_UNIT = "-"  # the register's unit, on purpose


class KnownTags:
    """The register's tags by name or by address, in any letter case that leaves no doubt."""

    def __init__(self, tags: Tags | None) -> None:
        self.tags = tags
        self._addresses = tags.address.tolist() if tags else []
        self._by_name, self._by_address = tags.index if tags else {}, _unique(self._addresses)

    @cached_property
    def _folded(self) -> dict[str, int | None]:
        return _unique(map(str.casefold, self._addresses)) | _unique(map(str.casefold, self._by_name))

    def row(self, name: str) -> int | None:
        if name in self._by_name:
            return self._by_name[name]
        return self._by_address[name] if name in self._by_address else self._folded.get(name.casefold())

    def key(self, name: str) -> str:
        """The same for every spelling of a tag, and for its address."""
        row = self.row(name)
        return str(self.tags.id[row] if self.tags and row is not None else name).casefold()

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self.row(name) is not None


def _unique(names: Iterable[str]) -> dict[str, int | None]:
    """Each name's row; None for one that several rows have."""
    rows: dict[str, int | None] = {}
    for row, name in enumerate(names):
        if name:
            rows[name] = None if name in rows else row
    return rows


class SeriesTable:
    def __init__(self, known: KnownTags, units: StatedUnits) -> None:
        self._known, self._tags, self._units = known, known.tags, units
        self._numbers: dict[tuple[str, str], int] = {}
        self._asked: dict[tuple[str, str, str], int] = {}
        self._arrays = np.empty(0, object), np.empty(0, object)
        self.quantities: list[str] = []  # empty for a tag that the register lacks
        self.recased: dict[str, str] = {}  # from the file's spelling to the register's
        self.unstated: dict[str, int] = {}  # by tag: its series for values with no unit beside them
        self.other_units: dict[str, str] = {}  # by tag: a unit beside a value that is not the register's

    def __len__(self) -> int:
        return len(self._numbers)

    def number(self, name: str, unit: str, hint: str = "") -> int:
        """Raises CellError for a tag or a unit that cannot be stored. `hint` may mention the unit."""
        if (found := self._asked.get((name, unit, hint))) is None:
            if len(self._asked) > size_limits.MAX_SERIES:
                self._asked.clear()
            found = self._asked[name, unit, hint] = self._add(name, unit, hint)
        return found

    def _add(self, name: str, stated: str, hint: str) -> int:
        if name[-1:] in ("]", ")") and (parts := tag_and_unit(name, self._known))[0] in self._known:
            name, stated = parts[0], stated or parts[1]
        tag, quantity, own_unit = name, "", ""
        if self._tags and (row := self._known.row(name)) is not None:
            tag, quantity, own_unit = self._tags.id[row], self._tags.quantity[row], self._tags.unit[row]
            if name != tag and name.casefold() == tag.casefold():
                self.recased[name] = tag
        _check_text("tag", tag, size_limits.MAX_ID_CHARACTERS)
        if stated:
            _check_text("unit", stated, size_limits.MAX_UNIT_CHARACTERS)
        unit = self._units.of(tag, quantity, own_unit, "" if stated == NO_UNIT else stated, hint)
        if unit and "=" not in (unit if not quantity else ""):
            self._check_unit(tag, unit, quantity)
        if (tag, unit) not in self._numbers:
            self.quantities.append(quantity)
        number = self._numbers.setdefault((tag, unit), len(self._numbers))
        if not unit and not stated:
            self.unstated[tag] = number
        elif unit and quantity and not same_unit(unit, own_unit, quantity):
            self.other_units[tag] = unit
        return number

    def arrays(self) -> tuple[Texts, Texts]:
        """The tags and the units: the same objects for as long as no series is added."""
        if len(self._arrays[0]) != len(self):
            tags, units = zip(*self._numbers, strict=True)
            self._arrays = np.array(tags, object), np.array(units, object)
        return self._arrays

    def _check_unit(self, tag: str, unit: str, quantity: str) -> None:
        if self._tags is None and key_of(unit) in BARE_PRESSURES:
            quantity = "pressure"
        if quantity and (problem := unit_problem(unit, quantity)):
            spelt = f"'{unit}=UNIT'" if key_of(unit) and not re.search("[,;=']", unit) else None
            remedy = (
                f" Or say which unit the file means by it, with {option('units', spelt)}." if spelt else ""
            )
            raise CellError(f"{quoted(tag)} measures {quantity}.", problem + remedy)


def _check_text(what: str, text: str, most: int) -> None:
    if not text:
        raise CellError(f"The {what} is empty.", "Fill it in on every row.")
    if len(text) > most:
        raise CellError(f"The {what} {quoted(text)} is over {most} characters long.", "Shorten it.")
    if CONTROL.search(text):
        raise CellError(f"The {what} {quoted(text)} holds a control character.", "Remove it.")
