"""Short templates that have been seen before, against os.path.expandvars on their plain names."""

import os
import subprocess
from unittest import mock

from ..support import backends, bash
from .timing import Result, race


def _times(fill, workload, is_environ):
    values = {name: str(value) for name, value in workload["vars"].items()}
    script = f"cat <<END\n{workload['text']}\nEND"
    expected = subprocess.check_output([bash.program(), "-c", script], env=os.environ | values)
    with mock.patch.dict(os.environ, values):
        scope = {**workload, "fill": fill, "expandvars": os.path.expandvars}
        scope["values"] = os.environ if is_environ else values
        assert fill(workload["text"], scope["values"]) + "\n" == expected.decode()
        times = race({"ours": "fill(text, values)", "theirs": "expandvars(plain)"}, scope)
    return times["ours"], times["theirs"]


def templates(workloads):
    for backend, title in ("c", "Templates"), ("python", "Fallback, templates"):
        target, each = (1, 0.5) if backend == "c" else (None, None)
        for source in "a dict", "os.environ":
            with backends.backend(backend) as sharith:
                figures = {
                    f"{fill.__name__}, {w['name']}": _times(fill, w, source == "os.environ")
                    for fill in (sharith.envsubst, sharith.expand)
                    for w in workloads["templates"]
                }
            yield Result(
                f"{title}, from {source}", "os.path.expandvars", target, figures, each=each
            )
