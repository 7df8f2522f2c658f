#!/usr/bin/env python3
"""Times lqp-mpi on one and two ranks and beside vinewtonrsls, and prints the tables in Markdown."""

import argparse
import json
import re
import subprocess
from pathlib import Path
from statistics import median
from typing import Any

SCALED = {
    "`auto`, `obstacle` 1000": "--problem obstacle --size 1000",
    "`auto`, `obstacle-3d` 100": "--problem obstacle-3d --size 100",
    "100 iterations of `bnouhachem2012`, `obstacle` 1000": (
        "--problem obstacle --size 1000 --method bnouhachem2012 --max-iterations 100"
    ),
}
# The fastest of each kind, among fill levels 0 to 8, omega 1.8 to 1.98 and tolerances 0.01 to 0.9.
PEER_OPTIONS = [
    "-pc_type bjacobi -sub_pc_type icc -sub_pc_factor_levels 2 -ksp_rtol 0.3",
    "-pc_type sor -pc_sor_omega 1.9 -ksp_rtol 0.5",
    "-pc_type hypre -ksp_rtol 0.1",
]
PEER_COMMON = "-side 512 -ksp_type cg -snes_linesearch_type basic"


def run(ranks: int, program: Path, words: str) -> str:
    command = ["mpiexec", "-n", str(ranks), str(program), *words.split()]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    if not done.stdout:
        raise SystemExit(f"{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout


def solve(build: Path, ranks: int, words: str) -> dict[str, Any]:
    report: dict[str, Any] = json.loads(run(ranks, build / "lqp-mpi", f"solve --json {words}"))
    if report["status"] != ("iteration_limit" if "--max-iterations" in words else "solved"):
        raise SystemExit(f"{words}: {report['message']}")
    return report


def peer(build: Path, options: str) -> dict[str, Any]:
    output = run(2, build / "bench-ranks", f"{PEER_COMMON} {options}")
    found = re.match(r"CONVERGED\w+: (\d+) iterations, (\S+) s", output)
    if not found:
        raise SystemExit(f"{options}: {output}")
    return {"iterations": int(found[1]), "seconds": float(found[2])}


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_heading(*cells: str) -> None:
    print()
    print_row(*cells)
    print("|---|" + "--:|" * (len(cells) - 1))


def scaling(build: Path, rounds: int) -> None:
    print_heading("A million unknowns", "One rank", "Two ranks", "Ratio", "Its range", "Memory")
    reports = {}
    for name, words in SCALED.items():
        pairs = [(solve(build, 1, words), solve(build, 2, words)) for _ in range(rounds)]
        one, two = (median(pair[k]["seconds"] for pair in pairs) for k in (0, 1))
        ratios = [a["seconds"] / b["seconds"] for a, b in pairs]
        spread = f"{min(ratios):.2f}–{max(ratios):.2f}"
        memory = " → ".join(f"{report['peak_bytes'] / 1e6:.0f}" for report in pairs[0])
        print_row(name, f"{one:.2f} s", f"{two:.2f} s", f"{one / two:.2f}", spread, f"{memory} MB")
        reports[name] = pairs[0][1]
    print_heading("Per iteration and rank", "Iterations", "Reductions", "Messages", "kB sent")
    for name, report in reports.items():
        counts = report["reductions"], report["messages"], report["message_bytes"] / 1e3
        print_row(name, report["iterations"], *(f"{n / report['iterations']:.1f}" for n in counts))


def beside_peer(build: Path, rounds: int) -> None:
    print_heading("`obstacle` 512 on two ranks", "Steps", "Time", "Ratio")
    runs = [
        [solve(build, 2, "--problem obstacle --size 512"), *(peer(build, o) for o in PEER_OPTIONS)]
        for _ in range(rounds)
    ]
    times = [median(report["seconds"] for report in column) for column in zip(*runs, strict=True)]
    for name, report, time in zip(["auto", *PEER_OPTIONS], runs[0], times, strict=True):
        print_row(f"`{name}`", report["iterations"], f"{time:.2f} s", f"{time / times[0]:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the folder with lqp-mpi and bench-ranks")
    parser.add_argument("--rounds", type=int, default=7, help="runs of each; times are medians")
    given = parser.parse_args()
    scaling(given.build, given.rounds)
    beside_peer(given.build, given.rounds)
    for ranks in (1, 2):
        print(f"\nBandwidth on {ranks}:", run(ranks, given.build / "bench-ranks", ""), end="")


if __name__ == "__main__":
    main()
