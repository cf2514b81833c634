#!/usr/bin/env bash
# Builds and audits what a release holds, as far as that can be done without Docker, then installs
# each form outside the checkout and uses it.
source "$(dirname "$0")/common.sh"
apt_install gcc git
project=$PWD
unset SHARITH_BACKEND
python3 -m venv "$scratch/tools"
PATH=$scratch/tools/bin:$PATH
pip install -q build auditwheel patchelf abi3audit twine 'cibuildwheel>=4,<5'

step "The workflow and the wheel matrix"
micromamba create -q -y -p "$scratch/actionlint" -c conda-forge actionlint
"$scratch/actionlint/bin/actionlint" .github/workflows/*.yml
identifiers=$(for platform in linux macos windows; do
    cibuildwheel --print-build-identifiers --platform "$platform"
done)
for wanted in cp{310,314t}-{{many,musl}linux_{x86_64,aarch64},macosx_{x86_64,arm64},win_{amd64,arm64}} \
    pp311-{manylinux_{x86_64,aarch64},macosx_x86_64,win_amd64}; do
    grep -x "$wanted" <<<"$identifiers"
done | xargs

step "The sdist, and each wheel from it"
enter_copy
SHARITH_BACKEND=c python -m build -o "$scratch/built" >/dev/null
SHARITH_BACKEND=python python -m build -o "$scratch/dist" >/dev/null
cd "$scratch"
auditwheel repair -w dist built/*-cp310-abi3-*.whl 2>/dev/null
binary=$(ls dist/*-abi3-*manylinux*.whl) pure=$(ls dist/*-py3-none-any.whl) sdist=$(ls dist/*.tar.gz)
abi3audit --strict "$binary"
twine check --strict dist/*

# try PYTHON BACKEND WHAT [WRAPPER...]: the wrapper runs pip.
try() {
    step "$3 on $("$1" -V) ${*:4}"
    "$1" -m venv --clear user
    "${@:4}" user/bin/pip install -q --no-cache-dir "$3"
    test "$(user/bin/python -c 'import sharith; print(sharith.BACKEND)')" = "$2"
    test "$(user/bin/sharith '(2**40 + 16#ff) % 1000')" = 31
}

for version in 3.10 3.14; do
    try "$(conda_python "$version" "python=$version" python-gil)" c "$binary"
    user/bin/pip install -q pytest
    user/bin/pytest -q -p no:cacheprovider project/tests/test_recorded_cases.py
done
try python3 c "$sdist"
try python3 python "$sdist" env CC=/bin/false
try python3 c "git+file://$project"
try python3 python "$pure"

# To pip, setarch makes this a platform that has no wheels.
for package in "$pure" "$sdist"; do
    try python3 python "$package" env CC=/bin/false setarch linux32
    user/bin/python -c 'import importlib.util as u; assert not u.find_spec("cffi")'
done
