"""Having the chain's head stamped by a time-stamp authority (RFC 3161), if one is set.

The event log says what is due, so a stamp that was missed needs no queue: the next try covers it.
"""

import asyncio
import logging
import re
import ssl
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from threading import Thread

from pydantic import Field, SecretStr, field_validator

from linepack.errors import InputError, LinepackError, NotFoundError, UnavailableError
from linepack.ledger.stamps import FIGURES
from linepack.model.gasday import start_of
from linepack.results.health import Stamping
from linepack.results.verification import StampedHead
from linepack.service.context import Context
from linepack.service.settings import EnvSettings
from linepack.store import marks
from linepack.store.database import Connection
from linepack.store.ledger import events, stamps

_FAILURE = "stamp-failure"
_RECORD_AWAITED = timedelta(hours=1)  # so that one stamp serves the day and its record

log = logging.getLogger(__name__)


class StampSettings(EnvSettings):
    # An address may hold a password.
    timestamp_url: SecretStr | None = None
    timestamp_proxy: SecretStr | None = None
    timestamp_policy: str | None = Field(None, pattern=re.compile(r"^[0-2](\.[0-9]+)+\Z"))
    timestamp_timeout_seconds: float = Field(20, gt=0, le=300)

    @field_validator("timestamp_url", "timestamp_proxy")
    @classmethod
    def _check(cls, url: SecretStr | None) -> SecretStr | None:
        if url is not None:
            from linepack.service.jobs.webhooks import is_web_address

            if not is_web_address(url.get_secret_value()):
                raise ValueError("It must be an http:// or https:// address")
        return url


def is_set(ctx: Context) -> bool:
    return ctx.settings_of(StampSettings).timestamp_url is not None


def is_due(ctx: Context) -> bool:
    """After each record and approval, and once in a gas day whatever has happened."""
    with ctx.database.reading() as connection:
        seq, at = stamps.last(connection)
        today = start_of(ctx.today)
        is_new_day = at is None or (at < today and ctx.now() >= today + _RECORD_AWAITED)
        return stamps.first_after(connection, seq, () if is_new_day else FIGURES) is not None


def stamp_head(ctx: Context) -> StampedHead:
    """No transaction is open while the authority is waited for."""
    if not is_set(ctx):
        raise InputError("No time-stamp authority is set. Give its address in LINEPACK_TIMESTAMP_URL.")
    with ctx.database.reading() as connection:
        head, (seq, at) = events.head(connection), stamps.last(connection)
    if head is None:
        raise NotFoundError("There is nothing to stamp yet. Load a register and run a day first.")
    name = f"{head.seq}:{head.hash}"
    if at and seq == head.seq:
        return StampedHead(chain_head=name, stamped_at=at, new=False)
    from linepack.files.proof.stamps import read_stamp, request
    from linepack.files.proof.trust import Roots

    settings = ctx.settings_of(StampSettings)
    query, nonce = request(head.hash, settings.timestamp_policy)
    try:
        response = asyncio.run(_post(settings, query))
        stamp = read_stamp(response, Roots(), nonce)
        if stamp.hash != head.hash:
            raise ValueError("it answers another request")
    except Exception as error:  # an answer can be wrong in any way
        reason = str(error).partition("\n")[0][:200] or type(error).__name__
        with ctx.database.writing() as connection:
            marks.put(connection, _FAILURE, reason)
        raise UnavailableError(
            f"The time-stamp authority gave no stamp: {reason}. Check it, and LINEPACK_TIMESTAMP_URL."
        ) from error
    with ctx.database.writing() as connection:
        stamps.add(connection, head.seq, stamp.at, response)
        marks.put(connection, _FAILURE, "")
    return StampedHead(chain_head=name, stamped_at=stamp.at, new=True)


async def _post(settings: StampSettings, query: bytes) -> bytes:
    """Asynchronous for the sake of one limit on the whole, which an answer that trickles cannot outlast."""
    import httpx

    from linepack.files.proof.stamps import MAX_BYTES

    url, proxy = (
        each and each.get_secret_value() for each in (settings.timestamp_url, settings.timestamp_proxy)
    )
    headers = {"content-type": "application/timestamp-query", "accept-encoding": "identity"}
    trust, content = ssl.create_default_context(), b""
    try:
        async with (
            asyncio.timeout(settings.timestamp_timeout_seconds),
            httpx.AsyncClient(timeout=None, trust_env=False, proxy=proxy or None, verify=trust) as client,
            client.stream("POST", str(url), content=query, headers=headers) as response,
        ):
            if not response.is_success:
                raise ValueError(f"it answers HTTP {response.status_code}")
            async for part in response.aiter_raw():
                if len(content := content + part) > MAX_BYTES:
                    raise ValueError("its answer is too long for a time stamp")
    except TimeoutError:
        raise ValueError(f"it did not answer within {settings.timestamp_timeout_seconds:g} s") from None
    except httpx.HTTPError as error:  # its text may hold the address
        raise ValueError(f"it cannot be reached ({type(error).__name__})") from None
    return content


def stamp_due(ctx: Context) -> None:
    """Whoever is at it already looks again afterwards, so an approval made meanwhile is not missed."""
    try:
        while is_due(ctx):
            with ctx.database.alone("stamp") as alone:
                if not alone or (is_due(ctx) and not stamp_head(ctx).new):
                    return
    except LinepackError as error:
        log.warning("The time stamp is put off: %s", error)


def stamp_soon(ctx: Context) -> None:
    """For a server or a scheduler. It returns at once, and does not hold up their end either."""
    if is_set(ctx):
        Thread(target=stamp_due, args=(ctx,), name="stamp", daemon=True).start()


@contextmanager
def stamping_afterwards(ctx: Context) -> Iterator[None]:
    """For a command. If it wrote an event, the stamp is left to a process that outlives it."""
    if not is_set(ctx):
        yield
        return
    before = _head_number(ctx)
    try:
        yield
    finally:
        with suppress(LinepackError, OSError):  # the stamp stays due
            if _head_number(ctx) != before and is_due(ctx):
                command, none = [sys.executable, "-P", "-m", "linepack", "stamp"], subprocess.DEVNULL
                child = subprocess.Popen(
                    command, stdin=none, stdout=none, stderr=none, start_new_session=True
                )
                Thread(target=child.wait, name="stamp", daemon=True).start()


def _head_number(ctx: Context) -> int:
    with ctx.database.reading() as connection:
        head = events.head(connection)
    return head.seq if head else 0


def stamping_state(ctx: Context, connection: Connection) -> Stamping | None:
    """Also in a server that has no authority set, if its scheduler has one."""
    (seq, at), failure = stamps.last(connection), marks.get(connection, _FAILURE)
    if not (is_set(ctx) or at or failure):
        return None
    oldest = stamps.first_after(connection, seq)
    return Stamping(
        last_stamp_at=at,
        waiting_s=max((ctx.now() - oldest).total_seconds(), 0) if oldest else 0,
        failure=failure or None,
    )
