"""Reads the files in a package's archives."""

import gzip
import io
import re
import subprocess
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO

SIZES = range(16, 300_000)

Wanted = Callable[[str], object]
Members = Iterator[tuple[str, bytes]]


def members(archive: Path, wanted: Wanted) -> Members:
    """The path and content of each file whose size is in SIZES and whose path is wanted."""
    if archive.suffix == ".deb":
        with subprocess.Popen(["dpkg-deb", "--fsys-tarfile", archive], stdout=subprocess.PIPE) as p:
            yield from in_tar(p.stdout, wanted)
    elif archive.suffix == ".whl":
        with archive.open("rb") as stream:
            yield from in_zip(stream, wanted)
    elif re.search(r"\.(crate|tgz|tar\.(gz|xz|bz2))$", archive.name):
        with archive.open("rb") as stream:
            yield from in_tar(stream, wanted)


def in_zip(stream: IO[bytes], wanted: Wanted) -> Members:
    """The wanted members of a wheel or a JAR."""
    with zipfile.ZipFile(stream) as archive:
        for info in archive.infolist():
            if info.file_size in SIZES and wanted(info.filename):
                yield info.filename, archive.read(info)


def in_tar(stream: IO[bytes] | None, wanted: Wanted) -> Members:
    """The wanted members of a tar. Debian gzips documents, and keeps Clojure source in JARs."""
    with tarfile.open(fileobj=stream, mode="r|*") as archive:
        for member in archive:
            name = member.name
            if not member.isfile() or not (file := archive.extractfile(member)):
                continue
            if name.startswith("./usr/share/") and name.endswith(".jar"):
                yield from in_zip(io.BytesIO(file.read()), wanted)
            elif name.startswith("./usr/share/doc/") and name.endswith(".gz") and wanted(name[:-3]):
                if len(content := gzip.decompress(file.read())) in SIZES:
                    yield name[:-3], content
            elif member.size in SIZES and wanted(name):
                yield name, file.read()
