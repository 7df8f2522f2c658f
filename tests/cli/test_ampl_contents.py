"""What a .nl file may hold beside complementarity conditions, and what is refused."""

import os
import shutil
import subprocess
from math import inf

import pyomo.environ as pe
import pytest
from nl_writing import Row, write_nl
from running import lqp, read_values, solve
from test_ampl import model_of, solved, written

POSITIVE, FREE = (0, inf), (-inf, inf)
# Its solution is (1, 2).
PAIRS = [Row({0: 1}, -1, complements=0), Row({1: 1}, -2, complements=1)]
# x[0] * x[1] - 6
PRODUCT = [("o", 0), ("n", -6.0), ("o", 2), ("v", 0), ("v", 1)]

in_both_forms = pytest.mark.parametrize("binary", [False, True])


@pytest.fixture
def nl(tmp_path):
    def write(bounds=(POSITIVE, POSITIVE), rows=PAIRS, **parts):
        return write_nl(tmp_path / "m.nl", bounds, rows, **parts)

    return write


def solution(path, **options):
    done = lqp("solve", path, "--output", path.with_name("x.txt"), **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return pytest.approx(read_values(path.with_name("x.txt")), abs=1e-6)


def refusal(path):
    done = lqp(path, "-AMPL")
    assert done.returncode == 2 and not path.with_suffix(".sol").exists(), done.stdout
    return done.stderr


def suffix(name, kind, *values):
    return [("S", kind, len(values), name), *(("", k, value) for k, value in enumerate(values))]


@pytest.mark.parametrize("level", [1, 2])
def test_an_sos_constraint_of_pyomo_is_refused(level, tmp_path):
    model = model_of(lambda x: [x[i] - 1 for i in range(3)], [0] * 3)
    model.choice = pe.SOSConstraint(var=model.x, sos=level)
    message = refusal(written(model, tmp_path / "m.nl"))
    assert "SOS constraint" in message and "x[0]" in message


@in_both_forms
@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ({"first": suffix("sosno", 0, 0, 1)}, "x2 is in a special ordered set"),
        ({"last": suffix("sosno", 4, -0.25, -0.25)}, "x1 is in a special ordered set"),
        ({"first": suffix("sos", 0, 2, 2) + suffix("sosref", 4, 1.0, 2.0)}, "(suffix sos)"),
        (
            {"logical": 1, "last": [("L", 0), ("o", 24), ("v", 0), ("v", 1)]},
            "logical constraints, which lqp cannot keep: constraint 3",
        ),
        ({"discrete": [1, 0, 0, 0, 0]}, "integer variables, which lqp cannot solve for: x2"),
        ({"discrete": [0, 2, 0, 0, 0]}, "integer variables, which lqp cannot solve for: x1"),
        ({"discrete": [0, 0, 0, 1, 0]}, "counts of integer variables"),
        ({"functions": 1, "first": [("F", 0, 0, 1, "steam")]}, "imports the function 'steam'"),
        ({"gradient": 1, "last": [("G", 0, 1), ("", 0, 1.0)]}, "has an objective"),
    ],
)
def test_what_changes_the_model_is_refused(nl, parts, cause, binary):
    assert cause in refusal(nl(binary=binary, **parts))


@in_both_forms
@pytest.mark.parametrize(
    "parts",
    [
        {"first": suffix("scaling_factor", 4, 9.0, 0.1) + suffix("scaling_factor", 5, 2.0)},
        {"first": suffix("priority", 0, 3, 4) + suffix("sstatus", 1, 1, 3) + suffix("tag", 3, 1)},
        {"first": suffix("sosno", 0, 0, 0) + suffix("ref", 4, 1.0, 2.0)},
        {"last": [("d", 1), ("", 0, 5.0)]},
        {"network": [0, 2], "arcs": 2},
        {"gradient": 1, "last": [("G", 0, 1), ("", 0, 0.0)]},
    ],
)
def test_what_leaves_the_model_alone_is_taken(nl, parts, binary):
    assert solution(nl(binary=binary, **parts)) == [1, 2]


def test_harmless_suffixes_of_pyomo():
    model = model_of(lambda x: [x[0] - 1, x[1] - 2], [0, 0])
    for name in ("scaling_factor", "priority", "sstatus"):
        model.add_component(name, pe.Suffix(direction=pe.Suffix.EXPORT))
        model.component(name)[model.x[1]] = 4
    assert solved(model) == pytest.approx([1, 2])


def test_a_nonlinear_row_is_so_whatever_the_header_counts(nl):
    rows = [Row({0: 0, 1: 0}, complements=0, expression=PRODUCT), PAIRS[1]]
    assert solution(nl(rows=rows, nonlinear=0, network=[1, 0])) == [3, 2]


