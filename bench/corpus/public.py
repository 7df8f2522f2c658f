"""The problems of the folder `shared` beside the checkout. What is absent is named and left out."""

import importlib
import sys
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import mmread

from . import siconos
from .problem import Case, Cases, Problem, of_function, of_matrix

SHARED = Path(__file__).resolve().parents[3] / "shared"


def read_folder(folder: Path) -> Problem:
    vectors = [np.loadtxt(folder / f"{name}.txt") for name in ("q", "lower", "upper")]
    return of_matrix(mmread(folder / "M.mtx").tocsr(), *vectors)


def read_square(path: Path) -> Problem:
    """A matrix with no problem of its own gets a planted one."""
    m = mmread(path)
    m = (m.tocsr() if hasattr(m, "tocsr") else m).astype(float)
    x = np.arange(m.shape[0]) % 2.0
    return of_matrix(m, 1 - x - m @ x)


def data() -> Cases:
    folder = SHARED / "data"
    for path in sorted(folder.glob("maros-meszaros/*/M.mtx")):
        small = path.stat().st_size < 100_000
        load = partial(read_folder, path.parent)
        yield Case("maros-meszaros", path.parent.name, load, sampled=small, quick=small)
    for path in sorted(folder.glob("siconos/*.dat")):
        load = partial(siconos.read_lcp, path, "isolated_sol_perturbed" not in path.name)
        yield Case("siconos", path.stem, load, sampled=True, quick=True)
    for path in sorted([*folder.glob("friction/*.dat"), *folder.glob("friction/*.hdf5")]):
        yield Case("friction", path.stem, partial(siconos.read_contacts, path))
    for path in sorted([*folder.glob("models/*.nl"), *folder.glob("nl/*.nl")]):
        yield Case("models", path.stem, partial(Path, path), seconds=10)
    for path in sorted(folder.glob("matrix-market/*.mtx")):
        yield Case("matrix-market", path.stem, partial(read_square, path))


def module(name: str) -> Any:
    if str(SHARED) not in sys.path:
        sys.path.append(str(SHARED))
    return importlib.import_module(name)


def built(kind: Callable[..., Problem], make: Callable[..., Any], *arguments: Any) -> Problem:
    return kind(*make(*arguments))


def fields() -> Cases:
    source = module("fields")
    for name, make in (source.SPARSE | source.DENSE).items():
        yield Case("fields", name, partial(built, of_matrix, make), seconds=30)


def nonlinear() -> Cases:
    source = module("nonlinear")
    for name, make in source.PROBLEMS.items():
        yield Case("nonlinear", name, partial(built, of_function, make), seconds=10)
    small: dict[str, tuple[int, ...]]
    small = {"minimal-surface": (12,), "p-laplacian": (12,), "combustion": (15,)}
    small |= {"ice-sheet": (12,), "rubber-block": (8,), "savers": (4, 10), "oligopoly": (4, 10)}
    small |= {"electricity": (2, 6), "commuters": (4, 2)}
    for name, sizes in small.items():
        load = partial(built, of_function, source.PROBLEMS[name], *sizes)
        yield Case("nonlinear", f"{name}-small", load, sampled=True)
    for sizes in [(10, 1), (8, 3, 1), (6, 4, 2)]:
        load = partial(built, of_function, source.commuters, *sizes)
        yield Case("nonlinear", f"commuters-{sizes[0]}-{sizes[1]}", load)


def games() -> Cases:
    crossing = cache(module("games").crossing)

    def game(players: int, horizon: int, seed: int) -> Problem:
        return of_function(*crossing(players, horizon)(seed))

    for players, horizon, seeds in [(2, 10, 5), (3, 20, 5), (4, 30, 2)]:
        for seed in range(seeds):
            load = partial(game, players, horizon, seed)
            yield Case("games", f"{players}x{horizon}-{seed}", load, seconds=4)


def cutest() -> Cases:
    source = module("cutest")
    for k, name in enumerate(source.names()):
        load = partial(built, of_function, source.load, name)
        yield Case("cutest", name, load, seconds=1, sampled=k % 12 == 0)


def cases(quick: bool) -> Cases:
    if not SHARED.is_dir():
        print("SKIPPED: the public problems are absent", file=sys.stderr)
        return
    yield from data()
    for source in () if quick else (fields, nonlinear, games, cutest):
        yield from source()
