#!/usr/bin/env bash
# The tests of columns, on the lowest versions of the data libraries that pyproject.toml declares.
source "$(dirname "$0")/common.sh"
apt_install gcc

mapfile -t lowest < <(grep -oE '(numpy|pandas|polars|pyarrow)>=[0-9.]+' pyproject.toml | sed 's/>=/==/')
((${#lowest[@]} == 4))
step "${lowest[*]}"
cached lowest pip_environment "${lowest[@]}" pytest-xdist
need_wheel
reinstall "${wheel}[test-light]" "$cache/lowest/bin/python"
# The generated rules need none of those libraries but NumPy, so their light set is enough.
tests=("$cache/lowest/bin/python" -m pytest -q -n auto)
"${tests[@]}" tests/columns
"${tests[@]}" -m '' tests/columns tests/packaging/test_docs.py -k 'libraries or columns.md'
