"""Solves through OpenBLAS and our own vector loops, briefly enough for an emulator."""

import lqp
import numpy as np
import scipy.sparse as sp

random = np.random.default_rng(1)
square = random.standard_normal((150, 150))
line = sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(14, 14))
cube = sp.kronsum(sp.kronsum(line, line), line).tocsr()

for matrix, method, options in [
    (square @ square.T + np.eye(150), "interior", {"linear": "dense"}),
    (square + 30 * np.eye(150), "newton", {"linear": "dense"}),
    (square + 30 * np.eye(150), "bnouhachem2012", None),
    (cube, "interior", {"linear": "sparse-direct"}),
    (cube + sp.triu(cube), "newton", {"linear": "sparse-direct"}),
    (cube, "auto", None),
]:
    q = random.standard_normal(matrix.shape[0])
    x = lqp.solve_lcp(matrix, q, method=method, options=options, tol=1e-7).x
    assert np.abs(np.minimum(x, matrix @ x + q)).max() < 1e-6, (method, options)
