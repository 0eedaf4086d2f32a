"""Times one tool at every load, inside the virtual environment: `drive.py DRIVER SECONDS FILE`."""

import importlib
import json
import sys
from pathlib import Path

from scenario import LOADS, classes_at
from timing import measure

if __name__ == "__main__":
    driver, seconds, file = sys.argv[1:]
    simulate = importlib.import_module(f"drivers.{driver}").simulate
    measurements = [measure(simulate, classes_at(load), float(seconds)) for load in LOADS]
    Path(file).write_text(json.dumps(measurements))
