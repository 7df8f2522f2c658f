"""PETSc's binary format, as MatView and VecView write it."""

from pathlib import Path

import numpy as np
import scipy.sparse as sp


def petsc_bytes(array, integer=">i4", scalar=">f8"):
    if array.ndim == 1:
        integers, values = [1211214, array.size], array
    else:
        m = sp.csr_array(array).sorted_indices()
        integers, values = np.r_[1211216, m.shape, m.nnz, np.diff(m.indptr), m.indices], m.data
    return np.array(integers, integer).tobytes() + values.astype(scalar).tobytes()


def save_petsc(path, *arrays, **types):
    Path(path).write_bytes(b"".join(petsc_bytes(array, **types) for array in arrays))
