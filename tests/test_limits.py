import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from support import backends, limits


@pytest.mark.full
@pytest.mark.parametrize("name", [*limits.BOUNDARIES, *limits.ALLOWED, *limits.REFUSED])
def test_limit(sharith, name):
    # The sanitizer, and Python's allocator without the GIL, reserve far more than they use.
    capped = "ASAN_OPTIONS" not in os.environ and not sysconfig.get_config_var("Py_GIL_DISABLED")
    capped = capped and sys.platform == "linux"
    code = f"from support import limits; limits.main({name!r}, {capped})"
    subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parent, check=True, timeout=120)


def test_work_is_counted_exactly(sharith):
    variables = {"v": "1 + 1"}
    cost = (len("v + v") + 32) + 2 * (len("1 + 1") + 32)
    assert sharith.evaluate("v + v", variables, max_work=cost) == 4
    with pytest.raises(sharith.LimitError, match="max_work"):
        sharith.evaluate("v + v", variables, max_work=cost - 1)


@pytest.mark.parametrize("strict", [False, True])
def test_a_text_beyond_the_budget_is_not_even_parsed(sharith, strict):
    text = "+".join(f"m[${{x#{n}}}]" for n in range(300)) + "+$(true)"
    shell = sharith.Shell(max_work=100, strict=strict)
    ways = [
        lambda: sharith.evaluate(text, max_work=100, strict=strict),
        lambda: shell.evaluate(text),
        lambda: shell.evaluate_async(text).send(None),
    ]
    for evaluate in ways:
        backends.clear_caches()
        with pytest.raises(sharith.LimitError, match="max_work"):
            evaluate()
        assert sys.modules["sharith._cache"]._held == 0
