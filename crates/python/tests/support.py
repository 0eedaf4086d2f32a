"""What the tests share."""

import json
import os
import subprocess
import sysconfig
from pathlib import Path

ROOT = Path(__file__).parents[3]
INSTALLED = Path(sysconfig.get_path("scripts"), "fairq")
# The command to compare with: cargo's own build, where the caller has one.
COMMAND = os.environ.get("FAIRQ_COMMAND", INSTALLED)


def command(*words, status=0):
    done = subprocess.run([COMMAND, *map(str, words)], capture_output=True, check=False)
    assert done.returncode == status, done.stderr.decode()
    return (done.stderr if status == 2 else done.stdout).decode()


def saved(scenario, name="scenario.json"):
    Path(name).write_text(json.dumps(scenario), encoding="utf-8")
    return name


def reports(folder):
    """The bytes of each file that a reader of `folder` would open."""
    found = (path for end in ("*.csv", "results.json", "*.html") for path in Path(folder).glob(end))
    paths = [*found, *Path(folder).glob("plots/*.svg")]
    assert Path(folder, "report.html") in paths
    return {path.name: path.read_bytes() for path in paths}
