"""What a modeller sees of a solve: options, the log, failures and marginals."""

import os
import re
from pathlib import Path

import pyomo.environ as pe
import pytest
from pyomo.mpec import Complementarity, complements
from running import LQP, lqp, solve
from test_ampl import equations, kojima_shindo, model_of, written


@pytest.fixture
def run(tmp_path):
    def run_with(*options, model=None, **environment):
        written(model or model_of(kojima_shindo, [100] * 4), tmp_path / "m.nl")
        done = lqp("m", "-AMPL", *options, env={**os.environ, **environment}, cwd=tmp_path)
        if done.returncode == 0:
            done.code = int((tmp_path / "m.sol").read_text().split()[-1])
        return done

    return run_with


def logged_iterations(log):
    return [int(number) for number in re.findall(r"^ +(\d+) +\d+ +\S+e[-+]\d+", log, re.M)]


def test_options_without_a_meaning_are_listed_in_one_line(run):
    done = run("crash_method=none", "NMS=no", "version", path_options="sideineq 0 nms yes")
    assert done.code == 0
    [line] = [line for line in done.stdout.splitlines() if "ignored" in line]
    assert line.endswith(": sideineq, nms, crash_method")


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ("cumulative_iteration_limit=1 major_iteration_limit=999", 400),
        ("cumulative_iteration_limit=999 major_iteration_limit=1", 400),
        ("cumulative_iteration_limit=999 wantsol=1", 0),
        ("maj_ite_lim=0 con_tol=1e9", 0),
        ("maxit=0 rtol=1e9", 0),
        ("maxit=0 rtol=1e-9", 400),
        ("maxit=1 mu=0.05", 400),
        ("time_limit=0", 401),
    ],
)
def test_limits_and_tolerances(run, options, code):
    assert run(*options.split()).code == code


def test_the_last_setting_counts(run, tmp_path):
    (tmp_path / "my path.opt").write_text("* limits\r\n\nmajor_iteration_limit 1; # few\r\nnms no")
    assert run(path_options="maxit=1").code == 400
    assert run(path_options="maxit=1", lqp_options="maxit=999").code == 0
    assert run("maxit=999", "optfile=my path.opt").code == 400
    assert run(path_options="optfile='my path.opt'").code == 400
    assert run("major_iteration_limit=999", path_options='optfile="my path.opt"').code == 0


@pytest.mark.parametrize(
    ("option", "file", "complaint"),
    [
        ("crash_metod=none", "", "the command line: there is no option 'crash_metod'"),
        ("output=maybe", "", "output needs yes or no, not 'maybe'"),
        ("convergence_tolerance=small", "", "convergence_tolerance needs a number"),
        ("output", "", "'output' is left over"),
        ("logfile=absent/log", "", "absent/log: cannot write the log file"),
        ("optfile=absent", "", "absent: cannot read the option file"),
        ("optfile=.", "", ".: cannot read the option file"),
        ("optfile=o", "nms no\ncolour red", "o:2: there is no option 'colour'"),
        ("optfile=o", "optfile o", "o:1: an option file cannot name another"),
        ("optfile=o", "logfile 'log", "o:1: a quote is not closed"),
    ],
)
def test_a_bad_option_names_cause_and_place(run, tmp_path, option, file, complaint):
    (tmp_path / "o").write_text(file)
    done = run(option)
    assert done.returncode == 2 and complaint in done.stderr


def test_output_options(run, tmp_path):
    assert len(run("output=no", "logfile=log").stdout.splitlines()) == 1
    assert logged_iterations((tmp_path / "log").read_text())[:2] == [0, 1]
    assert run("outlev=0", "wantsol=8").stdout == ""
    assert logged_iterations(run("output_major_iterations=no").stdout) == []
    assert logged_iterations(run("output_major_iterations_frequency=2").stdout)[:2] == [0, 2]
    listed = run("wantsol=6", "output_options=yes").stdout
    assert "x[0] = " in listed and "pairs[0].c.dual = " in listed and "Option wantsol 6" in listed


def test_the_log_names_the_worst_equation_under_tee(capfd):
    model = model_of(lambda x: [x[0] ** 3 - 2, x[1] ** 3 - 28, x[2] + 99], [1, 1, 0])
    pe.SolverFactory("path", executable=LQP).solve(model, tee=True, symbolic_solver_labels=True)
    log = capfd.readouterr().out
    assert re.search(r"^ +0 +\d+ +2.70e\+01  pairs\[1].bc$", log, re.M)
    assert "Suspect" not in log


