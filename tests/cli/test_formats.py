import gzip
import io

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from petsc_files import petsc_bytes, save_petsc
from running import DATA, lqp, read_values, solve

M = np.array([[2.0, 1, 0], [0, 3, 1], [1, 0, 4]])
Q = np.array([-2.0, 3, -9])
CAPPED = [1, 0, 1.5]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def answer(*words):
    assert solve(*words, "--output", "x.txt")["status"] == "solved"
    return pytest.approx(read_values("x.txt"), abs=1e-6)


def saved(save):
    buffer = io.BytesIO()
    save(buffer)
    return buffer.getvalue()


WHOLE = {
    "npz": saved(lambda f: np.savez(f, M=M, q=Q, upper=1.5, note="text")),
    "packed npz": saved(
        lambda f: np.savez_compressed(f, M=M.astype("i2"), q=Q[None], ub=[9, np.inf, 1.5])
    ),
    "mat": saved(lambda f: scipy.io.savemat(f, {"M": M.astype("f4"), "q": Q, "lb": [], "ub": 1.5})),
    "sparse mat": saved(
        lambda f: scipy.io.savemat(
            f, {"M": sp.csc_matrix(M), "q": Q, "u": 1.5}, do_compression=True
        )
    ),
}


@pytest.mark.parametrize("name", WHOLE)
def test_a_whole_problem_in_one_file(name, tmp_path):
    for content in (WHOLE[name], gzip.compress(WHOLE[name])):
        (tmp_path / "problem").write_bytes(content)
        assert answer("problem") == CAPPED
        assert answer("--matrix", "problem", "--vector", "problem") == [1, 0, 2]


@pytest.mark.parametrize("name", WHOLE)
def test_a_file_that_is_cut_short_is_refused(name, tmp_path):
    for content in (WHOLE[name], gzip.compress(WHOLE[name])):
        for length in (len(content) // 2 + 1, len(content) - 3):
            (tmp_path / "problem").write_bytes(content[:length])
            done = lqp("solve", "problem")
            assert done.returncode == 2 and done.stderr.startswith("lqp: problem")


@pytest.mark.parametrize("kind", ["csr", "csc", "coo"])
def test_scipys_sparse_files_and_standard_input(kind):
    sp.save_npz("M.npz", sp.csr_matrix(M).asformat(kind))
    done = lqp("solve", "--matrix", "M.npz", "--vector", "-", "--output", "-", input="−2;3,0;-9D0")
    assert list(map(float, done.stdout.split())) == pytest.approx([1, 0, 2])


@pytest.mark.parametrize("integer", [">i4", ">i8"])
def test_petscs_binary_files(integer, tmp_path):
    save_petsc("both", M, Q, integer=integer)
    save_petsc("upper", np.array([9, np.finfo(float).max / 4, 1.5]), integer=integer)
    words = ["--matrix", "both", "--vector", "both", "--upper", "upper"]
    assert answer(*words) == CAPPED
    solve(*words, "--output", "x.petsc")
    assert (tmp_path / "x.petsc").read_bytes() == petsc_bytes(np.array(read_values("x.txt")))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (petsc_bytes(M, scalar=">c16") + petsc_bytes(Q), "not real doubles"),
        (petsc_bytes(M, scalar=">f4"), "not real doubles"),
        (petsc_bytes(M)[:-1], "cut short"),
        (petsc_bytes(M) + petsc_bytes(Q) * 2, "it holds 2 vectors"),
        (petsc_bytes(Q), "it holds 0 matrices"),
        (petsc_bytes(M) + petsc_bytes(Q * [1, np.nan, 1]), "entry 2 is NaN"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_petsc_file_that_would_be_misread_is_refused(content, cause, tmp_path):
    (tmp_path / "both").write_bytes(content)
    done = lqp("solve", "--matrix", "both", "--vector", "both")
    assert done.returncode == 2 and done.stderr.startswith("lqp: both: ") and cause in done.stderr


def test_missing_and_bad_arrays_are_named():
    np.savez("p.npz", A=M, q=Q)
    assert "no array 'M'; it has 'A', 'q'" in lqp("solve", "p.npz").stderr
    scipy.io.savemat("p.mat", {"M": M, "q": [1, np.nan, 2]})
    assert "'q': element 2 is nan" in lqp("solve", "p.mat").stderr
    scipy.io.savemat("p.mat", {"M": M * 1j, "q": Q})
    assert "'M': this is not a real matrix" in lqp("solve", "p.mat").stderr


@pytest.mark.skipif(not DATA.exists(), reason="the public data is absent")
def test_matrix_market_files_read_as_in_scipy():
    paths = sorted(DATA.glob("matrix-market/*.mtx"))
    assert len(paths) == 6
    for path in paths:
        matrix = sp.csr_array(scipy.io.mmread(path)).astype(float)
        x = np.random.default_rng(1).uniform(1, 2, matrix.shape[0])
        np.save("x.npy", x)
        np.save("q.npy", -(matrix @ x))
        # At a random x, F is zero only if every entry agrees.
        report = solve(
            "--matrix", path, "--vector", "q.npy", "--start", "x.npy", "--max-iterations", 0
        )
        assert report["residual"] <= 1e-14 * abs(matrix).max(), path
