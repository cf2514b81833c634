"""python -m tests.benchmark [SECTION ...]"""

import argparse
import json
import platform
from pathlib import Path

from . import columns, command, compat, hosts, report, scalar, scaling, tables, templates

DATA = Path(__file__).parent.parent / "data"
SECTIONS = {
    section.__name__: section
    for section in [
        *(hosts.common, hosts.rare, hosts.stores, hosts.new_text, hosts.emulator),
        *(scalar.scalar, scalar.mappings, scalar.errors, scalar.many_rules, scalar.busy),
        *(scalar.rules, hosts.assignments, templates.templates),
        *(scalar.native_peer, scalar.fallback, hosts.fallback_shapes),
        *(columns.columns, columns.threads, columns.few_rows, columns.levels),
        tables.tables,
        *(command.startup, command.command, compat.compat, scaling.scaling),
    ]
}


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmark")
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--other", action="store_true", help="use the second set of workloads")
    parser.add_argument("--report", metavar="FOLDER", help="update performance.md there")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(unknown)}")
    name = "other_workloads.json" if arguments.other else "workloads.json"
    workloads = json.loads((DATA / name).read_text())
    print(f"Python {platform.python_version()} on {platform.machine()}; columns: ours, theirs")
    results = []
    sections = [SECTIONS[name] for name in arguments.sections]
    for section in sections or SECTIONS.values():
        for result in section(workloads):
            print(result, flush=True)
            results.append(result)
    if arguments.report:
        report.write(results, Path(arguments.report))


main()
