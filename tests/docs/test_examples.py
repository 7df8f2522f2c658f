"""Runs the examples of the manual. Set-up and benchmark commands are fenced as `console`."""

import os
import re
import subprocess
from pathlib import Path

import pytest
from running import LQP

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.S | re.M)


def squeezed(code):
    return "".join(code.split())


@each_page
def test_shell_examples_run(page, tmp_path):
    path = f"{Path(LQP).parent}{os.pathsep}{os.environ['PATH']}"
    for block in blocks(page, "sh"):
        if "lqp-mpi" in block and not Path(LQP).with_name("lqp-mpi").exists():
            pytest.skip("PETSc is missing")
        command = ["bash", "-euo", "pipefail", "-c", block]
        environment = {**os.environ, "PATH": path}
        subprocess.run(command, cwd=tmp_path, env=environment, check=True, timeout=300)


@each_page
def test_cpp_examples_come_from_programs_that_are_built_and_run(page):
    programs = [squeezed(path.read_text()) for path in (ROOT / "docs/examples").glob("*.cpp")]
    for block in blocks(page, "cpp"):
        assert any(squeezed(block) in program for program in programs), block


@each_page
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.S)
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", prose):
        assert (page.parent / target).exists(), target
