#!/usr/bin/env python3
"""Writes problems as FOLDER/NAME/{M.mtx or M.npy, q.txt, lower.txt, upper.txt}."""

import argparse
from pathlib import Path

import further
import numpy as np
import programs
import scipy.sparse as sp
import thirteen
from scipy.io import mmwrite

PROBLEMS = thirteen.PROBLEMS | further.PROBLEMS | programs.PROBLEMS


def write(name: str, folder: Path, scale: float = 1) -> Path:
    """Leaves a problem that is already there."""
    if (folder / "upper.txt").exists():
        return folder
    m, *vectors = PROBLEMS[name](scale)
    folder.mkdir(parents=True, exist_ok=True)
    if sp.issparse(m):
        mmwrite(str(folder / "M.mtx"), m.tocsr(), precision=17, symmetry="general")
    else:
        np.save(folder / "M.npy", m)
    for label, values in zip(("q", "lower", "upper"), vectors, strict=True):
        np.savetxt(folder / f"{label}.txt", np.zeros(m.shape[0]) + values)
    return folder


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", default=list(PROBLEMS))
    given = parser.parse_args()
    for problem in given.names:
        write(problem, given.folder / problem)
