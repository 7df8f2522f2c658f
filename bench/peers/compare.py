#!/usr/bin/env python3
"""Times lqp beside PETSc and Siconos and PIQP on built-in and public problems."""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

import programs
import rivals
from timing import LQP, Timing, best, duration, run
from write import write

DENSE = [f"petsc/{{}}/-ksp_type gmres -pc_type none -ksp_rtol {r}" for r in ("1e-1", "1e-2")]
DENSE += ["petsc/{}/-ksp_type gmres -pc_type none -ksp_rtol 1e-2 -snes_linesearch_type basic"]
DIRECT = ["petsc/{}/-ksp_type preonly -pc_type lu", "siconos/{}/mcp-min", "siconos/{}/mcp-fb"]
LINEAR = ["siconos/{}/pgs:1e-11", "siconos/{}/lemke"]
GRID = [
    f"petsc/1/-ksp_type cg -pc_type {pc} -ksp_rtol {r} -snes_linesearch_type basic"
    for pc in ("icc", "icc -pc_factor_levels 2", "sor -pc_sor_omega 1.9", "hypre")
    for r in (0.1, 0.3, 0.5)
]
SEQUENCED = [
    "-pc_type mg -ksp_type cg -snes_linesearch_type basic"
    f" -mg_levels_pc_type sor -mg_levels_ksp_type richardson -mg_levels_ksp_max_it {sweeps}"
    f" -snes_rtol {coarse} -ksp_rtol {linear}"
    for sweeps, coarse, linear in (
        (1, 0.1, 1e-4),
        (1, 0.1, 1e-6),
        (1, 0.1, 1e-8),
        (1, 1e-3, 1e-3),
        (1, 1e-3, 1e-5),
        (1, 1e-3, 1e-8),
        (2, 0.1, 1e-8),
    )
]
SMALL = [f"siconos/1/{name}" for name in ("lemke", "pivot", "enum", "newtonmin", "newton-fb")]
SMALL += [f"siconos/1/{name}:{t}" for name in ("pgs", "rpgs", "cpg") for t in ("1e-8", "1e-12")]
CALLS = {
    LQP: "a new solve",
    "lqp/0/tol": "a new solve with `tol`",
    "lqp/0/reused": "a reused `Solver`",
    "lqp/0/reused-tol": "a reused `Solver` with `tol`",
}


def cell(timing: Timing | None, named: bool = False) -> str:
    if timing is None:
        return "–"
    solver, threads, setting = timing.solver.split("/")
    note = f" ({solver}, `{setting}`{', 2 threads' if threads == '2' else ''})"
    return duration(timing.seconds) + (note if named else "")


def families(program: str) -> None:
    def both(settings: list[str]) -> list[str]:
        return [setting.format(threads) for setting in settings for threads in (1, 2)]

    cases = {
        "harker-pang:200": both(DENSE + DIRECT),
        "harker-pang:1000": both(DENSE + DIRECT),
        "harker-pang:4000": both(DENSE),
        "linear:1000": both(DENSE + LINEAR),
        "obstacle:128": GRID,
        "obstacle:256": GRID,
    }
    print("\n| Problem | lqp | Best peer | Ratio | Passes |\n|---|--:|---|--:|--:|")
    for problem, solvers in cases.items():
        name = problem.replace("linear", "harker-pang without atan").replace(":", " ")
        ours, *others = run(program, problem, [LQP, *solvers], 60)
        peer = min(others, key=lambda timing: timing.seconds)
        ratio, passes = peer.seconds / ours.seconds, ours.seconds / ours.one_pass
        print(f"| {name} | {cell(ours)} | {cell(peer, True)} | {ratio:.1f} | {passes:.0f} |")


def sequenced(program: str) -> None:
    """PETSc knows the grid, and refines it from 9² points. lqp gets only the finest matrix."""
    print("\n| Problem | lqp | PETSc with grid sequencing | Ratio |\n|---|--:|---|--:|")
    for refinements in (6, 7):
        points = 8 * 2**refinements + 1
        solvers = [f"sequenced/1/-snes_grid_sequence {refinements} {s}" for s in SEQUENCED]
        timings = run(program, f"obstacle:{points - 2}", [LQP, *solvers], 60)
        ours, peer = best(timings, "lqp"), best(timings, "sequenced")
        ratio = f"{peer.seconds / ours.seconds:.1f}" if ours and peer else "–"
        print(f"| obstacle, {points}² points | {cell(ours)} | {cell(peer, True)} | {ratio} |")


def summary(title: str, ratios: dict[str, float]) -> None:
    mean, median = statistics.geometric_mean(ratios.values()), statistics.median(ratios.values())
    losses = sorted((ratio, name) for name, ratio in ratios.items() if ratio < 1)
    print(*(f"{name} {ratio:.2f}" for ratio, name in losses), sep=", ", file=sys.stderr)
    worst = ", ".join(f"{name} {ratio:.2f}" for ratio, name in losses[:3])
    cells = [title, len(ratios), f"{mean:.2f}", f"{median:.2f}", len(losses), worst]
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def files(program: str, data: Path) -> None:
    tiny: dict[str, dict[str, float]] = {solver: {} for solver in CALLS}
    kkt = {}
    for path in sorted(data.glob("siconos/*.dat")):
        timings = run(program, str(path), [*CALLS, *SMALL], 2)
        if peer := best(timings, "siconos"):
            for ours in (timing for timing in timings if timing.solver in CALLS):
                tiny[ours.solver][path.stem.removeprefix("lcp_")] = peer.seconds / ours.seconds
    for solver, call in CALLS.items():
        summary(f"Siconos' LCPs, {call}", tiny[solver])
    for line in (data / "maros-meszaros/optima.csv").read_text().split()[1:]:
        name, _, primal, *_ = line.split(",")
        folder = data / "maros-meszaros" / name
        (ours,) = run(program, str(folder), [LQP], 10)
        kkt[name] = rivals.piqp_on_kkt(folder, int(primal)) / ours.seconds
    summary("KKT systems, against PIQP on their programs", kkt)


def drawn_programs(program: str) -> None:
    ratios = {}
    with tempfile.TemporaryDirectory() as store:
        for name in programs.PROBLEMS:
            folder = write(name, Path(store) / name)
            (ours,) = run(program, str(folder), [LQP], 10)
            primal = programs.unknowns_of(rivals.read(folder).m)
            ratios[name] = rivals.piqp_on_kkt(folder, primal) / ours.seconds
    summary("KKT systems of ten families, likewise", ratios)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the bench-peers program")
    parser.add_argument("--data", type=Path, help="a folder with siconos/ and maros-meszaros/")
    parser.add_argument("--sequenced", action="store_true", help="only the table of that peer")
    given = parser.parse_args()
    if given.sequenced:
        sequenced(given.program)
        return
    print("\n| Problems | Count | Geometric mean | Median | Losses | The worst |")
    print("|---|--:|--:|--:|--:|---|")
    if given.data:
        files(given.program, given.data)
    drawn_programs(given.program)
    families(given.program)
    sequenced(given.program)


if __name__ == "__main__":
    main()
