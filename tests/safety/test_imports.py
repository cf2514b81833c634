"""A fork during an import leaves its lock held in the child, so the usual calls import nothing."""

import os
import subprocess
import sys

import pytest
from support.project import TESTS

WATCHED = """
import asyncio, copy, pickle, sys
import sharith
from support import generator, outcomes

kinds = "Arithmetic Expansions Templates Commands Common Patterns Transforms".split()
cases = [case for kind in kinds for case in getattr(generator, kind)(seed=5).cases(60)]
options = [{}, {"strict": True}, {"expanded": True, "literal_keys": True}, {"dialect": "posix"}]
options += [{"functions": {"min": min}}, {"max_work": 50}]
loop = asyncio.new_event_loop()
imported = []
sys.addaudithook(lambda event, arguments: event == "import" and imported.append(arguments[0]))

def attempt(function, *arguments, **keywords):
    try:
        return function(*arguments, **keywords)
    except sharith.ArithError as error:
        str(error), error.outcome, error.prefixed("((")

for case in cases:
    outcomes.run_sharith(sharith, case)
    text = str(case.commands[-1][1][0])
    for each in options:
        shell = copy.deepcopy(sharith.Shell(case.variables, on_warning=len, **each))
        attempt(shell.evaluate, text)
        attempt(loop.run_until_complete, shell.expand_async(text))
        if rule := attempt(sharith.compile, text, **each):
            attempt(lambda: pickle.loads(pickle.dumps(rule)).reads)
    attempt(sharith.find_parts, f"(({text}))")
for extended in False, True:
    for only in None, ["a"]:
        text = "$a $((a + 1)) ${a:-é} ${a/1/2} $((1 / 0))"
        attempt(sharith.envsubst, text, {"a": 1}, extended=extended, only=only)
print(imported)
loop.close()
"""

FORKED = """
import os, signal, sys, threading, time, warnings
import sharith

def fill():
    return sharith.envsubst("$a $((1+1))", {"a": 1})

warnings.simplefilter("ignore", DeprecationWarning)  # that of a fork beside threads
threading.Thread(target=fill).start()
time.sleep(float(sys.argv[1]))
if not os.fork():
    signal.alarm(20)
    os._exit(fill() != "1 2")
print(os.wait()[1])
"""


def output_of(*arguments):
    command = [sys.executable, "-c", *arguments]
    return subprocess.check_output(command, cwd=TESTS, text=True, timeout=250).strip()


def test_evaluating_compiling_assigning_filling_and_raising_import_nothing(sharith):
    assert output_of(WATCHED) == "[]"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.parametrize("seconds", ["0", "0.002"])
def test_a_child_that_is_forked_during_the_first_call_works(sharith, seconds):
    assert output_of(FORKED, seconds) == "0"
