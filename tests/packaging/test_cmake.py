import json
import shutil
import subprocess
from pathlib import Path

import pytest
from running import LQP

ROOT = Path(__file__).parents[2]
BUILD = Path(LQP).parent


def run(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def build_consumer(folder, *flags):
    """Builds and runs it outside the checkout, and returns its compile commands."""
    source = shutil.copytree(Path(__file__).parent / "consumer", folder / "consumer")
    run("cmake", "-S", source, "-B", folder / "build", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", *flags)
    run("cmake", "--build", folder / "build")
    run(folder / "build/consumer")
    return json.loads((folder / "build/compile_commands.json").read_text())


def test_an_installed_package_is_found(tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    flags = [f"-DCMAKE_PREFIX_PATH={tmp_path / 'prefix'}", "-DWITH_COMPILED=ON"]
    commands = "".join(entry["command"] for entry in build_consumer(tmp_path, *flags))
    assert all(str(ROOT / folder) not in commands for folder in ("include", "policies", "src"))
    run(tmp_path / "build/quick")
    assert run(tmp_path / "prefix/bin/lqp", "solve", "--problem", "josephy").startswith("solved")


def test_the_installed_library_for_pathsolver_works_wherever_it_is_moved(tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    (library,) = (tmp_path / "prefix").rename(tmp_path / "moved").rglob("liblqp-path.so")
    assert f"{library.parent}/liblqp-c.so" in run("ldd", library)
    exported = run("nm", "--dynamic", "--defined-only", library).split()[2::3]
    assert len(exported) == 18, exported
    flags = [f"-I{ROOT}/src", library, f"-Wl,-rpath,{library.parent}", "-pthread", "-lm"]
    run("cc", ROOT / "tests/c/path.c", "-o", tmp_path / "client", *flags)
    run(tmp_path / "client")


@pytest.mark.skipif(not (BUILD / "lqp-mpi").exists(), reason="PETSc is absent")
def test_a_program_in_c_links_to_the_installed_snes_type(tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path, "--component", "petsc")
    (library,) = tmp_path.rglob("liblqpsnes.so")
    flags = [f"-I{tmp_path}/include", f"-L{library.parent}", f"-Wl,-rpath,{library.parent}"]
    flags += ["-llqpsnes", "-lm", *run("pkg-config", "--cflags", "--libs", "PETSc").split()]
    run("mpicc", ROOT / "tests/mpi/membrane.c", "-o", tmp_path / "membrane", *flags)
    assert "result CONVERGED" in run(tmp_path / "membrane", "-snes_type", "lqp")
    assert run(tmp_path / "bin/lqp-mpi", "--version").startswith("lqp-mpi")


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_fetch_content_builds_nothing_of_ours_and_forces_no_flag(tmp_path):
    tag = run("git", "-C", ROOT, "rev-parse", "HEAD").strip()
    (command,) = build_consumer(tmp_path, f"-DLQP_URL=file://{ROOT}", f"-DLQP_TAG={tag}")
    assert not [w for w in command["command"].split() if w[:2] in ("-W", "-O", "-m", "-f")]


def test_cpack_makes_a_deb_and_a_tarball(tmp_path):
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    for listing in (
        run("dpkg", "-c", *tmp_path.glob("*.deb")),
        run("tar", "tf", *tmp_path.glob("*.tar.gz")),
    ):
        assert "bin/lqp\n" in listing and "include/lqp/lqp.hpp" in listing
