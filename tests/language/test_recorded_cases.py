"""Model-written inputs with bash's recorded answers. These need no bash."""

import pytest
from support import backends
from support.outcomes import Case, flatten, run_sharith
from support.project import records

RECORDS = records("bash.jsonl", "reports.jsonl")
BY_DIALECT = {"bash": RECORDS, "bash5.3": records("bash-5.3.jsonl")}


@pytest.mark.parametrize(("dialect", "count"), [("bash", 632), ("bash5.3", 225)])
@pytest.mark.parametrize("quick", [True, False], ids=["dict", "mapping"])
def test_recorded_cases(by_route, quick, dialect, count):
    assert len(BY_DIALECT[dialect]) == count
    for record in BY_DIALECT[dialect]:
        commands = [("evaluate", [record["expr"]], {})]
        case = Case(commands, record.get("vars", {}), options={"dialect": dialect})
        outcome = run_sharith(by_route, case, quick, str.isidentifier)
        assert outcome.results == ([str(record["value"])] if "value" in record else []), record
        assert outcome.error == record.get("error"), record
        assert outcome.warnings == record.get("warnings", []), record
        changed = dict(outcome.variables.items() - flatten(case.variables).items())
        assert changed == record.get("sets", {}), record


def test_the_pairing_gives_the_recorded_answers():
    with backends.backend(backends.PAIRING) as sharith:
        assert (sharith.BACKEND, backends.c_evaluator()) == ("c", None)
        for quick in True, False:
            test_recorded_cases(sharith, quick, "bash", 632)
            test_recorded_cases(sharith, quick, "bash5.3", 225)