def test_a_long_log_is_thinned_out(run):
    slow = model_of(lambda x: [1e-4 * (x[0] - 1), x[1] - 1, 9 * x[2] - x[1]], [9, 9, 9])
    log = run("method=bnouhachem2012", "maxit=400", "tol=0", model=slow).stdout
    assert logged_iterations(log) == [*range(20), *range(20, 200, 10), 200, 300, 400]


def test_what_is_suspect_comes_before_the_iterations(run):
    def rows(x):
        return [x[0] ** 2 - 1, pe.log(x[1]), pe.sqrt(x[2]) - 1, 1e9 * x[3] - 1, 1e-9 * x[4] - 1]

    log = run(model=model_of(rows, [0] * 5)).stdout.split("worst equation")[0]
    for line in (
        "pairs[1].bc is undefined at x[1] = 0, where it needs log(0)",
        "undefined derivatives in: pairs[2].bc",
        "no variable moves: pairs[0].bc",
        "move no equation: x[0]",
        "rows with a large derivative: pairs[3].bc (1e+09)",
        "columns with only small derivatives: x[4] (1e-09)",
    ):
        assert line + "\n" in log


@pytest.mark.parametrize("defined", [False, True])
@pytest.mark.parametrize(
    ("row", "operation"),
    [
        (lambda x: pe.log(x - 5), "log(-4)"),
        (lambda x: (x - 5) ** 0.5, "(-4"),
        (lambda x: 2 / (pe.floor(x / 9)), "2/0"),
    ],
)
def test_a_failure_says_what_is_undefined_and_where(row, operation, defined, tmp_path):
    model = pe.ConcreteModel()
    model.x = pe.Var(bounds=(0, 2), initialize=1)
    model.y = pe.Var()
    term = row(model.x)
    if defined:
        model.inner = pe.Expression(expr=term)
        model.outer = term = pe.Expression(expr=model.inner**2 + model.inner)
    model.bad = pe.Constraint(expr=term == 1)
    model.good = pe.Constraint(expr=model.y == 1)
    message = solve(written(model, tmp_path / "m.nl"))["message"]
    assert "bad is undefined at x = 1, where it needs" in message
    assert operation in message and "good" not in message


def test_a_failure_names_equations_and_variables(run):
    cut = run("maxit=0", model=equations(lambda x: [x[0] - 1, x[1] ** 2 - 9], None, [1, 2]))
    assert "Worst equations: rows[1] is off by 5 at x[1] = 2." in cut.stdout
    infeasible = run(model=model_of(lambda x: [x[0] - 1, -x[1] - 1], [0, 0]))
    assert "Equations that cannot hold: pairs[1].bc." in infeasible.stdout
    edge = run("maxit=200", model=equations(lambda x: [pe.sqrt(x[0]) + 1], None, [1]))
    assert "At the last: rows[0] is undefined at x[0] = -" in edge.stdout


def test_a_marginal_is_the_value_of_the_complementary_variable():
    model = model_of(lambda x: [x[0] ** 2 - 9, x[1] + 1], [1, 1])
    model.y, model.z = pe.Var(), pe.Var()
    model.plain = pe.Constraint(expr=model.y == model.x[0] + 1)
    model.below = Complementarity(expr=complements(model.z <= 0, model.z + 2 <= 0))
    model.dual = pe.Suffix(direction=pe.Suffix.IMPORT)
    pe.SolverFactory("path", executable=LQP).solve(model)
    pairs = model.pairs
    rows = [pairs[0].c, pairs[0].bc, pairs[1].c, model.below.c, model.plain]
    assert [model.dual[row] for row in rows] == pytest.approx([3, 3, 0, -2, 0], abs=1e-6)


@pytest.mark.parametrize("name", ["economy", "modelling"])
def test_the_manual_prints_what_it_shows(name, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(LQP).parent), prepend=os.pathsep)
    page = (Path(__file__).parents[2] / f"docs/{name}.md").read_text()

    def fenced(language):
        return "".join(re.findall(rf"^```{language}\n(.*?)^```", page, re.S | re.M))

    exec(fenced("python"), {})
    assert capsys.readouterr().out == fenced("text")
