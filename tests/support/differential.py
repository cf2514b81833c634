"""Holds both back ends against the real bash.

For a long run: python -m tests.support.differential Arithmetic 1000000
"""

import re
import sys

from . import backends, generator
from .bash import run_bash
from .outcomes import run_sharith


def _differs_in_blanks(expected, actual):
    texts = [
        "".join([*each.results, str(each.error), *each.warnings]) for each in (expected, actual)
    ]
    squeezed = [re.sub(r"[\s\x7f]", "", text) for text in texts]
    return squeezed[0] == squeezed[1] and expected.variables == actual.variables


def _declares_oddly(case):
    for method, (name, *value), keywords in case.commands:
        text = str(value[0]) if method == "declare" and value else ""
        is_unset = method == "declare" and not value and name not in case.variables
        if is_unset and re.search(rf"\$\{{(!{name}|{name}\[)", repr(case.commands)):
            return True
        names_itself = re.search(rf"\b{name}\b", text) if text else False
        if text.startswith("(") or (
            names_itself and (keywords.get("readonly") or case.options["nounset"])
        ):
            return True
    return False


def deliberate_difference(case, expected, actual):
    """The row of the table in docs/language.md that explains why the two differ, if one does."""
    error, text = expected.error or "", repr(case.commands) + repr(case.variables.get("p"))
    if re.search(r"(?s)(&&|\|\||\?).*exponent less than 0", error) and error != actual.error:
        return "negative exponent in a skipped arm"
    if re.search(r"\\[][~']", error) and error != actual.error:
        return "backslashes in a subscript"
    if error == "(null): unbound variable":
        return "empty subscript under nounset"
    if "bad substitution" in error and re.search(r"\$\[.*\$\{.*\[\]", text):
        return "a bracket in ${ } in $[ ]"
    may_split = re.search(r"(\$|\$\{!?\w*\[?|a\[)@|\$\{!(\w+\[)?\*|\$\{[^?]*\?", text)
    if may_split and ("IFS" in case.variables or _differs_in_blanks(expected, actual)):
        return "word splitting"
    if _declares_oddly(case) or (error, actual.error) == (
        "r: unbound variable",
        "n: unbound variable",
    ):
        return "declare"
    if re.search(r"'r', '\w\[", text) and (
        re.search(r"\$\{[#!]r|\$\{r:?=", text) or actual.error == "r: unbound variable"
    ):
        return "a nameref to an element"
    if re.search(r"\$\{!(\w[^}]|\w\[i\+\+\][^}])", text) and "a[i++]" in repr(case):
        return "an indirect subscript evaluated twice"
    if (actual.error or "").endswith("a command inside a value is never run"):
        return "a command inside a value"
    return None


def differences(sharith, cases, expectations):
    """Yields (case, bash's outcome, ours, why or None), trying the quick path and the driver."""
    for case, expected in zip(cases, expectations, strict=True):
        actual = run_sharith(sharith, case)
        driven = run_sharith(sharith, case, quick=False)
        if actual != driven:
            yield case, driven, actual, None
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


def main(kind, count, first_seed="1000"):
    tally = {}
    for seed in range(int(first_seed), int(first_seed) + int(count) // 2000):
        cases = getattr(generator, kind)(seed).cases(2000)
        expectations = run_bash(cases)
        for name in backends.NAMES:
            with backends.backend(name) as sharith:
                for case, expected, actual, why in differences(sharith, cases, expectations):
                    tally[name, why] = tally.get((name, why), 0) + 1
                    if why is None:
                        print(name, describe(case, expected, actual), flush=True)
    print(f"{count} {kind} cases; differences by back end and cause: {tally}")
    return any(why is None for _, why in tally)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