@pytest.mark.skipif(not shutil.which(os.environ.get("CXX", "c++")), reason="needs a compiler")
def test_an_imported_function_is_called(nl, tmp_path):
    (tmp_path / "cube.cpp").write_text("""
        #include <funcadd.h>
        static real cube(arglist* call) {
          const real x = call->ra[0];
          if (call->derivs) call->derivs[0] = 3 * x * x;
          return x * x * x;
        }
        extern "C" void funcadd(AmplExports* ae) { addfunc("cube", cube, 0, 1, nullptr); }
    """)
    folders = ["-I/usr/include/ampl-netlib-solvers"]
    folders += [f"-I{os.environ.get('CMAKE_PREFIX_PATH', '/usr')}/include/asl"]
    compiler = [os.environ.get("CXX", "c++"), "-shared", "-fPIC", *folders]
    subprocess.run([*compiler, "cube.cpp", "-o", "cube.so"], cwd=tmp_path, check=True)
    row = Row({0: 0}, complements=0, expression=[("o", 0), ("n", -8.0), ("f", 0, 1), ("v", 0)])
    path = nl([POSITIVE], [row], start={0: 1}, functions=1, first=[("F", 0, 0, 1, "cube")])
    assert solution(path, env={**os.environ, "AMPLFUNC": str(tmp_path / "cube.so")}) == [2]


@pytest.mark.parametrize(
    ("bounds", "rows", "known"),
    [
        ([POSITIVE, (3, 3)], [Row({0: 1, 1: -2}, complements=0)], [6, 3]),
        ([(3, 3), POSITIVE], [Row({0: 0, 1: 0}, complements=1, expression=PRODUCT)], [3, 2]),
        ([(3, 3), FREE, (1, 1)], [Row({0: -1, 1: 1, 2: -1})], [3, 4, 1]),
        ([(3, 3), POSITIVE], [Row({0: 1}, -9, complements=0), PAIRS[1]], [3, 2]),
        ([(3, 3), POSITIVE], [Row({0: 1}, -3), PAIRS[1]], [3, 2]),
        ([(3, 3), POSITIVE, (4, 4)], [Row({0: 1, 2: 1}, -7), PAIRS[1]], [3, 2, 4]),
        ([(3, 3)], [], [3]),
    ],
)
def test_fixed_variables(nl, bounds, rows, known):
    assert solution(nl(bounds, rows)) == known


def test_an_equality_of_fixed_variables_still_has_to_hold(nl):
    report = solve(nl([(3, 3), POSITIVE, (4, 4)], [Row({0: 1, 2: 1}, -8), PAIRS[1]]))
    assert report["status"] in ("stalled", "infeasible") and "constraint 1" in report["message"]


def test_a_fixed_variable_may_be_an_integer_or_in_the_objective(nl):
    parts = {"discrete": [0, 1, 0, 0, 0], "gradient": 1, "last": [("G", 0, 1), ("", 1, 1.0)]}
    rows = [Row({0: 1, 1: -2}, complements=0)]
    assert solution(nl([POSITIVE, (3, 3)], rows, **parts)) == [6, 3]
    assert "integer" in refusal(nl([POSITIVE, (2.5, 2.5)], rows, **parts))


def test_an_unused_variable_keeps_its_start_within_its_bounds(nl):
    assert solution(nl([POSITIVE, POSITIVE, FREE, (1, 5)], start={2: 7})) == [1, 2, 7, 1]
    assert "bound 1 of x3" in refusal(nl([POSITIVE, POSITIVE, (5, 1)]))


def test_a_variable_that_nothing_determines_is_refused(nl):
    path = nl([POSITIVE, FREE, (3, 3)], [Row({0: 1, 1: 1, 2: 1}, complements=0)])
    assert "1 equation is missing.\nNo equation defines x2.\n" in refusal(path)


def test_the_solution_file_holds_a_fixed_variable(nl):
    path = nl([(3, 3), POSITIVE], [Row({0: -2, 1: 1}, complements=1)])
    assert lqp(path, "-AMPL").returncode == 0
    *_, marginal, fixed, x, _, _, code = path.with_suffix(".sol").read_text().split()
    assert [float(word) for word in (marginal, fixed, x, code)] == pytest.approx([6, 3, 6, 0])


@pytest.mark.parametrize(
    ("bounds", "rows", "known"),
    [
        ([POSITIVE, (2, inf)], [PAIRS[0], Row({}, 5, complements=1)], [1, 2]),
        ([(0, 4), POSITIVE], [Row({}, -5, complements=0), PAIRS[1]], [4, 2]),
        ([(1, 4)], [Row({}, 5, complements=0)], [1]),
        ([(1, 4)], [Row({}, complements=0, expression=[("o", 43), ("n", 0.5)])], [4]),
    ],
)
@pytest.mark.parametrize("line_end", [b"\n", b"\r\n", b"\t# note\n"])
def test_a_constant_function(nl, bounds, rows, known, line_end):
    path = nl(bounds, rows)
    path.write_bytes(path.read_bytes().replace(b"\n", line_end))
    assert solution(path) == known


def test_a_constant_function_of_the_wrong_sign_is_infeasible(nl):
    path = nl([POSITIVE, (3, 3)], [Row({}, -1, complements=0)])
    assert solve(path)["status"] == "infeasible"


def test_damage_after_an_empty_row_keeps_its_line_number(nl):
    path = nl([POSITIVE], [Row({}, 1, complements=0)], last=[("Q", 1)])
    assert f"line {len(path.read_text().splitlines())} " in refusal(path)


def test_blank_lines_at_the_end(nl):
    path = nl()
    path.write_text(path.read_text() + "\n  \n")
    assert solution(path) == [1, 2]


def test_a_file_that_ends_before_its_bounds_is_refused(nl):
    path = nl([POSITIVE], [Row({}, 1, complements=0)])
    path.write_text(path.read_text().split("b\n")[0])
    assert "bounds of x1 are missing" in refusal(path)
