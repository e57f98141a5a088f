"""Writing an audit bundle: a zip of plain files that proves a period's records with no database."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from hashlib import sha256
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

import orjson

from linepack.errors import TooLargeError
from linepack.files.parsing.size_limits import MEGABYTE
from linepack.ledger.case import Networks
from linepack.ledger.verification import Ledger
from linepack.model.encoding import decode_snapshot
from linepack.model.gasday import ZONE, to_microseconds
from linepack.regulation.daily.input_rows import input_rows

FORMAT, VERSION = "linepack-bundle", 2
MANIFEST, CHECKSUMS, EVENTS = f"{FORMAT}.json", "SHA256SUMS", "events.jsonl"
SIGNATURE = f"{CHECKSUMS}.p7s"

MAX_FILES = 100_000
MAX_FILE_BYTES = 250 * MEGABYTE
MAX_TOTAL_BYTES = 20_000 * MEGABYTE

_README = """linepack audit bundle, format version {version}

The daily line pack records (ANRE Order 72/2022) of the gas days {first_gas_day} to {last_gas_day}.
{made_up}The head of the hash chain, when it was made:
{chain_head}

To check it

  sha256sum -c SHA256SUMS
      shows that no file was damaged on its way to you.
  openssl cms -verify -binary -inform DER -in SHA256SUMS.p7s -content SHA256SUMS \\
    -CAfile operator-ca.pem -purpose any -signer signer.pem -out /dev/null
      shows that the bundle was signed, if it has that file. operator-ca.pem is the root certificate of
      whoever issued the operator's. Look at who signed: openssl x509 -in signer.pem -noout -subject
  openssl ts -verify -in stamps/SEQ.tsr -digest HASH -CAfile authority-ca.pem
      shows that a time-stamp authority saw the hash of event SEQ, and so all the events before it.
      Look at when: openssl ts -reply -in stamps/SEQ.tsr -text
  linepack verify BUNDLE.zip --head SEQ:HASH --trust authority-ca.pem --signer operator.pem
      does all that, checks every file against the chain, recomputes each record from its inputs, and says up
      to when the history is proved. It needs no database, and each option can be left out.

Get the certificates and the head by another way than the bundle. Whoever can rewrite a whole bundle can
also rewrite the head above.

What it holds

  linepack-bundle.json    The format, the period, the head, and who made the bundle and when.
  events.jsonl            The whole chain, one event a line. An event's hash is the SHA-256 of the JSON array
                          [seq,type,gas_day,created_at_us,data,previous_hash], in ASCII with no spaces.
  stamps/SEQ.tsr          The time stamps (RFC 3161), as the authority sent them.
  SHA256SUMS.p7s          The operator's signature of SHA256SUMS (detached CMS), if it signs its bundles.
  registers.json          Each version of the register: from when, by whom, and its digest.
  registers/N.json        Version N, in SI. Its SHA-256 is that digest.
  corrections.json        The dispatchers' corrections in the period, in the order made.
  approvals.json          Who made which revision final, when and why.
  records/DAY/rN/         Revision N of a gas day:
    record.json           every figure, unrounded, with who made it, when and why;
    inputs.json           each tag's value, its time and the rule that chose it;
    inputs.bin            the same as it was hashed. Its SHA-256 is the record's inputs_digest.

