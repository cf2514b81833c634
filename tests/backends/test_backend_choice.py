import os
import re
import subprocess
import sys

import cffi
import pytest
from support.project import ROOT

NO_CFFI = "import sys; sys.modules['_cffi_backend'] = None; "


def run(code, choice):
    environment = os.environ | {"SHARITH_BACKEND": choice}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True)
    return (done.stdout + done.stderr).decode()


@pytest.mark.parametrize(
    ("prelude", "choice", "expected"),
    [
        ("", "auto", "c 42"),
        ("", "python", "python 42"),
        (NO_CFFI, "auto", "python 42"),
        (NO_CFFI, "c", "the C core is missing"),
        ("", "fast", "must be auto, c or python"),
    ],
)
def test_choice(prelude, choice, expected):
    code = "import sharith; print(sharith.BACKEND, sharith.evaluate('6 * 7'))"
    assert expected in run(prelude + code, choice)


def test_import_loads_nothing_heavy(sharith):
    code = "import sys; old = set(sys.modules); import sharith; print(*set(sys.modules) - old)"
    loaded = set(run(code, sharith.BACKEND).split())
    assert "sharith" in loaded
    assert not loaded & {"numpy", "cffi", "dataclasses"}


def test_the_codes_match_the_c_header():
    from sharith._engine import _core, codes, steps

    ours = {name: value for name, value in (vars(codes) | vars(steps)).items() if name.isupper()}
    ours = {name: value for name, value in ours.items() if isinstance(value, int)}
    formats = {"INT64": "i8", "INT32": "i4", "UINT32": "u4", "INT16": "i2", "UINT16": "u2"}
    formats |= {"INT8": "i1", "UINT8": "u1"}
    ours |= {f"TYPE_{name}": steps.TYPES[format] for name, format in formats.items()}
    constants = {name: getattr(_core.lib, name) for name in dir(_core.lib) if name.isupper()}
    header = (ROOT / "csrc/columns/columns.h").read_text(encoding="utf-8")
    columns = cffi.FFI()
    columns.cdef(re.sub(r"(?m)^#.*", "", header))
    for enum in "sh_step_op", "sh_type", "sh_state":
        constants |= columns.typeof(f"enum {enum}").relements
    assert ours == {name.removeprefix("SH_"): value for name, value in constants.items()}
