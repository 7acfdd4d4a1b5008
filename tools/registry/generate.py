"""Writes two tables of facts: IANA's media types, and the types that open databases give to each extension.

It needs npm, and Debian's packages shared-mime-info and media-types.
"""

import json
import re
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

PACKAGE = "mime-db@1.54.0"
SOURCE = Path(__file__).parents[2] / "src"
HEADER = f"# IANA's media types, from {PACKAGE} (MIT). Written by tools/registry/generate.py.\n"
EXTENSIONS_HEADER = (
    f"# Each extension's types in {PACKAGE}, shared-mime-info and Debian's media-types.\n"
    "# Written by tools/registry/generate.py.\n"
)

# The registry keeps obsolete names, which mime-db credits to other sources or drops.
OBSOLETE = {
    "application/ecmascript",
    "application/font-sfnt",
    "application/font-woff",
    "application/javascript",
    "application/smil",
    "application/vnd.geo+json",
    "image/x-emf",
    "image/x-wmf",
    "text/directory",
    "text/ecmascript",
}


def fetch_database() -> dict[str, dict[str, object]]:
    """Downloads the package and returns its table of types."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["npm", "pack", "--silent", PACKAGE], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        with tarfile.open(next(Path(folder).glob("*.tgz"))) as package:
            table = package.extractfile("package/db.json")
            if table is None:
                raise SystemExit(f"{PACKAGE} has no db.json")
            database: dict[str, dict[str, object]] = json.load(table)
            return database


def labels(database: dict[str, dict[str, object]]) -> Iterator[tuple[str, str]]:
    """Yields each extension with a type that one of the databases gives to it."""
    for name, entry in database.items():
        extensions = entry.get("extensions")
        if isinstance(extensions, list):
            yield from ((extension, name) for extension in extensions)
    for element in ElementTree.parse("/usr/share/mime/packages/freedesktop.org.xml").getroot():
        for glob in element.findall("{*}glob"):
            if glob.attrib["pattern"].startswith("*."):
                yield glob.attrib["pattern"][2:], element.attrib["type"]
    for line in Path("/etc/mime.types").read_text(encoding="utf-8").splitlines():
        name, *words = line.split("#")[0].split() or [""]
        yield from ((extension, name) for extension in words)


def main() -> None:
    """Writes the names in byte order, which the registry's lookup relies on."""
    database = fetch_database()
    names = {name for name, entry in database.items() if entry.get("source") == "iana"}
    lines = "".join(f"{name}\n" for name in sorted(names | OBSOLETE))
    (SOURCE / "mime" / "registered.txt").write_text(HEADER + lines, encoding="ascii")

    types: dict[str, set[str]] = {}
    for extension, name in labels(database):
        if re.fullmatch(r"[\w+-]+", extension) and name != "application/octet-stream":
            types.setdefault(extension.lower(), set()).add(name.lower())
    lines = "".join(f"{extension} {' '.join(sorted(given))}\n" for extension, given in sorted(types.items()))
    (SOURCE / "catalog" / "platform" / "open.txt").write_text(EXTENSIONS_HEADER + lines, encoding="ascii")


if __name__ == "__main__":
    main()
