"""Scores the detectors on the test packages, and prints the tables of docs/languages.md."""

import argparse
import shutil
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import detectors
import labels
import unnamed
from detectors import Run

GENERAL = {labels.PLAIN, "application/octet-stream"}
PARENTS = {"application/typescript": "text/javascript", labels.CPP: labels.C}
OWN_NAMES = {"gettext": "text/x-gettext-translation", "Texinfo": "text/x-texinfo"}
"""Languages with no class that the product knows by a signature."""


@dataclass(frozen=True)
class Case:
    """A test file."""

    label: str
    package: str
    path: Path
    origin: str


def gather(data: Path, directory: Path, *, has_class: bool) -> list[Case]:
    """Copies the test files with or without a class to a directory, under neutral names."""
    shutil.rmtree(directory, ignore_errors=True)
    directory.mkdir()
    cases = []
    for line in (data / "manifest.tsv").read_text().splitlines():
        split, label, package, path, origin = line.split("\t")
        if split == "test" and label.startswith(unnamed.PREFIX) != has_class:
            cases.append(Case(label, package, Path(shutil.copy(data / path, directory)), origin))
    return cases


def grade(label: str, answer: str) -> str:
    """Whether an answer is exact, true but general, or wrong."""
    if answer == label:
        return "exact"
    return "general" if answer in GENERAL or answer == PARENTS.get(label) else "wrong"


def shares(cases: list[Case], run: Run, label: str | None = None) -> dict[str, str]:
    """The percentage of each grade, over one format or over all."""
    pairs = zip(cases, run.answers, strict=True)
    grades = Counter(grade(c.label, answer) for c, answer in pairs if label in (None, c.label))
    return {g: f"{100 * grades[g] / grades.total():.1f}" for g in ("exact", "general", "wrong")}


def print_table(header: list[str], rows: Iterable[list[object]]) -> None:
    """Prints a Markdown table."""
    print()
    rule = ["---"] * len(header)
    lines: list[Iterable[object]] = [header, rule, *rows]
    for row in lines:
        print("|", " | ".join(map(str, row)), "|")


def print_report(cases: list[Case], runs: dict[str, Run]) -> None:
    """Prints the overall scores with the speeds, then each format's exact and wrong shares."""
    print(f"{len(cases):,} files from {len({case.package for case in cases})} packages")
    overall: list[list[object]] = []
    for name, run in runs.items():
        time = f"{run.seconds / len(cases) * 1e6:,.1f}"
        ratio = f"{runs['Magika'].seconds / run.seconds:,.0f}"
        overall.append([name, *shares(cases, run).values(), time, ratio])
    header = ["detector", "exact %", "general %", "wrong %", "µs a file", "times Magika's speed"]
    print_table(header, overall)

    formats: list[list[object]] = []
    for label, files in sorted(Counter(case.label for case in cases).items()):
        packages = len({case.package for case in cases if case.label == label})
        scores = ("{exact} / {wrong}".format_map(shares(cases, r, label)) for r in runs.values())
        formats.append([f"`{label}`", files, packages, *scores])
    print_table(["format", "files", "packages", *runs], formats)


def print_unnamed(cases: list[Case], runs: dict[str, Run]) -> None:
    """Prints how often a file in a language with no class gets another format's name."""
    groups: dict[str, list[Case]] = {"all trained as plain text": [], "all never trained": []}
    misnamed: Counter[tuple[str, str]] = Counter()
    for index, case in sorted(enumerate(cases), key=lambda pair: pair[1].label):
        language = case.label.rpartition("/")[2]
        is_trained = unnamed.serves(case.label, "train")
        rows = ["all trained as plain text"] if is_trained else ["all never trained", language]
        for row in rows:
            groups.setdefault(row, []).append(case)
            for name, run in runs.items():
                misnamed[row, name] += run.answers[index] not in {*GENERAL, OWN_NAMES.get(language)}

    print(f"\n{len({case.label for case in cases})} languages with no class, % misnamed")
    table: list[list[object]] = []
    for row, group in groups.items():
        if group:
            scores = (f"{100 * misnamed[row, name] / len(group):.1f}" for name in runs)
            table.append([row, len(group), len({case.package for case in group}), *scores])
    print_table(["languages", "files", "packages", *runs], table)


def measure(cases: list[Case], product: Path | None, *, peers: bool) -> dict[str, Run]:
    """Runs the detectors on cases that have a directory to themselves."""
    paths = [case.path for case in cases]
    runs = {}
    if product:
        runs["mimewise"] = detectors.product(product, paths[0].parent, paths)
    runs["model alone"] = detectors.model(paths)
    if peers:
        runs["Magika"] = detectors.magika(paths)
        runs["libmagic"] = detectors.libmagic(paths)
    return runs


def write_answers(path: Path, cases: list[Case], runs: dict[str, Run]) -> None:
    """Writes each detector's answer for each file."""
    with path.open("w") as table:
        print("file", "package", "origin", "label", *runs, sep="\t", file=table)
        for case, *answers in zip(cases, *(run.answers for run in runs.values()), strict=True):
            row = (case.path.name, case.package, case.origin, case.label, *answers)
            print(*row, sep="\t", file=table)


def main() -> None:
    """Prints the report, and writes every answer to DATA/answers.tsv and DATA/unnamed.tsv."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--product", type=Path, metavar="BINARY", help="also score this mimewise")
    arguments = parser.parse_args()
    data: Path = arguments.data

    cases = gather(data, data / "test", has_class=True)
    runs = measure(cases, arguments.product, peers=True)
    print_report(cases, runs)
    write_answers(data / "answers.tsv", cases, runs)

    # The peers have classes for some of these languages, so plain text is not their right answer.
    cases = gather(data, data / "unnamed", has_class=False)
    runs = measure(cases, arguments.product, peers=False)
    print_unnamed(cases, runs)
    write_answers(data / "unnamed.tsv", cases, runs)


if __name__ == "__main__":
    main()
