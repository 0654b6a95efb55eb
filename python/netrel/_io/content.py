"""The bytes of a file that the user names."""

import gzip
import io
import os
import zlib
from pathlib import Path

from netrel._base.errors import InputError
from netrel._io.size_limits import bounded_content, check_size
from netrel._io.text import GZIP_SIGNATURE


def checked_path(path: object) -> Path:
    name = os.fspath(path) if isinstance(path, str | os.PathLike) else None
    if not isinstance(name, str):
        raise InputError(f"path must be the name of a file, not a {type(path).__name__}")
    if "\0" in name:
        raise InputError(f"{name!r} cannot be the name of a file")
    return Path(name)


def content_of(path: Path) -> bytes:
    """The bytes of the file, unpacked if they are packed with gzip."""
    try:
        with path.open("rb") as file:
            check_size(os.fstat(file.fileno()).st_size)
            data = bounded_content(file)
    except OSError as error:
        raise InputError(error.strerror) from error
    if not data.startswith(GZIP_SIGNATURE):
        return data
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as packed:
            return bounded_content(packed)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged ({error})") from None
