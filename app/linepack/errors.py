"""Errors that users can act on. The doors turn them into exit statuses and problem documents."""

import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """One thing wrong with an input: what, where, and what to do about it."""

    message: str
    remedy: str = ""
    file: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        parts = (self.file, self.row and f"row {self.row}", self.column and f"column {self.column}")
        place = ", ".join(part for part in parts if part)
        return f"{place + ': ' if place else ''}{self.message} {self.remedy}".strip()


class LinepackError(Exception):
    """Base of every error that linepack raises on purpose."""


class InputError(LinepackError):
    """Bad input. `faults` lists everything that was found wrong."""

    def __init__(self, message: str, faults: Iterable[Fault] = ()) -> None:
        super().__init__(message)
        self.message = message
        self.faults = tuple(faults)

    def __str__(self) -> str:
        return "\n".join([self.message, *(f"  {fault}" for fault in self.faults)])


class TooLargeError(InputError):
    """Input past a stated limit."""


class NotFoundError(InputError):
    """The day, pipe or other thing asked for is not stored."""


class ConflictError(InputError):
    """The request does not fit what is stored now."""


class NoResultError(LinepackError):
    """Sound input with no valid result, such as an infeasible study. `elements` says where."""

    def __init__(self, message: str, elements: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.elements = tuple(elements)


class UnavailableError(LinepackError):
    """The database, the SCADA or another service cannot be reached."""


class DamagedError(LinepackError):
    """What is stored is not what was written."""

    def __str__(self) -> str:
        return f"{self.args[0]}. `linepack verify` names all the damage; restore the database from a backup."


@contextmanager
def decoding(what: str) -> Iterator[None]:
    """Around the parsing of stored bytes, which fails only if they were changed or removed."""
    try:
        yield
    except (zlib.error, ValueError, LookupError, TypeError, AttributeError) as error:
        raise DamagedError(f"{what} cannot be read") from error
