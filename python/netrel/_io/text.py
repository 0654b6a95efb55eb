"""Bytes to text, however the file was saved."""

import codecs

from netrel._errors import InputError

# The mark of UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = (b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0")


def decoded(data: bytes, encoding: str | None, doubts: list[str]) -> str:
    """The text in `data`. A guess at its encoding is noted in `doubts`."""
    if data.startswith(_NOT_TEXT):
        raise InputError("this is a workbook or an archive; save or unpack it as CSV text")
    stated = encoding or _evident_encoding(data)
    try:
        text = data.decode(stated or "utf-8")
    except LookupError:
        raise InputError(f"there is no text encoding called {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        text = data.decode("cp1252", errors="replace")
        is_partly_utf8 = not data.decode("utf-8", errors="ignore").isascii()
        if stated or is_partly_utf8 or "\ufffd" in text:
            raise InputError(
                f"line {line} is not valid {stated or 'utf-8'}; set encoding to the file's own"
            ) from None
        doubts.append("not UTF-8, so read as Windows-1252; set encoding if that is wrong")
    # Old DOS tools end a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte in each line end and delimiter.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if even + odd > len(data) // 16:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
