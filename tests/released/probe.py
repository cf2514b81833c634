"""Runs on one build and back end, and writes down what it answers.

python -m released.probe FILE [FILE OF A RELEASE...]
"""

import pickle
import sys
from pathlib import Path

import sharith

from . import calls, commands, drop_in, pickles, subclasses

SECTIONS = {
    "shells": calls.shells,
    "functions": calls.functions,
    "budgets": calls.budgets,
    "columns": calls.columns,
    "subclasses of Shell": subclasses.shells,
    "other subclasses": subclasses.others,
    "methods": subclasses.methods,
    "drop-in": drop_in.evaluators,
    "command lines": commands.command_lines,
}


def _loaded(stored):
    return {
        number: (label, pickles.loaded(data, show))
        for number, (label, data, show) in enumerate(pickle.loads(stored))
    }


def main(output, *releases):
    """Each build loads its own pickles, and those of the releases that it is given."""
    written = list(pickles.written())
    stored = {output: pickle.dumps(written)}
    stored |= {path: pickle.loads(Path(path).read_bytes())["stored"] for path in releases}
    record = {
        "build": (sharith.__file__, sharith.BACKEND),
        "stored": stored[output],
        "pickles": [data for _, data, _ in written],
        "loaded": {writer: _loaded(each) for writer, each in stored.items()},
        "answers": {
            section: {repr(case): (case, outcome) for case, outcome in answer()}
            for section, answer in SECTIONS.items()
        },
    }
    Path(output).write_bytes(pickle.dumps(record))


if __name__ == "__main__":
    main(*sys.argv[1:])
