"""The package's liblqp-path, of which tests/c/path.c tries all the rest."""

import ctypes as c

import lqp
import pytest

INTS, REALS = c.POINTER(c.c_int), c.POINTER(c.c_double)


@c.CFUNCTYPE(None, c.c_void_p, INTS, INTS)
def problem_size(_, n, nnz):
    n[0] = nnz[0] = 1


@c.CFUNCTYPE(None, c.c_void_p, c.c_int, REALS, REALS, REALS)
def bounds(_, n, start, lower, upper):
    start[0], lower[0], upper[0] = 1, 0, 1e20


@c.CFUNCTYPE(c.c_int, c.c_void_p, c.c_int, REALS, REALS)
def function(_, n, x, f):
    f[0] = x[0] ** 3 - 8
    return 0


@c.CFUNCTYPE(c.c_int, c.c_void_p, c.c_int, REALS, c.c_int, REALS, INTS, INTS, INTS, INTS, REALS)
def jacobian(_, n, x, wants_f, f, nnz, col, length, row, values):
    col[0] = length[0] = row[0] = 1
    values[0] = 3 * x[0] ** 2
    return function(None, n, x, f) if wants_f else 0


def test_the_package_has_a_library_that_solves():
    library = c.CDLL(lqp.path_library())
    library.Path_Version.restype = c.c_char_p
    library.MCP_Create.restype = c.c_void_p
    library.MCP_GetX.restype = REALS
    assert library.Path_Version().decode() == f"lqp {lqp.__version__}"

    callbacks = [c.cast(f, c.c_void_p) for f in (problem_size, bounds, function, jacobian)]
    model = c.c_void_p(library.MCP_Create(1, 1))
    library.MCP_SetInterface(model, (c.c_void_p * 11)(None, *callbacks))
    assert library.Path_Solve(model, None) == 1
    assert library.MCP_GetX(model)[0] == pytest.approx(2)
    library.MCP_Destroy(model)
