"""Errors as RFC 9457 problem documents."""

import logging
from collections.abc import Iterable, Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException

from linepack import errors
from linepack.errors import Fault
from linepack.model.encoding import to_json

MEDIA_TYPE = "application/problem+json"
_STATUS: Mapping[type[Exception], int] = {
    errors.TooLargeError: 413,
    errors.NotFoundError: 404,
    errors.ConflictError: 409,
    errors.InputError: 422,
    errors.NoResultError: 409,
    errors.UnavailableError: 503,
}
_MOST_FAULTS = 1000

log = logging.getLogger(__name__)


class Problem(BaseModel):
    type: str = Field("about:blank")
    title: str = Field(examples=["Not Found"])
    status: int = Field(examples=[404])
    detail: str = Field(examples=["Gas day 2026-01-14 has no record."])
    code: str = Field(description="For programs: bad_input, not_found, conflict, no_result, too_large, ...")
    faults: list[Fault] = Field(
        description="Each thing that is wrong with the input, with its place and remedy."
    )
    elements: list[str] = Field(description="Where a study is infeasible.")


_CODES = {
    400: "bad_input", 401: "unauthorized", 403: "forbidden", 404: "not_found", 405: "method_not_allowed",
    409: "conflict", 413: "too_large", 415: "bad_input", 422: "bad_input", 429: "too_many_requests",
    503: "unavailable",
}  # fmt: skip


def problem(
    status: int,
    detail: str,
    faults: Iterable[Fault] = (),
    headers: Mapping[str, str] | None = None,
    **more: object,
) -> Response:
    content = {
        "type": "about:blank",
        "title": HTTPStatus(status).phrase,
        "status": status,
        "detail": detail,
        "code": _CODES.get(status, "error"),
        "faults": [vars(fault) for fault in faults],
        "elements": [],
        **more,
    }
    return Response(to_json(content), status, headers, MEDIA_TYPE)


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """For a route's `responses`."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {status: {"description": HTTPStatus(status).phrase, "content": content} for status in statuses}


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(errors.LinepackError)
    def known(_: Request, error: errors.LinepackError) -> Response:
        status = next((_STATUS[kind] for kind in type(error).__mro__ if kind in _STATUS), 500)
        if isinstance(error, errors.InputError):
            return problem(status, error.message, error.faults)
        if isinstance(error, errors.NoResultError):
            return problem(status, str(error), code="no_result", elements=error.elements)
        log.warning("%s", error)
        if isinstance(error, errors.DamagedError):
            return problem(500, str(error), code="damaged")
        return problem(status, str(error), headers={"Retry-After": "10"})

    @app.exception_handler(RequestValidationError)
    def invalid(_: Request, error: RequestValidationError) -> Response:
        faults = validation_faults(error.errors())
        return problem(422, f"The request is not valid. {faults[0]}", faults)

    @app.exception_handler(HTTPException)
    def refused(_: Request, error: HTTPException) -> Response:
        return problem(error.status_code, error.detail, headers=error.headers)

    @app.exception_handler(Exception)
    def unexpected(_request: Request, _error: Exception) -> Response:
        return problem(500, "The server failed. Its log has the cause.")


def validation_faults(found: Iterable[Any]) -> list[Fault]:
    faults = []
    for each in list(found)[:_MOST_FAULTS]:
        message = each["msg"].removeprefix("Value error, ").rstrip(".")
        faults.append(Fault(f"{message}.", file=".".join(map(str, each["loc"])) or "body"))
    return faults
