"""The pinned list of packages, and their download through each registry's own client."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

LIST = Path(__file__).with_name("packages.tsv")


@dataclass(frozen=True)
class Package:
    """One line of packages.tsv."""

    registry: str
    name: str
    version: str
    split: str

    @property
    def slug(self) -> str:
        """A name that is safe for a directory."""
        return re.sub(r"[^\w.+-]", "_", f"{self.registry}-{self.name}-{self.version}")


def pinned() -> list[Package]:
    """Every package of the list, in its order."""
    return [Package(*line.split("\t")) for line in LIST.read_text().splitlines()[1:]]


class Downloader:
    """Keeps each package's archives in a directory. No code from a package is run."""

    def __init__(self, data: Path) -> None:
        self.archives = data / "archives"
        self.apt = data / "apt"

    def apt_get(self) -> list[str]:
        """apt-get with state of its own, so that the system's is left alone."""
        return [
            "apt-get",
            "-qq",
            f"-oDir::Etc::SourceParts={self.apt}/parts",
            f"-oDir::State::Lists={self.apt}/lists",
            f"-oDir::Cache={self.apt}/cache",
            "-oDir::Cache::pkgcache=pkgcache.bin",
            "-oDir::State::status=/dev/null",
            "-oAcquire::GzipIndexes=false",
        ]

    def index_debian(self) -> None:
        """Reads the binary and source indexes of the Debian mirror that the system uses."""
        if any(self.apt.glob("lists/*Packages*")):
            return
        for directory in ("parts", "lists/partial", "cache/archives/partial"):
            (self.apt / directory).mkdir(parents=True, exist_ok=True)
        system = Path("/etc/apt/sources.list.d/debian.sources").read_text()
        both = re.sub(r"(?m)^Types: deb$", "Types: deb deb-src", system)
        (self.apt / "parts/debian.sources").write_text(both)
        subprocess.run([*self.apt_get(), "update"], check=True)

    def command(self, package: Package) -> list[str]:
        """The command that saves a package: a crate in cargo's cache, others in the directory."""
        name, version = package.name, package.version
        source = ["source", "--download-only", "--only-source"]
        wheel = ["download", "-q", "--no-deps", "--only-binary=:all:", "--ignore-requires-python"]
        return {
            "cargo": ["cargo", "info", "-q", f"{name}@{version}"],
            "deb": [*self.apt_get(), "download", f"{name}={version}"],
            "deb-orig": [*self.apt_get(), *source, "--tar-only", f"{name}={version}"],
            "deb-src": [*self.apt_get(), *source, f"{name}={version}"],
            "npm": ["npm", "pack", "--silent", "--ignore-scripts", f"{name}@{version}"],
            "pip": [sys.executable, "-m", "pip", *wheel, f"{name}=={version}"],
        }[package.registry]

    def download(self, package: Package) -> Path | None:
        """The directory of a package's archives, or None if its registry does not serve it."""
        directory = self.archives / package.slug
        if directory.exists():
            return directory
        partial = self.archives / f"{package.slug}.partial"
        partial.mkdir(parents=True, exist_ok=True)
        done = subprocess.run(self.command(package), cwd=partial, capture_output=True, check=False)
        if done.returncode != 0:
            shutil.rmtree(partial)
            reason = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            print(f"{package.slug}: {reason}", file=sys.stderr)
            return None
        if package.registry == "cargo":
            home = Path(os.environ.get("CARGO_HOME", Path.home() / ".cargo"))
            crates = home.glob(f"registry/cache/*/{package.name}-{package.version}.crate")
            shutil.copy(next(crates), partial)
        return partial.rename(directory)
