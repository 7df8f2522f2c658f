"""A solve that is stopped leaves nothing behind, and one that lacks memory does not take it."""

import os
import subprocess
import sys

import pytest

PRELUDE = """
import os, resource, signal, threading
import numpy as np, scipy.sparse as sp, lqp

def cube(side, drift=0):
    line = sp.diags([-1 - drift, 2 + drift, -1], [-1, 0, 1], (side, side))
    return sp.kronsum(sp.kronsum(line, line), line).tocsr()

def solve(m, **more):
    q, options = np.cos(np.arange(m.shape[0])), {"linear": "sparse-direct"}
    return lqp.solve_lcp(m, q, method="interior", options=options, **more)

def threads():
    return len(os.listdir("/proc/self/task"))
"""


def run(code):
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = ["env", "--default-signal=INT", sys.executable, "-c", PRELUDE + code]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, env=environment)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("drift", [0, 0.5])
def test_no_thread_outlives_a_stopped_solve_and_a_child_can_solve(drift):
    run(f"""
large = cube(56, {drift})
assert solve(large, time_limit=2).status == "time_limit"
assert threads() == 1
timer = threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT))
timer.start()
try:
    solve(large)
except KeyboardInterrupt as stop:
    assert stop.result.status == "interrupted"
else:
    assert False
timer.join()
if (child := os.fork()) == 0:
    os._exit(0 if solve(cube(16, {drift})).success else 1)
assert os.waitpid(child, 0)[1] == 0
assert solve(cube(16, {drift})).success
""")


@pytest.mark.parametrize("symmetric", [True, False])
def test_factors_that_do_not_fit_are_not_begun(symmetric):
    run(f"""
n = 30000
random = np.random.default_rng(0)
links = sp.coo_matrix((np.ones(3 * n), random.integers(n, size=(2, 3 * n))), (n, n)).tocsr()
links = links + (1 if {symmetric} else 0.5) * links.T
m = (sp.diags(links.sum(1).A1 + 0.01) - links).tocsr()
held = int(open("/proc/self/statm").read().split()[0]) * os.sysconf("SC_PAGESIZE")
resource.setrlimit(resource.RLIMIT_AS, (held + 200_000_000, -1))
refused = solve(m, threads=1)
assert not refused.success and "memory" in refused.message, refused.message
assert lqp.solve_lcp(m, np.cos(np.arange(n)), method="interior", threads=1).success
""")
