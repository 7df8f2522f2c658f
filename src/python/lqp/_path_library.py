from pathlib import Path

from . import _native


def path_library() -> str:
    """The file of liblqp-path. Put it in the environment variable PATH_JL_LOCATION, and JuMP,
    MPSGE.jl and ParametricMCPs.jl solve with lqp."""
    # An editable install keeps what is compiled apart from the sources.
    return str(Path(_native.__file__).with_name("_lib") / "liblqp-path.so")
