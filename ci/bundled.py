"""The program that packages.sh bundles. It uses each part, and lists the C modules that loaded."""

import sys

import sharith
from sharith.compat.simpleeval import simple_eval

assert sharith.BACKEND == "c"
assert sharith.evaluate("x * 7", {"x": 6}) == 42
assert sharith.expand("${name%.*} $((6 * 7))", {"name": "a.txt"}) == "a 42"
assert sharith.explain("6 * 7").value == 42
assert isinstance(sharith.parse("42"), sharith.tree.Number)
assert simple_eval("x * 7", names={"x": 6}) == 42
try:
    sharith.evaluate("08")
except sharith.ArithError as error:
    assert "10#" in error.hint
else:
    sys.exit("08 gave no error")
if "columns" in sys.argv:
    assert sharith.compile("x * 7").evaluate_columns({"x": [6]}).tolist() == [42]

for name, module in sorted(sys.modules.items()):
    if name.startswith("sharith") and getattr(module, "__file__", "").endswith(".so"):
        print(name)
