"""Solves every problem that we have, recomputes each claim, and compares with another commit.

The exit code is 1 if a claim is false, or if a problem that the other commit solves is lost."""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

from .report import Run, summary

ROOT = Path(__file__).resolve().parents[2]


def read(paths: list[Path]) -> Run:
    rows = [json.loads(line) for path in paths for line in path.read_text().splitlines()]
    return {(row["group"], row["name"], row["form"]): row for row in rows}


def run(given: argparse.Namespace, *commit: str) -> Run:
    build = [str(ROOT / "scripts/python-package"), *commit]
    package = Path(subprocess.check_output(build, text=True).strip())
    settings = {"PYTHONPATH": f"{package}:{ROOT / 'bench'}", "OPENBLAS_NUM_THREADS": "1"}
    paths = [package.parent / f"corpus-{share}.jsonl" for share in range(given.jobs)]
    workers = []
    for share, path in enumerate(paths):
        task = json.dumps([given.quick, given.only, share, given.jobs])
        with path.open("w") as out:
            words = [sys.executable, "-W", "ignore", "-m", "corpus.worker", task]
            workers.append(subprocess.Popen(words, stdout=out, env=os.environ | settings))
    if any([worker.wait() for worker in workers]):
        sys.exit(f"A solve has crashed; the results before it are in {package.parent}.")
    return read(paths)


def main() -> int:
    parser = argparse.ArgumentParser("scripts/corpus", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only the small, seeded part")
    parser.add_argument("--only", default="", metavar="REGEX", help="only these group/name")
    parser.add_argument("--against", metavar="COMMIT", help="a commit, or a file from --save")
    parser.add_argument("--save", type=Path, metavar="FILE", help="keep the results")
    parser.add_argument("--jobs", type=int, default=1, help="more than one disturbs the times")
    given = parser.parse_args()
    ours, other = run(given), {}
    if not ours:
        parser.error(f"no problem matches {given.only!r}")
    if given.save:
        given.save.write_text("".join(json.dumps(row) + "\n" for row in ours.values()))
    if given.against:
        saved = Path(given.against)
        other = read([saved]) if saved.is_file() else run(given, given.against)
    text, passed = summary(ours, other)
    print(text)
    return 0 if passed else 1


sys.exit(main())
