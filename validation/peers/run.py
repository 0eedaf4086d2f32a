"""Times fairq beside LINE, Cimba and Ciw, and replays a pool against Ciw. See README.md."""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from table import Tool, lines
from timing import Measurement

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
REQUIREMENTS = HERE / "requirements.txt"

FAIRQ = Tool("fairq", "fairq_cli")
PEERS = [
    Tool("Cimba", "cimba_run"),
    Tool("LINE", "line_ldes"),
    Tool("Ciw", "ciw_nodes", weighted=False),
]
# An idle pool of BLAS threads would count as CPU time.
ENVIRONMENT = {"LINE_CLI_DOWNLOAD": "0", "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("fairq", nargs="?", type=Path, help="a fairq binary (default: build the release one)")
    add("--seconds", type=float, default=7, help="CPU time for each tool and queue (default: 7)")
    add("--venv", type=Path, default=ROOT / "target/peers", help="(default: target/peers)")
    arguments = parser.parse_args()
    if not 0 < arguments.seconds < math.inf:
        parser.error("--seconds must be a positive number")
    if arguments.fairq and not (arguments.fairq.is_file() and os.access(arguments.fairq, os.X_OK)):
        parser.error(f"{arguments.fairq} is not a program: give the path of a fairq binary")
    return arguments


def build_fairq() -> Path:
    build = ["cargo", "build", "--release", "--locked", "--bin", "fairq", "--target-dir", "target"]
    subprocess.run(build, cwd=ROOT, check=True)
    return ROOT / "target/release/fairq"


def install_peers(folder: Path) -> Path:
    """The Python of a virtual environment in `folder` that has the peers."""
    if not (folder / "bin/pip").exists():
        venv.create(folder, with_pip=True)
    python = folder / "bin/python"
    install = ["install", "--quiet", "--disable-pip-version-check", "-r", str(REQUIREMENTS)]
    subprocess.run([str(python), "-m", "pip", *install], check=True)
    return python


def drive(tool: Tool, python: Path, fairq: Path, seconds: float) -> list[Measurement] | None:
    """In a process of its own. `None` if it fails, which it explains on standard error."""
    print(f"timing {tool.name}", file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "measurements"
        command = [str(part) for part in (python, HERE / "drive.py", tool.driver, seconds, file)]
        environment = os.environ | ENVIRONMENT | {"FAIRQ": str(fairq)}
        if subprocess.run(command, env=environment, stdout=sys.stderr, check=False).returncode:
            print(f"{tool.name} could not run, for the reason above", file=sys.stderr)
            return None
        return [Measurement(*fields) for fields in json.loads(file.read_text())]


def main() -> int:
    arguments = parse_arguments()
    try:
        fairq = (arguments.fairq or build_fairq()).resolve()
        python = install_peers(arguments.venv.resolve())
    except (OSError, subprocess.CalledProcessError) as error:
        print(f"could not set up: {error}", file=sys.stderr)
        return 2
    measured = {}
    for tool in [FAIRQ, *PEERS]:
        if measurements := drive(tool, python, fairq, arguments.seconds):
            measured[tool] = measurements
        elif tool == FAIRQ:
            return 2
    pins = [pin for pin in REQUIREMENTS.read_text().splitlines() if not pin.startswith("#")]
    print(", ".join(pins), end="\n\n")
    table = lines(measured, FAIRQ)
    print(*(line.text for line in table), sep="\n", end="\n\n", flush=True)
    differs = subprocess.run([python, HERE / "reneging.py", fairq], check=False).returncode != 0
    return int(differs or len(measured) <= len(PEERS) or any(line.is_wrong for line in table))


if __name__ == "__main__":
    sys.exit(main())
