"""Holds both back ends against the real bash.

For a long run: python -m tests.support.differential Arithmetic 1000000 [SEED [DIALECT]]
"""

import re
import sys
from dataclasses import replace

from . import backends, generator
from .bash import run_bash
from .oddities import deliberate_difference
from .outcomes import run_sharith


def differences(sharith, cases, expectations):
    """Yields (case, bash's outcome, ours, why or None), on a dict and on another mapping."""
    for case, expected in zip(cases, expectations, strict=True):
        actual = run_sharith(sharith, case)
        on_mapping = run_sharith(sharith, case, quick=False)
        if actual != on_mapping:
            yield case, on_mapping, actual, None
        elif actual != expected:
            yield case, expected, actual, deliberate_difference(case, expected, actual)


def describe(case, expected, actual):
    words = set(re.findall(r"\w+", repr(case.commands) + str(expected.error))) | {"IFS"}
    words |= set(re.findall(r"\w+", repr([case.variables.get(word) for word in words])))
    variables = {name: value for name, value in case.variables.items() if name in words}
    options = [name for name, value in case.options.items() if value]
    lines = [f"{case.commands} {variables} args={case.args} {options}"]
    for label, outcome, other in [("bash", expected, actual), ("ours", actual, expected)]:
        changed = dict(outcome.variables.items() - other.variables.items())
        lines.append(
            f"    {label}: {outcome.results} {outcome.error!r} {outcome.warnings} {changed}"
        )
    return "\n".join(lines)


def in_dialect(cases, dialect):
    return [replace(case, options=case.options | {"dialect": dialect}) for case in cases]


def main(kind, count, first_seed="1000", dialect="bash"):
    tally = {}
    for seed in range(int(first_seed), int(first_seed) + int(count) // 2000):
        cases = in_dialect(getattr(generator, kind)(seed).cases(2000), dialect)
        expectations = run_bash(cases)
        for name in backends.ROUTES:
            with backends.backend(name) as sharith:
                for case, expected, actual, why in differences(sharith, cases, expectations):
                    tally[name, why] = tally.get((name, why), 0) + 1
                    if why is None:
                        print(name, describe(case, expected, actual), flush=True)
    print(f"{count} {kind} cases; differences by back end and cause: {tally}")
    return any(why is None for _, why in tally)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
