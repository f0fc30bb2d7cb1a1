"""Finds the score's XML in a file, which may be a compressed one (.mxl). Nothing is unpacked to the disk."""

import posixpath
import zlib
from io import BytesIO
from pathlib import Path
from urllib.parse import unquote
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from musikla_core import MusiklaError

from .document import Document

MOST_BYTES = 100_000_000
_MOST_IN_CONTAINER = 1_000_000
_CONTAINER = "META-INF/container.xml"


def open_document(path: Path) -> Document:
    with path.open("rb") as file:
        data = file.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise MusiklaError(f"{path} is larger than {MOST_BYTES // 1_000_000} MB, the limit for MusicXML")
    if data.startswith(b"PK"):
        try:
            with ZipFile(BytesIO(data)) as archive:
                data = _unpacked(path, archive, _score_name(path, archive), MOST_BYTES)
        except (BadZipFile, EOFError, NotImplementedError, OverflowError, ValueError, zlib.error) as error:
            raise MusiklaError(f"{path} is a damaged archive", hint="export or download it again") from error
    return Document(str(path), data)


def _score_name(path: Path, archive: ZipFile) -> str:
    """A name is only ever looked up among the archive's own."""
    names = archive.namelist()
    if _CONTAINER in names:
        container = Document(f"{path}/{_CONTAINER}", _unpacked(path, archive, _CONTAINER, _MOST_IN_CONTAINER))
        if (entry := container.root.find(".//rootfile")) is not None:
            wanted = entry.get("full-path", "")
            # An archive that does not flag its names as UTF-8 has them read as code page 437.
            for name in (wanted, posixpath.normpath(unquote(wanted)), wanted.encode().decode("cp437")):
                if name in names:
                    return name
            raise container.error(entry, f'the score "{wanted[:80]}" is not in this archive')
    for name in names:
        if name.lower().endswith((".xml", ".musicxml")) and not name.startswith(("META-INF/", "__MACOSX/")):
            return name
    raise MusiklaError(f"there is no MusicXML score in the archive {path}")


def _unpacked(path: Path, archive: ZipFile, name: str, most: int) -> bytes:
    entry = archive.getinfo(name)
    if entry.flag_bits & 1:
        raise MusiklaError(f"{path} is locked with a password")
    # With the other methods, zipfile unpacks a whole block however little is asked for.
    if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise MusiklaError(f"{path} is compressed by a method that MusicXML does not allow")
    if entry.file_size <= most:
        with archive.open(entry) as file:
            if len(data := file.read(most + 1)) <= most:
                return data
    raise MusiklaError(f"{path} unpacks to more than {most // 1_000_000} MB, the limit for MusicXML")
