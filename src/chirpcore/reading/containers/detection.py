"""Recognise a file's container by its content, and stream its rows."""

import gzip
import io
import json
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, cast

from chirpcore.errors import InputError
from chirpcore.reading.containers.astropy_tables import read_with_astropy
from chirpcore.reading.containers.records import json_table, snana_table
from chirpcore.reading.containers.text import text_chunks
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.table import RawTable

MOST_BYTES_READ_WHOLE = 256 * 2**20
_REFUSED = {
    b"PK\x03\x04": "a zip archive or an Excel workbook. Unpack it, or export it as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook. Export it as CSV",
    b"\x89HDF": "an HDF5 file, not a lightcurve table. Export it as CSV or Parquet",
    b"BZh9": "compressed with bzip2. Unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz. Unpack it, or use gzip",
}


def file_chunks(path: Path, options: ReadOptions) -> Iterator[RawTable]:
    """CSV and Parquet come in pieces of bounded size; the other containers come whole."""
    try:
        with path.open("rb") as file:
            is_gzipped = file.peek(2)[:2] == b"\x1f\x8b"
            yield from _chunks(cast(io.BufferedReader, gzip.open(file)) if is_gzipped else file, is_gzipped, options)  # noqa: SIM115
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"is a truncated or damaged gzip file ({error}). Download it again.") from error
    except IsADirectoryError as error:
        raise InputError("is a folder. Name the files in it, or use `chirpcore search` for many objects.") from error
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror or error}). Check the path.") from error


def _chunks(stream: io.BufferedReader, is_gzipped: bool, options: ReadOptions) -> Iterator[RawTable]:
    head = stream.peek(4096)[:4096]
    if not head:
        raise InputError("is empty. Check that the download finished.")
    for magic, description in _REFUSED.items():
        if head.startswith(magic):
            raise InputError(f"is {description}.")
    if head.startswith(b"PAR1"):
        from chirpcore.reading.containers.arrow import parquet_chunks

        yield from parquet_chunks(io.BytesIO(_whole(stream)) if is_gzipped else stream)
        return
    encoding = options.encoding or json.detect_encoding(head)  # of any Unicode text, and not only of JSON
    start = head.decode(encoding, "replace").lstrip("\ufeff \t\r\n").lower()
    if kind := _astropy_kind(start):
        yield read_with_astropy(_whole(stream), kind, encoding)
    elif start.startswith(("<!doctype", "<html", "<?xml")):
        raise InputError("is a web page, not a table; the archive probably sent an error. Download it again.")
    elif re.match(r'\[\s*[{\]]|\{\s*["}]', start):
        yield json_table(_whole(stream).decode(encoding, "replace"))
    elif start.startswith(("{'", "no rows returned")):
        raise InputError(f"is a server's reply, with no data: {head.decode(encoding, 'replace').strip()[:200]}")
    elif re.search(r"^varlist:", start, re.MULTILINE):
        yield snana_table(_whole(stream).decode(encoding, "replace"))
    else:
        yield from text_chunks(stream, encoding, options)


def _astropy_kind(start: str) -> str | None:
    if start.startswith("simple  ="):
        return "FITS"
    if start.startswith("<") and "<votable" in start:
        return "VOTable"
    if start.startswith("# %ecsv"):
        return "ECSV"
    if re.search(r"^byte-by-byte description", start, re.MULTILINE):
        return "MRT"
    is_ipac = start.startswith("\\") or (start.startswith("|") and not start.splitlines()[-1].lstrip().startswith("|"))
    return "IPAC" if is_ipac else None


def _whole(stream: IO[bytes]) -> bytes:
    content = stream.read(MOST_BYTES_READ_WHOLE + 1)
    if len(content) > MOST_BYTES_READ_WHOLE:
        raise InputError(
            f"is over {MOST_BYTES_READ_WHOLE // 2**20} MB, the limit for a format that must be read whole. "
            "Convert it to CSV or plain Parquet, which are streamed."
        )
    return content
