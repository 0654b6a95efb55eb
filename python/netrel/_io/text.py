"""Bytes to text, however the file was saved."""

import codecs
import re

from netrel._base.errors import InputError
from netrel._base.options import option
from netrel._io.size_limits import MOST_LINES

# The mark of UTF-32 begins with that of UTF-16, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Binary files are known by their first bytes. An xlsx workbook is a zip archive.
ZIP_SIGNATURE = b"PK\x03\x04"
GZIP_SIGNATURE = b"\x1f\x8b"
_OLD_WORKBOOK_SIGNATURE = b"\xd0\xcf\x11\xe0"
_BINARY_SIGNATURES = (
    ZIP_SIGNATURE,
    GZIP_SIGNATURE,
    _OLD_WORKBOOK_SIGNATURE,
    b"MATLAB 5.0",
    b"MATLAB 7.3",
)
# Text is taken for UTF-16 if more than this share of its bytes is zero. A lower share would mistake
# padding with NUL for it, and a higher one would miss tables with few ASCII characters.
_UTF16_ZERO_SHARE = 1 / 16
# Only a code page is believed, since a declaration that reads as ASCII is wrong to say UTF-16.
_DECLARED_CODE_PAGE = re.compile(
    rb"""\s*<\?xml[^>]{0,80}encoding\s*=\s*["']"""
    rb"((?:iso|windows|cp|latin|mac|koi|shift|euc|gb|big5)[\w-]{0,20})",
    re.IGNORECASE,
)


def decoded(data: bytes, encoding: str | None, warnings: list[str]) -> str:
    """The text in `data`. A guess at its encoding is noted in `warnings`.

    The user's `encoding` counts first, then a sign of UTF-16 or UTF-32 or a byte order mark, then
    an XML declaration. Otherwise the text is UTF-8 if it decodes as that, and Windows-1252 if not.
    Nearly any bytes decode as Windows-1252, so that guess is refused for a file that also holds
    valid UTF-8 beyond ASCII: such a file is damaged or mixed, and its labels would be garbled.
    """
    if data.startswith(_BINARY_SIGNATURES):
        raise InputError(
            "this is an archive, a binary file, or an old or locked workbook; "
            "unpack it, or save it as text or as .xlsx"
        )
    stated = encoding or _unicode_encoding(data) or _declared_encoding(data, warnings)
    try:
        text = data.decode(stated or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        text = data.decode("cp1252", errors="replace")
        is_partly_utf8 = not data.decode("utf-8", errors="ignore").isascii()
        if stated or is_partly_utf8 or "\ufffd" in text:
            raise InputError(
                f"line {line} is not valid {stated or 'utf-8'}; "
                f"set {option('encoding')} to the file's own"
            ) from None
        warnings.append(
            f"not UTF-8, so read as Windows-1252; set {option('encoding')} if that is wrong"
        )
    except (LookupError, ValueError):
        raise InputError(f"there is no text encoding called {stated!r}") from None
    if max(text.count("\n"), text.count("\r")) > MOST_LINES:
        raise InputError(f"the file has more than {MOST_LINES:,} lines, which is the limit")
    # Old DOS tools end a file with Ctrl-Z, and some programs pad it to a whole block with NUL.
    return text.lstrip("\ufeff").rstrip("\0").removesuffix("\x1a")


def with_plain_line_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _declared_encoding(data: bytes, warnings: list[str]) -> str | None:
    """The code page that an XML declaration names, unless the content belies it."""
    match = _DECLARED_CODE_PAGE.match(data)
    if match is None:
        return None
    declared = match[1].decode()
    if not data.isascii() and "\ufffd" not in data.decode("utf-8", errors="replace"):
        # Editors change the encoding and leave the declaration. Text in a code page is hardly ever
        # valid UTF-8 by accident.
        warnings.append(
            f"declares {declared}, but is read as UTF-8; set {option('encoding')} if that is wrong"
        )
        return None
    return declared


def _unicode_encoding(data: bytes) -> str | None:
    """The encoding that a byte order mark or the pattern of zero bytes shows, if any."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # In UTF-16 each ASCII character, such as a delimiter or a line end, has a zero byte. That byte
    # comes second in little-endian order.
    # Zeros at the end are padding, which a file in any encoding may have.
    data = data.rstrip(b"\0")
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if even + odd > len(data) * _UTF16_ZERO_SHARE:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
