import json
import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from running import DATA, LQP, read_values, solve

PROGRAM = Path(LQP).with_name("lqp-mpi")
ENDLESS = ["--problem", "obstacle", "--size", 200, "--method", "he2006", "--max-iterations", 1e15]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(ranks, *words, program=PROGRAM):
    flags = ["--quiet", "--oversubscribe", "--allow-run-as-root", "--mca", "btl", "self,vader"]
    flags += ["--mca", "pml", "ob1", "--mca", "mpi_yield_when_idle", "1", "-n", ranks]
    return list(map(str, ["mpiexec", *flags, program, *words]))


def launch(ranks, *words, **options):
    return subprocess.run(
        command(ranks, *words, **options),
        capture_output=True,
        text=True,
        timeout=120,
        stdin=subprocess.DEVNULL,
    )


def on_ranks(ranks, *words):
    done = launch(ranks, "solve", "--json", "--output", "ranks.txt", *words)
    assert done.returncode in (0, 1), done.stderr
    return json.loads(done.stdout), np.array(read_values("ranks.txt"))


def serial(*words):
    return solve(*words, "--output", "serial.txt"), np.array(read_values("serial.txt"))


def save_petsc(path, array):
    if array.ndim == 1:
        parts = [np.array([1211214, array.size], ">i4"), array.astype(">f8")]
    else:
        m = sp.csr_array(array)
        integers = np.r_[1211216, m.shape, m.nnz, np.diff(m.indptr), m.indices]
        parts = [integers.astype(">i4"), m.data.astype(">f8")]
    Path(path).write_bytes(b"".join(part.tobytes() for part in parts))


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
        children = Path(f"/proc/{job.pid}/task/{job.pid}/children").read_text().split()
        os.kill(int(children[-1]), signal.SIGTERM)
        stopped = json.loads(job.communicate(timeout=60)[0])
    assert (stopped["status"], job.returncode) == ("interrupted", 1)
    resumed, _ = on_ranks(3, *ENDLESS[:4], "--start", "x.txt", "--max-iterations", 0)
    assert resumed["residual"] == pytest.approx(stopped["residual"], rel=1e-6)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("-snes_rtol 1e-10", "CONVERGED_FNORM_RELATIVE"),
        ("-snes_rtol 0 -snes_atol 1e-8 -ksp_type cg", "CONVERGED_FNORM_ABS"),
        ("-snes_rtol 0 -snes_atol 1e-7 -snes_mf", "CONVERGED_FNORM_ABS"),
        ("-snes_max_it 2", "DIVERGED_MAX_IT iterations 2"),
    ],
)
def test_the_snes_type(options, reason):
    words = ["-snes_type", "lqp", "-snes_monitor", "-snes_converged_reason", *options.split()]
    done = launch(2, *words, program=PROGRAM.with_name("example-petsc"))
    assert done.returncode == 0 and reason in done.stdout, done.stdout + done.stderr
    assert "0 SNES Function norm" in done.stdout and "Solved." in done.stdout
    assert (float(done.stdout.split()[-1]) < 1e-7) == reason.startswith("CONVERGED")
