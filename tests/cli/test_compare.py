import csv
import json
from xml.etree import ElementTree

import pytest
from running import lqp, solve

GAME = ["--problems", "matrix-game:6", "--seeds", "2", "--max-iterations", "5000"]


def test_counts_agree_with_solve_and_failures_show(tmp_path):
    plot = tmp_path / "f.svg"
    done = lqp("compare", "--methods", "tseng2000,projection", *GAME, "--json", "--plot", plot)
    good, bad = json.loads(done.stdout)["results"]
    alone = solve("--problem", "matrix-game", "--size", 6, "--seed", 2, "--method", "tseng2000")
    assert good["runs"][1]["evaluations"] == alone["evaluations"]
    assert (good["solved"], bad["solved"], bad["evaluations"]) == (2, 0, None)
    words = "".join(ElementTree.parse(plot).getroot().itertext())
    assert "tseng2000" in words and "Performance profile" in words
    assert "nan" not in plot.read_text() and "inf" not in plot.read_text()


def test_sweeps_multiply():
    sweeps = ["--sweep", "gamma=1,1.5", "--sweep", "kernel=quadratic,log-quadratic"]
    done = lqp("compare", "--methods", "xu2006:rho=0.2", *GAME, *sweeps, "--format", "csv")
    rows = list(csv.DictReader(done.stdout.splitlines()))
    assert rows[1]["method"] == "xu2006:rho=0.2 kernel=quadratic gamma=1.5"
    assert len({row["evaluations"] for row in rows}) == 4


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--sweep", "nu=1"], "'nu'"),
        (["--sweep", "eta=0.5,2"], "eta = 2"),
        (["--sweep", "kernel=quadratic"], "has no kernel"),
        (["--plot", "f.png"], "SVG"),
    ],
)
def test_bad_requests(flags, cause):
    done = lqp("compare", "--methods", "tseng2000", *GAME, *flags)
    assert done.returncode == 2 and cause in done.stderr
