import json
import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from launching import ENDLESS_KSP, PROGRAM, command, launch, on_ranks
from petsc_files import petsc_bytes, save_petsc
from running import DATA, read_values, solve

ENDLESS = ["--problem", "obstacle", "--size", 200, "--method", "he2006", "--max-iterations", 1e15]


def serial(*words):
    return solve(*words, "--output", "serial.txt"), np.array(read_values("serial.txt"))


def last_rank(job):
    return int(Path(f"/proc/{job.pid}/task/{job.pid}/children").read_text().split()[-1])


def membrane_matrix(side, variant):
    line = sp.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(side, side))
    m = sp.csr_array(sp.kronsum(line, line))
    if variant == "shuffled":
        order = np.random.default_rng(1).permutation(side**2)
        return m[order][:, order]
    if variant == "zeroed rows":
        kept = sp.diags_array((np.arange(side**2) >= side) * 1.0)
        return kept @ m + sp.eye_array(side**2) - kept
    return m


# With two unknowns, the third rank has no rows.
@pytest.mark.parametrize(("ranks", "size"), [(1, 30), (2, 31), (3, 2), (3, 40)])
@pytest.mark.parametrize("method", ["he2006", "xu2006", "bnouhachem2009", "bnouhachem2012"])
def test_the_papers_methods_follow_the_serial_iterates(method, ranks, size):
    words = [
        "--problem",
        "harker-pang",
        "--size",
        size,
        "--method",
        method,
        "--max-iterations",
        10,
        "--tol",
        0,
    ]
    (report, x), (expected, y) = on_ranks(ranks, *words), serial(*words)
    assert report["evaluations"] == expected["evaluations"]
    assert np.linalg.norm(x - y) <= 1e-9 * np.linalg.norm(y)
    assert report["reductions"] <= 10 * report["iterations"] + 20


@pytest.mark.parametrize("ranks", [1, 2, 3])
@pytest.mark.parametrize("problem", ["harker-pang --size 2", "harker-pang", "obstacle-3d --size 9"])
def test_auto_reaches_the_serial_solution(problem, ranks):
    (report, x), (_, y) = (
        on_ranks(ranks, "--problem", *problem.split()),
        serial("--problem", *problem.split()),
    )
    assert report["status"] == "solved"
    assert x == pytest.approx(y, abs=1e-7)


@pytest.mark.parametrize(
    ("ranks", "variant", "options"),
    [
        (1, "plain", ""),
        (2, "zeroed rows", ""),
        (3, "shuffled", ""),
        (3, "plain", ""),
        (2, "plain", "-pc_type gamg"),
    ],
)
def test_a_laplacian_goes_to_our_multigrid_unless_the_user_chooses(ranks, variant, options):
    m = membrane_matrix(70, variant)
    q = np.sin(np.arange(70**2) / 500) / 70
    save_petsc("problem.bin", m, q)
    words = ["--matrix", "problem.bin", "--vector", "problem.bin", "--upper", 0.3]
    report, x = on_ranks(ranks, *words, "--", *options.split())
    assert abs(x - np.clip(x - m @ x - q, 0, 0.3)).max() <= 1e-7
    assert (report["factorizations"] > 0) == bool(options) and report["iterations"] < 40


@pytest.mark.parametrize(("ranks", "pairs"), [(3, 1), (2, 15)])
def test_infeasibility_is_proved_across_ranks(ranks, pairs):
    m = sp.kron([[1.0, -1], [-1, 1]], sp.eye_array(pairs)).tocsr()
    q = np.ones(2 * pairs)
    q[-1] = -2
    save_petsc("m.bin", m)
    save_petsc("q.bin", q)
    report, _ = on_ranks(ranks, "--matrix", "m.bin", "--vector", "q.bin")
    assert report["status"] == "infeasible" and f"x{pairs}, x{2 * pairs}" in report["message"]
    d = np.array(report["certificate"])
    assert d.min() >= 0 and (d @ m).max() <= 1e-12 and d @ q < -0.1


def test_a_problem_without_a_matrix_is_solved_too():
    assert on_ranks(2, "--problem", "billups", "--checkpoint", 0)[1] == pytest.approx([2.00498756])


@pytest.mark.skipif(not DATA.exists(), reason="the public data is absent")
def test_a_kkt_system_is_scattered_and_solved_by_interior_steps():
    folder = DATA / "maros-meszaros/CVXQP1_S"
    files = {"matrix": "M.mtx", "vector": "q.txt", "lower": "lower.txt", "upper": "upper.txt"}
    words = [word for flag, name in files.items() for word in (f"--{flag}", folder / name)]
    report, _ = on_ranks(3, *words)
    assert "interior" in report["used"]
    assert solve(*words, "--start", "ranks.txt", "--max-iterations", 0)["status"] == "solved"


@pytest.mark.parametrize("linear", ["auto", "ksp"])
def test_a_band_is_solved_gathered_or_by_petsc(linear):
    m = sp.diags_array([1.0, -4, 6.001, -4, 1], offsets=range(-2, 3), shape=(500, 500)).tocsr()
    q = np.sin(np.arange(500) / 20) / 1000
    save_petsc("problem.bin", m, q)
    report, x = on_ranks(
        3, "--matrix", "problem.bin", "--vector", "problem.bin", "--linear", linear
    )
    assert abs(np.minimum(x, m @ x + q)).max() <= 1e-7 and report["factorizations"] > 0


