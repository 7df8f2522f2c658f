"""The SNES type, from C++ (the manual's example) and from C (membrane.c)."""

import re

import pytest
from launching import ENDLESS_KSP, PROGRAM, launch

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
        # PETSc 3.25 renamed this one.
        ("-poison", "DIVERGED_FNORM_NAN|DIVERGED_FUNCTION_NANORINF"),
        ("-undefined", "DIVERGED_FUNCTION_DOMAIN"),
        ("-no_derivative -snes_check_jacobian_domain_error", "DIVERGED_JACOBIAN_DOMAIN"),
        ("-snes_max_funcs 3", "DIVERGED_FUNCTION_COUNT"),
    ],
)
def test_failures_have_petscs_reasons(options, reason):
    assert re.fullmatch(reason, membrane(3, f"{TIGHT} {options}")[1][0][0])


@pytest.mark.parametrize(
    "options", ["", "-snes_lqp_method newton -snes_stol 1e-30 -pc_type jacobi"]
)
def test_ghosted_vectors_and_tolerances_that_come_before_the_type(options):
    output, [(reason, _, _, r)] = membrane(2, f"-snes_type lqp -ghosted -snes_view {options}")
    assert reason == "CONVERGED_FNORM_ABS" and r <= 1e-13
    assert f"solution={1e-30 if options else 0:g}" in output


def test_coloured_differences_take_the_steps_of_the_true_jacobian():
    options = "-snes_type lqp -snes_lqp_method newton -snes_max_it 1"
    exact, coloured = (membrane(2, options + more)[1][0][3] for more in ("", " -snes_fd_color"))
    assert coloured == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize("halt", ["-snes_lqp_time_limit 0.2", "-interrupt"])
def test_a_limit_ends_a_linear_solve_that_would_never_end(halt):
    options = f"{TIGHT} -snes_lqp_method newton {ENDLESS_KSP} -ksp_error_if_not_converged {halt}"
    _, [(reason, steps, linear_steps, _)] = membrane(2, options)
    assert (reason, steps) == ("DIVERGED_MAX_IT", 0)
    assert halt != "-interrupt" or 100 <= linear_steps <= 120


def failures(output):
    return [int(count) for count in re.findall(r"^failures (\d+)$", output, re.M)]


@pytest.mark.parametrize(
    ("options", "count"),
    [
        ("-ksp_max_it 1", 1),
        ("-ksp_max_it 2 -pc_type none", 1),
        ("-ksp_max_it 2 -pc_type none -snes_max_linear_solve_fail 3", 3),
        ("-ksp_type richardson -ksp_richardson_scale 9 -pc_type none", 1),
        ("-ksp_type richardson -ksp_richardson_scale 1e-12 -pc_type none", 1),
        ("-singular 4 -pc_type lu", 1),
    ],
)
def test_failed_linear_solves_end_the_solve_as_in_petscs_own_type(options, count):
    for kind in ("lqp", "vinewtonrsls"):
        output, [(reason, *_)] = membrane(2, f"-snes_type {kind} {options}")
        assert (reason, failures(output)) == ("DIVERGED_LINEAR_SOLVE", [count]), kind


def test_failures_below_the_limit_are_counted_anew_for_each_solve():
    options = "-ksp_max_it 20 -ksp_rtol 1e-9 -pc_type jacobi -snes_max_linear_solve_fail 9999"
    output, solves = membrane(2, f"{TIGHT} {options} -again -ksp_converged_reason")
    shown = [part.count("did not converge") for part in output.split("\nresult")[:2]]
    assert failures(output)[:2] == shown and min(shown) > 0
    assert solves[0][0] == solves[1][0] == "CONVERGED_FNORM_ABS"


def test_a_solver_of_our_choice_may_fail_unless_a_limit_is_given():
    for options, expected in [
        ("", "CONVERGED_FNORM_ABS"),
        ("-snes_max_linear_solve_fail 1", "DIVERGED_LINEAR_SOLVE"),
        ("-snes_lqp_method penalty", "DIVERGED_LINEAR_SOLVE"),
    ]:
        output, [(reason, *_)] = membrane(2, f"{TIGHT} -spoilt 4 {options}")
        assert reason == expected and failures(output)[0] > 0, options


def watched(options):
    """The reason, the steps, the calls of the checks, the longest step and the last update."""
    output, [(reason, steps, _, residual)] = membrane(2, f"{TIGHT} -watch {options}")
    calls, longest, mismatch, last = map(float, output.split("watch")[-1].split())
    assert mismatch == 0 and (residual <= 1e-9) == reason.startswith("CONVERGED")
    return reason, steps, calls, longest, last


@pytest.mark.parametrize("options", ["", "-snes_max_it 2", "-no_jacobian"])
def test_the_update_is_the_last_step(options):
    *_, longest, last = watched(options)
    assert 0 < last <= longest


@pytest.mark.parametrize(
    "check",
    [
        "-precheck",
        "-postcheck",
        "-by_direction -postcheck",
        "-snes_mf -precheck",
        "-snes_lqp_method interior -precheck",
    ],
)
def test_a_check_of_the_line_search_changes_the_steps(check):
    reason, steps, calls, longest, _ = watched(f"{check} 0.02")
    assert reason == "CONVERGED_FNORM_ABS" and calls == steps < 50
    assert longest == pytest.approx(0.02)


def test_a_check_that_changes_nothing_leaves_the_solve_alone():
    reason, steps, _, *lengths = watched("-snes_max_it 50")
    assert watched("-snes_max_it 50 -precheck 9") == (reason, steps, steps, *lengths)


def test_the_limit_counts_steps_that_a_check_has_changed():
    assert watched("-precheck 1e-3 -snes_max_it 5")[:3] == ("DIVERGED_MAX_IT", 5, 5)
