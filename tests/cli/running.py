import json
import os
import subprocess
from pathlib import Path

LQP = os.environ["LQP_PROGRAM"]
DATA = Path(os.environ["LQP_DATA_DIR"])


def lqp(*words, **options):
    command = [LQP, *map(str, words)]
    return subprocess.run(
        command, capture_output=True, text=True, timeout=300, check=False, **options
    )


def solve(*words):
    done = lqp("solve", *words, "--json")
    assert done.returncode in (0, 1), done.stderr
    return json.loads(done.stdout)


def read_values(path):
    return [float(word) for word in Path(path).read_text().split()]
