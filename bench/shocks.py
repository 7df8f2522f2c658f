#!/usr/bin/env python3
"""Solves each shock of a world economy in natural units, from its benchmark. It needs CasADi."""

import argparse
import importlib
import sys
from pathlib import Path

import lqp
import numpy as np


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("regions", type=int)
    parser.add_argument("sectors", type=int)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    sys.path.append(str(Path(__file__).resolve().parents[2] / "shared"))
    economy = importlib.import_module("economy")
    data = economy.benchmark(given.regions, given.sectors, given.seed)
    print("| Shock | Status | Iterations | Seconds | Residual |\n|---|---|--:|--:|--:|")
    for name, shock in economy.SHOCKS.items():
        F, start, lower, upper, _ = economy.casadi_model(data, **shock)
        r = lqp.solve(F, start, lower, upper, args=(np.zeros(0),))
        residual = abs(r.x - np.clip(r.x - F(r.x, []).full().ravel(), lower, upper)).max()
        print(
            f"| {name} | {r.status} | {r.iterations} | {r.seconds:.2f} | {residual:.0e} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
