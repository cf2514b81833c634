"""Start-up time, and the command on a file of expressions."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from ..support import bash
from .timing import Result, race

LINES = 200_000


def _run(command, environment, **keywords):
    return subprocess.run(command, env=environment, check=True, capture_output=True, **keywords)


def _environment(folder):
    """With compiled modules cached, as they are in an installed package."""
    environment = os.environ | {"PYTHONPYCACHEPREFIX": folder, "SHARITH_BACKEND": "c"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    return environment


def startup(workloads):
    commands = {
        "python": [sys.executable, "-c", "pass"],
        "import": [sys.executable, "-c", "import sharith, sys; assert 'numpy' not in sys.modules"],
        "command": [str(Path(sys.executable).with_name("sharith")), "-v", "x=1", "x + 2"],
    }
    with tempfile.TemporaryDirectory() as folder:
        environment = _environment(folder)
        sides = {name: lambda c=command: _run(c, environment) for name, command in commands.items()}
        times = race(sides, rounds=20)
    for side, title, budget in [("import", "import sharith", 15), ("command", "Start-up", 30)]:
        figures = {"beyond Python's own": ((times[side] - times["python"]) / 1e6, budget)}
        yield Result(title, f"a budget of {budget} ms", 1, figures, "ms")


def command(workloads):
    loop = 'while IFS= read -r line; do echo $((line)); done < "$0"'
    figures = {}
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "lines"))
        for workload in workloads["scalar"]:
            Path(path).write_text("".join(f"({workload['expr']}) + {i}\n" for i in range(LINES)))
            environment = _environment(folder) | {k: str(v) for k, v in workload["vars"].items()}
            commands = {
                "ours": [sys.executable, "-m", "sharith", "-f", path],
                "bash": [bash.program(), "-c", loop, path],
            }
            sides = {name: lambda c=c, e=environment: _run(c, e) for name, c in commands.items()}
            assert sides["ours"]().stdout == sides["bash"]().stdout
            times = race(sides, rounds=2)
            figures[workload["name"]] = times["ours"] / LINES, times["bash"] / LINES
    yield Result("The command on distinct lines", "bash's while read", 3, figures)
