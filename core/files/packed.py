"""The bytes of a file that may be gzipped, or lie in a zip."""

import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, cast

from ..catalog.parameters import Source
from .problems import unreadable

GZIP = b"\x1f\x8b"


@contextmanager
def unpacked(source: Source, wanted: str) -> Iterator[IO[bytes]]:
    """In a zip, `source.layer` names the member. A failure to read, at any point in the block, names the file."""
    try:
        with ExitStack() as stack:
            if source.layer and source.path.lower().endswith(".zip"):
                yield stack.enter_context(stack.enter_context(zipfile.ZipFile(source.path)).open(source.layer))
            else:
                file = stack.enter_context(Path(source.path).open("rb"))
                yield cast(IO[bytes], gzip.GzipFile(fileobj=file)) if file.peek(2).startswith(GZIP) else file
    # A RuntimeError is for a password, or an unknown way of packing.
    except (OSError, EOFError, UnicodeError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise unreadable(source, wanted, error) from None
