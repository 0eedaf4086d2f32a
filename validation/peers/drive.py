"""Times one tool on every queue, inside the virtual environment: `drive.py DRIVER SECONDS FILE`."""

import importlib
import json
import sys
from pathlib import Path

from scenario import QUEUES
from timing import measure

if __name__ == "__main__":
    driver, seconds, file = sys.argv[1:]
    simulate = importlib.import_module(f"drivers.{driver}").simulate
    measurements = [measure(simulate, queue, float(seconds)) for queue in QUEUES]
    Path(file).write_text(json.dumps(measurements))
