#!/usr/bin/env python3
"""Times lqp beside PETSc and Siconos, prints the tables in Markdown, and draws the ratios."""

import argparse
import json
import math
import statistics
import subprocess
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from xml.sax.saxutils import escape

LQP = "lqp/0/auto"
DENSE = [f"petsc/{{}}/-ksp_type gmres -pc_type none -ksp_rtol {r}" for r in ("1e-1", "1e-2")]
DENSE += ["petsc/{}/-ksp_type gmres -pc_type none -ksp_rtol 1e-2 -snes_linesearch_type basic"]
DIRECT = ["petsc/{}/-ksp_type preonly -pc_type lu", "siconos/{}/mcp-min", "siconos/{}/mcp-fb"]
LINEAR = ["siconos/{}/pgs:1e-11", "siconos/{}/lemke"]
GRID = [
    f"petsc/1/-ksp_type cg -pc_type {pc} -ksp_rtol {r} -snes_linesearch_type basic"
    for pc in ("icc", "icc -pc_factor_levels 2", "sor -pc_sor_omega 1.9", "hypre")
    for r in (0.1, 0.3, 0.5)
]
SMALL = [f"siconos/1/{name}" for name in ("lemke", "pivot", "enum", "newtonmin", "newton-fb")]
SMALL += [f"siconos/1/{name}:{t}" for name in ("pgs", "rpgs", "cpg") for t in ("1e-8", "1e-12")]
KKT_PETSC = [
    f"petsc/1/-snes_type {kind} {linear}"
    for kind in ("vinewtonrsls", "vinewtonssls")
    for linear in (
        "-ksp_type preonly -pc_type lu -pc_factor_mat_solver_type umfpack",
        "-ksp_type gmres -pc_type lu -pc_factor_shift_type nonzero",
    )
]
KKT_SICONOS = ["siconos/2/mcp-fb", "siconos/2/mcp-min", "siconos/1/lemke"]


@dataclass
class Timing:
    solver: str
    seconds: float
    peak_bytes: int
    one_pass: float


def run(program: str, problem: str, solvers: list[str], limit: int) -> list[Timing]:
    """The solvers that reach the tolerance. One that crashes or overruns is left behind."""
    timings = []
    while solvers:
        print(problem, file=sys.stderr)
        command = [program, problem, str(limit), *solvers]
        output = subprocess.run(command, capture_output=True, text=True, errors="replace").stdout
        rows = [json.loads(line) for line in output.splitlines() if line.startswith('{"solver"')]
        if any(row["blas"] in ("Prescott", "Nehalem") for row in rows):
            sys.exit("OpenBLAS does not know this processor; set OPENBLAS_CORETYPE")
        timings += [
            Timing(r["solver"], r["seconds"], r["peak_bytes"], r["pass"])
            for r in rows
            if r["solved"]
        ]
        solvers = solvers[len(rows) + 1 :]
    return timings


def best(timings: Iterable[Timing], name: str) -> Timing | None:
    ranked = sorted((t for t in timings if t.solver.startswith(name)), key=lambda t: t.seconds)
    return ranked[0] if ranked else None


def duration(seconds: float) -> str:
    scale, unit = next(u for u in ((1, "s"), (1e-3, "ms"), (0, "µs")) if seconds >= u[0])
    return f"{float(f'{seconds / (scale or 1e-6):.3g}'):g} {unit}"


def cell(timing: Timing | None, named: bool = False) -> str:
    if timing is None:
        return "–"
    _, threads, setting = timing.solver.split("/")
    note = f" (`{setting}`{', 2 threads' if threads == '2' else ''})"
    return duration(timing.seconds) + (note if named else "")


def row(name: str, timings: list[Timing], named: bool) -> float | None:
    """Prints a row, and returns the time of the best peer over ours."""
    ours, petsc, siconos = (best(timings, solver) for solver in ("lqp", "petsc", "siconos"))
    peers = [peer.seconds for peer in (petsc, siconos) if peer]
    ratio = min(peers) / ours.seconds if ours and peers else None
    passes = f"{ours.seconds / ours.one_pass:.0f}" if ours else "–"
    cells = [name, cell(ours), cell(petsc, named), cell(siconos, named)]
    print("|", " | ".join([*cells, f"{ratio:.1f}" if ratio else "–", passes]), "|", flush=True)
    return ratio


