"""Siconos' and FCLIB's files, read without lqp so that its answers are checked against the data."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve

from .problem import Array, Problem, of_matrix


def take(words: Iterator[str], count: int, kind: type = float) -> Any:
    return np.array([kind(word) for word in islice(words, count)])


def blocks(words: Iterator[str], size: int) -> Any:
    count, rows, columns = take(words, 3, int)
    row_ends, column_ends = np.r_[0, take(words, rows, int)], np.r_[0, take(words, columns, int)]
    lengths = take(words, 2, int)
    starts, places = take(words, lengths[0], int), take(words, lengths[1], int)
    m = sp.lil_matrix((size, size))
    for i, j in zip(
        np.repeat(range(len(starts) - 1), np.diff(starts)), places[:count], strict=True
    ):
        (top, bottom), (left, right) = row_ends[i : i + 2], column_ends[j : j + 2]
        values = take(words, 1 + (bottom - top) * (right - left))[1:]
        m[top:bottom, left:right] = values.reshape(right - left, -1).T
    return m.tocsr()


def matrix_and_rest(text: str, skipped: int) -> tuple[Any, Iterator[str]]:
    words = iter(text.split()[skipped:])
    storage, size, _ = take(words, 3, int)
    if storage == 0:
        return take(words, 2 + size * size)[2:].reshape(size, size).T, words
    if storage == 1:
        return blocks(words, size), words
    columns = re.split(r"col \d+ : locations.*", text)[1:]
    entry = re.compile(r"(\d+) : (\S+)")
    triplets = [(int(i), j, float(v)) for j, c in enumerate(columns) for i, v in entry.findall(c)]
    i, j, values = zip(*triplets, strict=True)
    return sp.csr_matrix((values, (i, j)), (size, size)), iter(entry.sub("", columns[-1]).split())


def read_lcp(path: Path, solvable: bool) -> Problem:
    m, words = matrix_and_rest(path.read_text(), 1)
    return of_matrix(m, take(words, m.shape[0]), solvable=solvable)


def fclib_matrix(group: Any) -> Any:
    count, shape = group["nz"][0], (group["m"][0], group["n"][0])
    values, i, p = group["x"][:], group["i"][:], group["p"][:]
    if count >= 0:
        return sp.csr_matrix((values[:count], (i[:count], p[:count])), shape)
    kind = sp.csc_matrix if count == -1 else sp.csr_matrix
    return kind((values, i, p[: shape[int(count == -1)] + 1]), shape).tocsr()


def read_fclib(path: Path) -> tuple[Any, Array, Array]:
    import h5py

    with h5py.File(path) as file:
        if "fclib_local" in file:
            local = file["fclib_local"]
            return fclib_matrix(local["W"]), local["vectors/q"][:], local["vectors/mu"][:]
        whole = file["fclib_global"]
        m, h = fclib_matrix(whole["M"]).tocsc(), fclib_matrix(whole["H"]).tocsc()
        q = h.T @ spsolve(m, whole["vectors/f"][:]) + whole["vectors/w"][:]
        return sp.csr_matrix(h.T @ spsolve(m, h)), q, whole["vectors/mu"][:]


def read_contacts(path: Path) -> Problem:
    if path.suffix == ".hdf5":
        w, q, mu = read_fclib(path)
    else:
        text = path.read_text()
        w, words = matrix_and_rest(text, 2)
        q, mu = take(words, w.shape[0]), take(words, int(text.split(None, 2)[1]))
    return replace(of_matrix(w, q), mu=mu, start=np.zeros(q.size))
