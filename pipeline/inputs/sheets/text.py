"""The one place where input files are opened, unpacked and decoded."""

import codecs
import gzip
import io
import re
import zlib
from pathlib import Path

from conf import InputError, limits
from pipeline.inputs.notices import warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    """A file's content, unpacked if it is gzipped."""
    too_large = f"{path} is larger than the limit of {limit // 2**20} MB"
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name the files in it.")
        if path.stat().st_size > limit:
            raise InputError(f"{too_large}.")
        with path.open("rb") as file:
            data = _up_to(file, limit)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the path; an override is written key=value.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    if data[:2] == b"\x1f\x8b":
        try:
            data = _up_to(gzip.GzipFile(fileobj=io.BytesIO(data)), limit)
        except (OSError, EOFError, zlib.error):
            raise InputError(f"{path} is a truncated or damaged gzip file. Fetch it again.") from None
    if len(data) > limit:
        raise InputError(f"{too_large} when unpacked.")
    return data


def _up_to(file: io.BufferedIOBase, limit: int) -> bytes:
    """Read until the end or just past `limit`, without reserving that much for a small file."""
    buffer = io.BytesIO()
    while buffer.tell() <= limit and (block := file.read(2**22)):
        buffer.write(block)
    return buffer.getvalue()


def decode(data: bytes, path: Path, encoding: str | None = None) -> str:
    """Text with plain newlines. Without a mark or an `encoding`: UTF-8, or else Windows-1252 with a warning."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    head = data[:4096]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"--encoding {encoding} is unknown. Try utf-8, cp1252, cp1251 or shift_jis.") from None
    except UnicodeDecodeError as error:
        text = _legacy(data, path, encoding, error.start)
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Save it as text, in UTF-8.")
    if not text or text.isspace():
        raise InputError(f"{path} is empty.")
    return text


def _legacy(data: bytes, path: Path, encoding: str | None, offset: int) -> str:
    line = data.count(b"\n", 0, offset) + 1
    # Long runs of high bytes mean another script, and UTF-8 sequences a damaged file: neither is Western text.
    if encoding is None and not re.search(rb"\0|[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]", data):
        try:
            text = data.decode("cp1252")
        except UnicodeDecodeError:
            pass
        else:
            word = re.sub(r"(?s)^.*[\s,;\"]", "", text[max(offset - 20, 0) : offset])
            word += re.split(r"[ \t\r\n,;\"]", text[offset : offset + 20])[0]
            warn(
                f"{path}, line {line} is not UTF-8. It was read as Windows-1252, which gives {word!r}; if that is "
                "wrong, save the file as UTF-8 or pass --encoding."
            )
            return text
    raise InputError(f"{path}, line {line} is not {encoding or 'UTF-8'} text. Save it as UTF-8, or pass --encoding.")


def line_of(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1
