"""From a file to the draft of its network, by way of its format's reader."""

from pathlib import Path

from netrel._base.errors import InputError
from netrel._io.content import content_of
from netrel._io.draft import Draft, Options
from netrel._io.foreign_formats import foreign_format, list_lookalike
from netrel._io.formats import TEXT_READERS, format_of
from netrel._io.text import ZIP_SIGNATURE, decoded


def file_draft(path: Path, format: str | None, options: Options) -> Draft:
    data = content_of(path)
    if format is None and (message := list_lookalike(data)):
        raise InputError(message)
    try:
        return _draft_of(data, path, format, options)
    except InputError as error:
        raise InputError(foreign_format(path, data, failure=str(error)) or str(error)) from None


def _draft_of(data: bytes, path: Path, format: str | None, options: Options) -> Draft:
    if format == "xlsx" or (format in (None, "list") and data.startswith(ZIP_SIGNATURE)):
        # Unpacking needs many modules, which other formats should not wait for.
        from netrel._io.tables.link_sheets import read_workbook

        return read_workbook(data, options, is_list=format == "list")
    options.refuse("sheet", "a file that is no workbook")
    text = decoded(data, options.encoding, options.warnings)
    if not text.strip():
        raise InputError("the file is empty")
    return TEXT_READERS[format or format_of(path, text)](text, options)
