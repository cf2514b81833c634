"""python -m tests.benchmark [SECTION ...]"""

import argparse
import json
import platform
from pathlib import Path

from . import columns, command, compat, scalar, scaling

DATA = Path(__file__).parent.parent / "data"
SECTIONS = {
    section.__name__: section
    for section in [
        *(scalar.scalar, scalar.busy, scalar.shell, scalar.fallback),
        *(columns.columns, columns.threads, columns.few_rows, columns.levels),
        *(command.startup, command.command, compat.compat, scaling.scaling),
    ]
}


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmark")
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--other", action="store_true", help="use the second set of workloads")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(unknown)}")
    name = "other_workloads.json" if arguments.other else "workloads.json"
    workloads = json.loads((DATA / name).read_text())
    print(f"Python {platform.python_version()} on {platform.machine()}; columns: ours, theirs")
    for section in arguments.sections or SECTIONS:
        for result in SECTIONS[section](workloads):
            print(result, flush=True)


main()
