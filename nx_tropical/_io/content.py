"""A file's bytes and text, within the size limit."""

from __future__ import annotations

import codecs
import gzip
import re
import zlib
from pathlib import Path

from .._support.errors import InputError, Option
from .request import Request

MAX_BYTES = 250_000_000  # unpacked; some ten million edges, which take 5 GB as a graph
MAX_CELLS = 50_000_000
UNLISTED_NODES = 100_000  # that a header may announce, beyond one for each character of the file

BYTE_ORDER_MARKS = {  # UTF-32's come first, since one of them begins like UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
CODE_PAGES = ("cp1252", "mac_roman", "cp850")  # of Windows, old Macs and DOS
NOT_ASCII = re.compile(r"[^\x00-\x7f]")
CYRILLIC = re.compile(r"\b[А-Я]?[а-яё]{3,}\b")
# What accented names look like when the code page is the right one.
PLAUSIBLE = re.compile(
    r"[ß-öø-ÿœ]|(?<![a-z])[À-ÖØ-ÞŠŽŒ]|(?<=[a-z])[šž]|’(?=s\b)|(?<!\w)[–“”°€£\xa0]"
)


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
    if path.stat().st_size > MAX_BYTES:
        raise too_large(request)
    with open(path, "rb") as file:
        try:
            packed = file.peek(2).startswith(b"\x1f\x8b")
            data = (gzip.GzipFile(fileobj=file) if packed else file).read(MAX_BYTES + 1)
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise request.error(f"the gzip file is damaged ({error}).") from None
    if len(data) > MAX_BYTES:
        raise too_large(request)
    return data


def decoded(data: bytes, request: Request) -> str:
    """The text, with every line ending in a newline."""
    encoding = request.options.encoding or _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise request.error(f"encoding {encoding!r} is unknown.") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding or not (
            page := _likeliest_code_page(data[:1_000_000] + data[error.start :][:99])
        ):
            raise request.error(
                f"this is not text in {encoding or 'UTF-8 or a common code page'}. Save it as "
                "UTF-8, or give ",
                Option("encoding"),
                ".",
                line=line,
            ) from None
        request.say(f"not UTF-8, so read as {page} (", Option("encoding"), " names another)")
        text = data.decode(page, "replace").replace("\ufffd", "\0")
    if "\0" in text:
        raise request.error(
            "this is not text in a known encoding. Save it as CSV or xlsx, or give ",
            Option("encoding"),
            ".",
        )
    return text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _likeliest_code_page(data: bytes) -> str | None:
    as_utf8 = NOT_ASCII.findall(data.decode("utf-8", "replace"))
    if len(as_utf8) > 2 * as_utf8.count("\ufffd"):  # UTF-8 with stray bytes
        return None
    foreign = len(NOT_ASCII.findall(data.decode("latin-1")))
    if 2 * len("".join(CYRILLIC.findall(data.decode("cp1251", "replace")))) > foreign:
        return "cp1251"
    found = {page: len(PLAUSIBLE.findall(data.decode(page, "replace"))) for page in CODE_PAGES}
    page = max(found, key=found.__getitem__)
    western = 2 * found[page] >= foreign and not re.search(rb"[\x80-\xff]{4}", data)
    return page if western else None


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    even = data[0:200:2]
    odd = data[1:200:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and 0 not in low:
            return name
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", data[:200])
    return declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None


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
