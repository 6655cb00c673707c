"""A file's bytes and text, within the size limit."""

from __future__ import annotations

import gzip
import io
import math
import re
import zipfile
import zlib
from pathlib import Path

from charset_normalizer import from_bytes

from .._support.errors import InputError, Option
from .request import Request

MAX_BYTES = 250_000_000  # unpacked; some ten million edges, which take 5 GB as a graph
MAX_CELLS = 50_000_000
UNLISTED_NODES = 100_000  # that a header may announce, beyond one for each character of the file

EXCEL_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252"]  # in which Excel on Windows saves text
MOST_MESS = 0.6  # the share of unlikely characters, past which text is in none of them
ZIP = b"PK\x03\x04"


def too_large(request: Request, what: str = f"{MAX_BYTES // 10**6} MB, unpacked") -> InputError:
    return request.error(
        f"it is larger than the limit of {what}. Build a graph of that size in Python."
    )


def require_plausible(n_nodes: int, text: str, request: Request) -> None:
    """A few bytes must not be able to ask for gigabytes of nodes."""
    if n_nodes > UNLISTED_NODES + len(text):
        raise request.error(
            f"it announces {n_nodes:,} nodes, which is larger than the limit for so short a file, "
            f"{UNLISTED_NODES + len(text):,}. The number is wrong, or the file is cut short."
        )


def read_bytes(path: Path, request: Request) -> bytes:
    """Unpacked, if it is a gzip file or a zip archive with one table."""
    if path.stat().st_size > MAX_BYTES:
        raise too_large(request)
    with open(path, "rb") as file:
        data = file.read(MAX_BYTES + 1)
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
        elif data.startswith(ZIP):
            archive = zipfile.ZipFile(io.BytesIO(data))
            files = [x for x in archive.namelist() if not x.endswith("/") and x[:8] != "__MACOSX"]
            if len(files) == 1 and not files[0].endswith(".npy"):
                data = archive.open(files[0]).read(MAX_BYTES + 1)
    except (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error) as error:
        raise request.error(f"the gzip or zip archive is damaged ({error}).") from None
    if len(data) > MAX_BYTES:
        raise too_large(request)
    return data


def decoded(data: bytes, request: Request) -> str:
    """The text, with every line ending in a newline."""
    if (encoding := request.options.encoding) is None:
        fitting = from_bytes(data, cp_isolation=EXCEL_ENCODINGS, threshold=math.inf)
        likely = (x.encoding for x in fitting if x.encoding != "cp1252" or x.chaos < MOST_MESS)
        encoding = min(likely, key=EXCEL_ENCODINGS.index, default="utf_8")
        if encoding == "cp1252":
            request.say("read as cp1252 (", Option("encoding"), " names another)")
    try:
        if "\0" in (text := io.TextIOWrapper(io.BytesIO(data), encoding).read()):
            raise UnicodeError
    except LookupError:
        raise request.error(f"encoding {encoding!r} is unknown.") from None
    except UnicodeError:
        raise request.error(
            f"this is no known format, nor text in {request.options.encoding or 'UTF-8'}. Save it "
            "as CSV or xlsx, or give ",
            Option("encoding"),
            ".",
        ) from None
    return text.replace("\ufeff", "").rstrip("\x1a")


def refuse_entities(xml: str | bytes, request: Request) -> None:
    """Entities are how a small XML file expands without bound, and no network needs them."""
    if b"<!ENTITY" in xml if isinstance(xml, bytes) else "<!ENTITY" in xml:
        raise request.error(
            "the XML defines entities, which could expand past the size limit of "
            f"{MAX_BYTES // 10**6} MB. Save it without its DOCTYPE."
        )


def xml_bytes(text: str, request: Request) -> bytes:
    """The text for an XML parser, without the declaration of an encoding that it no longer has."""
    refuse_entities(text, request)
    return re.sub(r"^\s*<\?xml[^>]*>", "", text).encode()
