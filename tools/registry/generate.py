"""Writes src/mime/registered.txt: the media types in IANA's registry, as npm's mime-db has them."""

import json
import subprocess
import tarfile
import tempfile
from pathlib import Path

PACKAGE = "mime-db@1.54.0"
OUTPUT = Path(__file__).parents[2] / "src" / "mime" / "registered.txt"
HEADER = f"# IANA's media types, from {PACKAGE} (MIT). Written by tools/registry/generate.py.\n"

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


def main() -> None:
    """Writes the names in byte order, which the lookup relies on."""
    names = {name for name, entry in fetch_database().items() if entry.get("source") == "iana"}
    OUTPUT.write_text(HEADER + "".join(f"{name}\n" for name in sorted(names | OBSOLETE)), encoding="ascii")


if __name__ == "__main__":
    main()
