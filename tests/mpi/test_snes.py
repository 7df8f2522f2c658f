"""The SNES type, from C++ (the manual's example) and from C (membrane.c)."""

import re

import pytest
from launching import PROGRAM, launch

TIGHT = "-snes_type lqp -snes_rtol 0 -snes_atol 1e-9"


def membrane(ranks, options):
    """The output, and for each solve its reason, steps, linear steps and recomputed residual."""
    done = launch(ranks, *options.split(), program=PROGRAM.with_name("test-membrane"))
    assert done.returncode == 0, done.stdout + done.stderr
    lines = re.findall(r"^result (\S+) (\d+) (\d+) (\S+)$", done.stdout, re.M)
    return done.stdout, [(reason, int(k), int(n), float(r)) for reason, k, n, r in lines]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("-snes_rtol 1e-10", "CONVERGED_FNORM_RELATIVE"),
        ("-snes_rtol 0 -snes_atol 1e-8 -ksp_type cg", "CONVERGED_FNORM_ABS"),
        ("-snes_rtol 0 -snes_atol 1e-7 -snes_mf", "CONVERGED_FNORM_ABS"),
        ("-snes_max_it 2", "DIVERGED_MAX_IT iterations 2"),
    ],
)
def test_the_example(options, reason):
    words = ["-snes_type", "lqp", "-snes_monitor", "-snes_converged_reason", *options.split()]
    done = launch(2, *words, program=PROGRAM.with_name("example-petsc"))
    assert done.returncode == 0 and reason in done.stdout, done.stdout + done.stderr
    assert "0 SNES Function norm" in done.stdout and "Solved." in done.stdout
    assert (float(done.stdout.split()[-1]) < 1e-7) == reason.startswith("CONVERGED")


@pytest.mark.parametrize(
    ("ranks", "options"),
    [
        (1, ""),
        (3, "-snes_max_it 50"),
        (2, "-wind 200 -snes_max_it 50"),
        (2, "-no_jacobian"),
        (2, "-snes_mf_operator"),
        (2, "-dm_mat_type baij"),
        (2, "-snes_grid_sequence 1"),
        (2, "-pc_type lqp -wind 200"),
        (2, "-snes_lqp_method interior"),
        (2, f"-dll_append {PROGRAM.with_name('liblqpsnes.so')}"),
    ],
)
def test_a_program_in_c(ranks, options):
    _, [(reason, _, _, residual)] = membrane(ranks, f"{TIGHT} {options}")
    assert reason == "CONVERGED_FNORM_ABS" and residual <= 1e-9


def test_monitors_and_counts_agree_with_the_users_ksp():
    options = "-snes_monitor -pc_type jacobi -ksp_type bcgs -ksp_converged_reason -snes_view"
    output, [(_, steps, linear_steps, residual)] = membrane(2, f"{TIGHT} {options}")
    monitored = re.findall(r"(\d+) SNES Function norm", output)
    assert monitored == [str(k) for k in range(steps + 1)] and residual <= 1e-9
    assert sum(map(int, re.findall(r"Linear solve .* iterations (\d+)", output))) == linear_steps
    assert linear_steps > 0 and "type: jacobi" in output and "type: bcgs" in output


def test_the_vi_monitor_ends_with_the_bounds_that_petscs_own_type_finds():
    ours, theirs = (
        re.findall(r"Active lower constraints (\S+) upper constraints (\S+)", output)[-1]
        for kind in ("lqp", "vinewtonrsls")
        for output, _ in [membrane(2, f"-snes_type {kind} -snes_rtol 1e-10 -snes_vi_monitor")]
    )
    assert ours == theirs and "0/0" not in ours


def test_a_snes_solves_again_and_changes_its_type():
    _, solves = membrane(2, f"{TIGHT} -again")
    assert len(solves) == 3
    assert all(reason.startswith("CONVERGED") and r <= 1e-8 for reason, _, _, r in solves)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("-poison", "DIVERGED_FNORM_NAN"),
        ("-undefined", "DIVERGED_FUNCTION_DOMAIN"),
        ("-snes_max_funcs 3", "DIVERGED_FUNCTION_COUNT"),
    ],
)
def test_failures_have_petscs_reasons(options, reason):
    assert membrane(3, f"{TIGHT} {options}")[1][0][0] == reason