def test_petsc_files_and_their_damage():
    m = np.array([[2.0, 1, 0], [0, 3, 1], [1, 0, 4]])
    words = ["--matrix", "m.bin", "--vector", "q.bin"]
    save_petsc("m.bin", m)
    save_petsc("q.bin", np.array([-2.0, 3, -9]))
    assert on_ranks(2, *words, "--upper", 1.5)[1] == pytest.approx([1, 0, 1.5], abs=1e-6)
    m[2, 2] = np.nan
    save_petsc("m.bin", m)
    for cause in ("m.bin: row 3: a value is not finite", "m.bin: the file is cut short"):
        done = launch(3, "solve", *words)
        assert done.returncode == 2 and done.stderr.count(cause) == 1, done.stderr
        os.truncate("m.bin", 80)


def test_a_point_is_written_in_parts_and_read_by_one_process_or_many():
    words = ["--problem", "obstacle", "--size", 11]
    _, x = on_ranks(3, *words)
    assert launch(3, "solve", *words, "--output", "x.petsc").returncode == 0
    assert Path("x.petsc").read_bytes() == petsc_bytes(x)
    words += ["--start", "x.petsc", "--max-iterations", 0]
    assert on_ranks(2, *words)[0]["status"] == solve(*words)["status"] == "solved"


def test_a_signal_while_reading_ends_all_and_writes_nothing():
    os.mkfifo("m.txt")
    Path("q.txt").write_text("1")
    words = ["solve", "--matrix", "m.txt", "--vector", "q.txt", "--output", "x.txt"]
    pipes = {"stdin": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(command(2, *words), text=True, **pipes) as job:
        # Opening waits for rank 0, which by then has met the other rank.
        with open("m.txt", "w") as pipe:
            os.kill(last_rank(job), signal.SIGTERM)
            pipe.write("1")
        message = job.communicate(timeout=60)[1]
    assert job.returncode == 1 and message.count("interrupted before the solve began") == 1
    assert not Path("x.txt").exists()


def test_a_fault_on_one_rank_ends_all_with_one_message():
    Path("l.txt").write_text("0 0 0 9")
    done = launch(2, "solve", "--problem", "murty", "--size", 4, "--lower", "l.txt", "--upper", 5)
    assert done.returncode == 2 and done.stderr.count("upper bound 5 of x4") == 1
    Path("m.txt").write_text("1 0\n0 1e308\n")
    Path("q.txt").write_text("0 0")
    report, _ = on_ranks(2, "--matrix", "m.txt", "--vector", "q.txt", "--lower", 10)
    assert report["status"] == "not_finite" and "x2" in report["message"]
    assert on_ranks(3, *ENDLESS, "--time-limit", 0.2)[0]["status"] == "time_limit"


def test_a_signal_to_one_rank_stops_all_and_another_number_of_ranks_resumes():
    words = [
        "solve",
        *ENDLESS,
        "--time-limit",
        100,
        "--json",
        "--output",
        "x.txt",
        "--checkpoint",
        0.1,
    ]
    with subprocess.Popen(
        command(2, *words), stdout=subprocess.PIPE, stdin=subprocess.DEVNULL
    ) as job:
        deadline = time.time() + 60
        while not Path("x.txt").exists() and time.time() < deadline:
            time.sleep(0.05)
        assert len(read_values("x.txt")) == 200**2
        os.kill(last_rank(job), signal.SIGTERM)
        stopped = json.loads(job.communicate(timeout=60)[0])
    assert (stopped["status"], job.returncode) == ("interrupted", 1)
    resumed, _ = on_ranks(3, *ENDLESS[:4], "--start", "x.txt", "--max-iterations", 0)
    assert resumed["residual"] == pytest.approx(stopped["residual"], rel=1e-6)


def long_work(kind):
    if kind == "ksp":
        return ["--problem", "obstacle", "--method", "newton", "--", *ENDLESS_KSP.split()]
    if kind == "alone":
        return ["--problem", "kojima-shindo", "--tol", 0, "--method", "projection", *ENDLESS[6:]]
    # A random pattern fills its factors, and an indefinite matrix allows no iteration.
    n, random = 12000, np.random.default_rng(1)
    places = (np.repeat(np.arange(n), 4), random.integers(n, size=4 * n))
    half = sp.csr_matrix((random.normal(size=4 * n), places), shape=(n, n))
    sp.save_npz(
        "m.npz",
        (half + (kind == "symmetric") * half.T + sp.diags(20.0 * (-1) ** np.arange(n))).tocsr(),
    )
    np.save("q.npy", np.ones(n))
    return ["--matrix", "m.npz", "--vector", "q.npy", "--lower", "-inf", "--method", "newton"]


@pytest.mark.parametrize("kind", ["ksp", "symmetric", "unsymmetric"])
def test_the_time_limit_ends_a_linear_solve(kind):
    report, _ = on_ranks(2, "--time-limit", 0.5, *long_work(kind))
    assert report["status"] == "time_limit" and report["seconds"] < 1.5


@pytest.mark.parametrize("kind", ["ksp", "symmetric", "unsymmetric", "alone"])
def test_a_signal_to_one_rank_ends_long_work_on_all(kind):
    words = ["solve", "--json", "--time-limit", 100, "--output", "x.txt", "--checkpoint", 0]
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE}
    with subprocess.Popen(command(2, *words, *long_work(kind)), **pipes) as job:
        while not Path("x.txt").exists() and job.poll() is None:
            time.sleep(0.02)
        time.sleep(0.4)
        os.kill(last_rank(job), signal.SIGTERM)
        report = json.loads(job.communicate(timeout=110)[0])
    assert report["status"] == "interrupted" and report["seconds"] < 2


def test_each_kind_of_solver_solves_with_the_transpose():
    done = launch(2, program=PROGRAM.with_name("test-transposed"))
    assert done.returncode == 0, done.stderr
