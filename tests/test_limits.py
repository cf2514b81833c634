import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from support import limits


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