Raw readings that no record chose are not in it. sm3 is a cubic metre at 15 degC and 1.01325 bar.
"""


def folder_of(day: date, number: int) -> str:
    return f"records/{day}/r{number}"


def check_sizes(sizes: Sequence[tuple[str, int]]) -> None:
    """The events grow with every batch of readings, whatever the period. They are read a line at a time."""
    largest = max((size for name, size in sizes if name.rpartition("/")[2] != EVENTS), default=0)
    check_size(len(sizes), sum(size for _, size in sizes), largest)


def check_size(files: int, total_bytes: int, largest_bytes: int = 0) -> None:
    if files > MAX_FILES or total_bytes > MAX_TOTAL_BYTES or largest_bytes > MAX_FILE_BYTES:
        raise TooLargeError(
            f"A bundle holds at most {MAX_FILES:,} files of {MAX_FILE_BYTES // MEGABYTE} MB each, and "
            f"{MAX_TOTAL_BYTES // MEGABYTE:,} MB in all, unpacked. Take a shorter period."
        )


def write_bundle(
    stream: IO[bytes],
    ledger: Ledger,
    networks: Networks,
    about: Mapping[str, Any],
    advance: Callable[[int], None],
    sign: Callable[[bytes], bytes] | None,
) -> None:
    """`about` is the manifest: `first_gas_day`, `last_gas_day`, `chain_head`, `made_up` and who made it."""
    sums = []
    with ZipFile(stream, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, parts in _files(ledger, networks, {"format": FORMAT, "version": VERSION, **about}, advance):
            digest = sha256()
            with archive.open(name, "w", force_zip64=name == EVENTS) as member:
                for part in parts:
                    member.write(part)
                    digest.update(part)
            sums.append(f"{digest.hexdigest()}  {name}\n")
        archive.writestr(CHECKSUMS, "".join(sums))
        if sign:
            archive.writestr(SIGNATURE, sign("".join(sums).encode()))
        check_sizes([(member.filename, member.file_size) for member in archive.infolist()])


def _files(
    ledger: Ledger, networks: Networks, manifest: Mapping[str, Any], advance: Callable[[int], None]
) -> Iterator[tuple[str, Iterable[bytes]]]:
    period = manifest["first_gas_day"], manifest["last_gas_day"]
    yield MANIFEST, [_document(manifest)]  # first, so that even a cut-off file is known for a bundle
    made_up = "This is made-up data, from the demo.\n" if manifest["made_up"] else ""
    yield "README.txt", [_README.format(**{**manifest, "made_up": made_up}).encode()]
    events = ({**vars(each), "created_at_us": to_microseconds(each.created_at)} for each in ledger.events())
    yield EVENTS, (_json(event) + b"\n" for event in events)
    yield from ((f"stamps/{seq}.tsr", [response]) for seq, response in ledger.stamps())
    versions = list(ledger.registers())
    yield "registers.json", [_document(versions)]
    for row in versions:
        yield f"registers/{row['version']}.json", [ledger.register(row["version"])]
    yield "corrections.json", [_document(list(ledger.corrections(*period)))]
    approvals = []
    for day, number in ledger.keys(*period):
        revision, record, inputs = ledger.revision(day, number)
        made, folder = revision.provenance, folder_of(day, number)
        document = {
            **revision.summary(outdated=False).model_dump(mode="json", exclude={"outdated"}),
            **record.to_dict(),
            "status": revision.status,
        }
        if approval := document.pop("approval"):
            approvals.append({"gas_day": day, "revision": number, **approval})
        rows = input_rows(
            networks(made.register_version, made.register_digest), decode_snapshot(inputs)
        ).to_rows()
        yield f"{folder}/record.json", [_document(document)]
        yield f"{folder}/inputs.json", [_document(rows)]
        yield f"{folder}/inputs.bin", [inputs]
        advance(1)
    yield "approvals.json", [_document(approvals)]


def _json(value: object) -> bytes:
    def local(moment: date) -> str:
        return (moment.astimezone(ZONE) if isinstance(moment, datetime) else moment).isoformat()

    return orjson.dumps(value, local, orjson.OPT_PASSTHROUGH_DATETIME)


def _document(value: Mapping[str, Any] | list[Any]) -> bytes:
    """JSON with a line for each field and each row, to be read and searched as it is."""

    def spread(part: object) -> bytes:
        return b"[\n%b\n]" % b",\n".join(map(_json, part)) if part and isinstance(part, list) else _json(part)

    if isinstance(value, list):
        return spread(value) + b"\n"
    return b"{\n%b\n}\n" % b",\n".join(
        b"%b: %b" % (_json(name), spread(part)) for name, part in value.items()
    )
