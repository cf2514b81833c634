"""Model-written inputs with bash's recorded answers. These need no bash."""

import json
from pathlib import Path

import pytest
from support.outcomes import Case, flatten, run_sharith

DATA = Path(__file__).parent / "data"
RECORDS = [
    json.loads(line)
    for name in ("bash.jsonl", "reports.jsonl")
    for line in (DATA / name).read_text(encoding="utf-8").splitlines()
]


@pytest.mark.parametrize("quick", [True, False], ids=["dict", "mapping"])
def test_recorded_cases(sharith, quick):
    assert len(RECORDS) == 632
    for record in RECORDS:
        case = Case([("evaluate", [record["expr"]], {})], record.get("vars", {}))
        outcome = run_sharith(sharith, case, quick, str.isidentifier)
        assert outcome.results == ([str(record["value"])] if "value" in record else []), record
        assert outcome.error == record.get("error"), record
        assert outcome.warnings == record.get("warnings", []), record
        changed = dict(outcome.variables.items() - flatten(case.variables).items())
        assert changed == record.get("sets", {}), record
