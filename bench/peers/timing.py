"""Times solves, here or in the program bench-peers, and draws their ratios."""

import json
import math
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any
from xml.sax.saxutils import escape

LQP = "lqp/0/auto"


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


def timed(solve: Callable[[], Any], repeats: int = 7) -> tuple[float, Any]:
    times: list[float] = []
    while len(times) < repeats and sum(times) < 1:
        started = time.perf_counter()
        result = solve()
        times.append(time.perf_counter() - started)
    return min(times), result


def duration(seconds: float) -> str:
    scale, unit = next(u for u in ((1, "s"), (1e-3, "ms"), (0, "µs")) if seconds >= u[0])
    return f"{float(f'{seconds / (scale or 1e-6):.3g}'):g} {unit}"


def figure(ratios: dict[str, float]) -> str:
    def across(ratio: float) -> float:
        return 230 + 40 * math.log2(ratio)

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
