"""Writes one small file of each format into a folder, for the fuzzer to start from."""

import gzip
import sys
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse

folder = Path(sys.argv[1])
m = np.array([[2.0, 1.0], [1.0, 0.0]])
np.save(folder / "m.npy", m)
np.savez(folder / "plain.npz", M=m, q=[1, 2], lb=0)
np.savez_compressed(folder / "packed.npz", M=m.astype(">f4"), q=[1, 2])
for kind in ("csr", "coo"):
    sparse = scipy.sparse.csr_matrix(m).asformat(kind)
    scipy.sparse.save_npz(folder / f"{kind}.npz", sparse, compressed=False)
scipy.io.mmwrite(folder / "array.mtx", m)
scipy.io.mmwrite(folder / "coordinate.mtx", scipy.sparse.coo_matrix(m))
(folder / "table.csv").write_text('Title\n;a;b\nx;"1,5";-inf\ny;1D+3;4 # note\n', "utf-16")
(folder / "table.gz").write_bytes(gzip.compress(b"1 2\n3 4\n"))
(folder / "dense.dat").write_text("2 0 2 2 2 2\n2 1 1 2\n-5 -6\n")
(folder / "blocks.dat").write_text("2 1 2 2\n2 2 2\n1 2\n1 2\n3 2\n0 1 2\n0 1\n0 2\n1 2\n-5 -6\n")
for width in (4, 8):
    header = np.array([1211216, 2, 2, 3, 2, 1, 0, 1, 0], f">i{width}").tobytes()
    vector = np.array([1211214, 3], f">i{width}").tobytes()
    values = np.array([2, 1, 1], ">f8").tobytes()
    (folder / f"{width}.petsc").write_bytes(header + values + vector + values)