def heading(title: str) -> None:
    print(f"\n| {title} | lqp | PETSc | Siconos | Ratio | Passes |\n|---|--:|--:|--:|--:|--:|")


def families(program: str) -> dict[str, float]:
    def both(settings: list[str]) -> list[str]:
        return [setting.format(threads) for setting in settings for threads in (1, 2)]

    cases = {
        "harker-pang:200": both(DENSE + DIRECT),
        "harker-pang:1000": both(DENSE + DIRECT),
        "harker-pang:4000": [*both(DENSE), "siconos/2/mcp-min"],
        "linear:1000": both(DENSE + LINEAR),
        "obstacle:128": GRID,
        "obstacle:256": GRID,
    }
    heading("Problem")
    ratios = {}
    for problem, solvers in cases.items():
        name = problem.replace("linear", "harker-pang without atan").replace(":", " ")
        ratios[name] = row(name, run(program, problem, [LQP, *solvers], 60), named=True) or math.nan
    return ratios


def files(program: str, title: str, paths: list[Path], solvers: list[str], limit: int) -> float:
    heading(title)
    ratios, solved = [], {"lqp": 0, "petsc": 0, "siconos": 0}
    for path in paths:
        timings = run(program, str(path), [LQP, *solvers], limit)
        ratios.append(row(path.stem.removeprefix("lcp_"), timings, named=False))
        for name in solved:
            solved[name] += best(timings, name) is not None
    mean = statistics.geometric_mean(ratio for ratio in ratios if ratio)
    entered = {solver.split("/")[0] for solver in [LQP, *solvers]}
    counts = [str(count) if name in entered else "–" for name, count in solved.items()]
    print("| solved; geometric mean |", " | ".join(counts), f"| {mean:.1f} | |")
    return mean


def growth(program: str) -> None:
    small, large = (run(program, f"obstacle:{side}", [LQP], 600)[0] for side in (316, 1000))
    print("\n| | obstacle 316 | obstacle 1000 | Growth |\n|---|--:|--:|--:|")
    print(f"| Time | {cell(small)} | {cell(large)} | {large.seconds / small.seconds:.1f} |")
    a, b = small.peak_bytes / 1e6, large.peak_bytes / 1e6
    print(f"| Peak memory of the process | {a:.0f} MB | {b:.0f} MB | {b / a:.1f} |")


def figure(ratios: dict[str, float]) -> str:
    def across(ratio: float) -> float:
        return 310 + 55 * math.log2(ratio)

    height = 26 * len(ratios) + 20
    width = max(across(max(ratios.values())) + 60, 580)
    parts = [f'<rect width="{width:.0f}" height="{height + 30}" fill="white"/>']
    for k, (name, ratio) in enumerate(ratios.items()):
        left, right = sorted((across(1), across(ratio)))
        y = 12 + 26 * k
        parts += [
            f'<text x="200" y="{y + 13}" text-anchor="end">{escape(name)}</text>',
            f'<rect x="{left:.0f}" y="{y}" width="{right - left:.0f}" height="18" fill="#0072B2"/>',
            f'<text x="{right + 6:.0f}" y="{y + 13}">{ratio:.1f}×</text>',
        ]
    parts += [
        f'<path d="M{across(1)} 6V{height - 4}" stroke="#333"/>',
        f'<text x="{across(1)}" y="{height + 14}">best peer’s time / lqp’s time, log scale</text>',
    ]
    size = f'width="{width:.0f}" height="{height + 30}" font-family="sans-serif" font-size="12"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size}>', *parts, "</svg>\n"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the bench-peers program")
    parser.add_argument("--data", type=Path, help="a folder with siconos/ and maros-meszaros/")
    parser.add_argument("--figure", type=Path, help="where to draw the ratios, as SVG")
    given = parser.parse_args()
    ratios = families(given.program)
    if given.data:
        small = sorted(given.data.glob("siconos/*.dat"))
        kkt = sorted(path.parent for path in given.data.glob("maros-meszaros/*/M.mtx"))
        ratios["Siconos files"] = files(given.program, "Siconos file", small, SMALL, 2)
        ratios["KKT systems"] = files(given.program, "KKT system", kkt, KKT_PETSC + KKT_SICONOS, 3)
    growth(given.program)
    if given.figure:
        given.figure.write_text(figure({k: v for k, v in ratios.items() if not math.isnan(v)}))


if __name__ == "__main__":
    main()
