import os
import subprocess
from pathlib import Path

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
MISSING = ["using Axis", "auto name", "`mu`", "operator()", "void predict(", "auto search("]
MISSING += ["void correct(", "`beta0`", "accepts(", "retry(", "next(", "same axis"]


def test_a_faulty_policy_gives_one_error_that_names_the_missing_part():
    command = [os.environ["CXX"], "-std=c++20", "-fsyntax-only", "-I/usr/include/eigen3"]
    command += [f"-I{ROOT}/include", f"-I{ROOT}/policies", "-xc++"]
    command += [HERE / "faulty_policies.cpp.in"]
    output = subprocess.run(command, capture_output=True, text=True, check=False).stderr
    errors = [line for line in output.splitlines() if "error:" in line]
    assert len(errors) == len(MISSING), output
    for part in MISSING:
        assert sum(part in error for error in errors) == 1, part
    assert len(output.splitlines()) <= 12 * len(MISSING)
