"""PATH's options, through the AMPL command."""

import re
from pathlib import Path

import pytest
from running import lqp
from test_ampl import kojima_shindo, model_of, written

ROOT = Path(__file__).parents[2]
CLEAN = "convergence_tolerance 1e-9\nnms no\ncumulative_iteration_limit 0\n"


def chain(x):
    n = len(x)
    return [2 * x[i] - 1.2 * x[(i - 1) % n] - 0.7 * x[(i + 1) % n] + i % 7 - 3.5 for i in range(n)]


@pytest.fixture
def run(tmp_path):
    def run_with(*options, function=kojima_shindo, start=(100,) * 4, file=None):
        written(model_of(function, start), tmp_path / "m.nl")
        if file is not None:
            (tmp_path / "path.opt").write_bytes(file)
            options = (*options, "optfile=path.opt")
        done = lqp("m", "-AMPL", *options, cwd=tmp_path)
        if done.returncode == 0:
            done.code = int((tmp_path / "m.sol").read_text().split()[-1])
        return done

    return run_with


@pytest.mark.parametrize("method", ["auto", "newton"])
@pytest.mark.parametrize("option", ["major_iteration_limit", "cumulative_iteration_limit"])
def test_an_lcp_is_one_linearisation(run, option, method):
    assert run(f"{option}=1", f"method={method}", function=chain, start=[0] * 500).code == 0


@pytest.mark.parametrize("option", ["major_iteration_limit", "cumulative_iteration_limit"])
def test_a_limit_that_is_reached_is_named(run, option):
    done = run(f"{option}=1")
    assert done.code == 400 and f"{option} of 1 was reached" in done.stdout
    assert run(f"{option}=50").code == 0


def test_a_benchmark_is_checked(run):
    assert run("cumulative_iteration_limit=0", start=[1, 0, 3, 0]).code == 0
    assert run("cumulative_iteration_limit=0", start=[1, 0, 3 + 1e-9, 0]).code == 0
    assert run("cumulative_iteration_limit=0", start=[1, 0, 3 + 1e-5, 0]).code == 400
    done = run("cumulative_iteration_limit=0", "wantsol=2", start=[1, 0, 3.5, 0])
    assert done.code == 400 and "residual 1 " in done.stdout and "x[2] = 3.5\n" in done.stdout


def test_the_last_name_for_the_tolerance_counts(run):
    assert run("maxit=0", "tol=1e-9", "con_tol=1e9").code == 0
    assert run("maxit=0", "con_tol=1e9", "tol=1e-9").code == 400


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "\ufeff" + CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ";\n\n").replace(" ", "\t"),
        CLEAN.replace("\n", " * don't\n  # 1 \"2\n"),
        CLEAN.replace(" ", "\u00a0"),
        CLEAN.replace(" ", " = ").replace("e-9", "d-9").upper().strip(),
    ],
)
def test_files_as_people_save_them(run, text):
    done = run(file=text.encode())
    assert done.code == 400 and "cumulative_iteration_limit is 0" in done.stdout
    assert re.search(r"ignored.*: nms$", done.stdout, re.M)


@pytest.mark.parametrize(
    ("file", "complaint"),
    [
        (CLEAN.encode("utf-16"), "path.opt: the option file is UTF-16"),
        (b"\r\ncon_tol 1,5e-6\r\n", "path.opt:2: con_tol needs a number, not '1,5e-6'"),
        (b"maj_ite_lim 1.5", "path.opt:1: maj_ite_lim needs a whole number"),
        (b"major_iteration_limit\n5", "path.opt:1: the options need key=value pairs"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(run, file, complaint):
    done = run(file=file)
    assert done.returncode == 2 and complaint in done.stderr


def test_the_manual_lists_the_options_that_are_heeded():
    table = (ROOT / "src/path_options/table.hpp").read_text()
    page = (ROOT / "docs/path-options.md").read_text()
    heeded = re.findall(r'Entry\{"(\w+)"', table)
    assert heeded and heeded == re.findall(r"^\| `(\w+)` \|", page, re.M)
