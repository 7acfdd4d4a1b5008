"""A package has the same format and findings however zipfile writes it."""

import io
import random
import shutil
import zipfile
from pathlib import Path

import pytest

SPEC_CASES = Path(__file__).parent.parent / "data/spec-cases/files"


class Pipe(io.RawIOBase):
    """A file that cannot seek, so that each entry's sizes follow its data."""

    def __init__(self, file):
        self.file = file

    def write(self, data):
        return self.file.write(data)


def write(path, entries, *, method=zipfile.ZIP_DEFLATED, streamed=False, wide=False):
    with path.open("wb") as file, zipfile.ZipFile(Pipe(file) if streamed else file, "w", method) as archive:
        for name, content in entries:
            with archive.open(name, "w", force_zip64=wide) as entry:
                entry.write(content)


def rewrite(path, folder):
    with zipfile.ZipFile(path) as archive:
        entries = [(entry.filename, archive.read(entry)) for entry in archive.infolist()]
    shutil.copyfile(path, folder / f"{path.stem}.original")
    write(folder / f"{path.stem}.reversed", reversed(entries))
    write(folder / f"{path.stem}.shuffled", random.Random(1).sample(entries, len(entries)), wide=True)
    write(folder / f"{path.stem}.stored", entries, method=zipfile.ZIP_STORED)
    write(folder / f"{path.stem}.streamed", entries, streamed=True)
    write(folder / f"{path.stem}.streamed-stored", entries, method=zipfile.ZIP_STORED, streamed=True, wide=True)


def changed(found):
    return {name: answer for name, answer in found.items() if answer != found[f"{Path(name).stem}.original"]}


@pytest.mark.parametrize("extension", ["docx", "xlsx", "pptx"])
def test_real_packages_keep_their_answers(extension, tmp_path, ordinary, answers):
    for path in ordinary(extension):
        rewrite(path, tmp_path)
    assert changed(answers(tmp_path)) == {}


def test_active_packages_keep_their_answers(tmp_path, answers):
    for path in SPEC_CASES.glob("doc[xm]-*"):
        rewrite(path, tmp_path)
    found = answers(tmp_path)
    assert sum(bool(kinds) for _, kinds in found.values()) > len(found) / 2
    assert changed(found) == {}
