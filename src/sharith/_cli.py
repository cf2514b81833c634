"""The sharith command."""

import sys

from . import ArithError, Shell


def main() -> int:
    shell = Shell()
    try:
        for text in sys.argv[1:]:
            print(shell.evaluate(text))
    except ArithError as error:
        print(f"sharith: {error.render()}", file=sys.stderr)
        return 1
    return 0
