"""Looks for differences between the models and the browsers.

explore.py record navigations --count 1000 --seed 1 > sample.jsonl
MIMEWISE_BIN=target/debug/mimewise explore.py compare sample.jsonl
"""

import argparse
import hashlib
import json
from concurrent.futures import ThreadPoolExecutor
from random import Random

from cases import KINDS, inputs, kind_of, probed, read, recorded
from generate import Generator
from launch import BROWSERS
from observe import observe
from service import serve

PREFIXES = dict(zip(KINDS, ["nav", "element", "response"], strict=True))


def unseen(kind, count, seed):
    """Distinct random cases that are not in tests/data."""
    generator, cases = Generator(Random(seed)), {}
    known = {json.dumps(inputs(case)) for case in recorded(kind) + probed(kind)}
    while len(cases) < count:
        case = generator.case(kind)
        if (key := json.dumps(case)) not in known:
            cases[key] = case
    return list(cases.values())


def record(cases, careful=False):
    with ThreadPoolExecutor() as pool:
        columns = list(pool.map(lambda browser: observe(browser, cases, careful=careful), BROWSERS))
    for case, *results in zip(map(inputs, cases), *columns, strict=True):
        name = f"{PREFIXES[kind_of(case)]}-{hashlib.sha256(json.dumps(case).encode()).hexdigest()[:10]}"
        print(json.dumps({"id": name, **case, **dict(zip(BROWSERS, results, strict=True))}))


def compare(recordings):
    with serve() as service:
        for browser in BROWSERS:
            cases = [case for case in recordings if case[browser]]
            different = [case for case in cases if not service.matches(browser, case, case[browser])]
            ran = [case for case in cases if "body" in case and case[browser]["script_ran"]]
            missed = [case for case in ran if not service.foresees_script(browser, case)]
            for case in different:
                print(browser, json.dumps(inputs(case)), "saw", case[browser], "not", service.predict(browser, case))
            for case in missed:
                print(browser, json.dumps(inputs(case)), "ran script that was not foreseen")
            matched = len(cases) - len(different)
            print(f"{browser}: {matched} of {len(cases)} match; script ran in {len(ran)}, unforeseen in {len(missed)}")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(required=True)
    command = commands.add_parser("record", help="record random cases in every browser")
    command.add_argument("kind", choices=KINDS)
    command.add_argument("--count", type=int, default=400)
    command.add_argument("--seed", type=int, default=0)
    command.set_defaults(run=lambda given: record(unseen(given.kind, given.count, given.seed)))
    command = commands.add_parser("replay", help="record the cases in a file, slowly")
    command.add_argument("file")
    command.set_defaults(run=lambda given: record(read(given.file), careful=True))
    command = commands.add_parser("compare", help="compare the recordings in a file with the predictions")
    command.add_argument("file")
    command.set_defaults(run=lambda given: compare(read(given.file)))
    given = parser.parse_args()
    given.run(given)


if __name__ == "__main__":
    main()
