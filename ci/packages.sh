#!/usr/bin/env bash
# Builds and audits what a release holds, as far as that can be done without Docker, then installs
# each form outside the checkout and uses it.
source "$(dirname "$0")/common.sh"
apt_install dash gcc gettext-base git
need_history # pip's clone of a shallow repository forks without end
project=$PWD
unset SHARITH_BACKEND

step "Tools and Pythons"
cached package-tools pip_environment --upgrade pip build auditwheel patchelf abi3audit twine 'cibuildwheel>=4,<5'
cached actionlint conda_environment actionlint
cached oldest conda_environment python=3.10 pip
cached newest conda_environment 'python=3.15=*_cp315' pip
# Its headers return None without a new reference, even under the stable ABI.
cached careless conda_environment python=3.12.1 pip
cached free-3.13 conda_environment 'python=3.13=*_cp313t'
PATH=$cache/package-tools/bin:$PATH
oldest=$cache/oldest/bin/python newest=$cache/newest/bin/python

step "The workflow and the wheel matrix"
"$cache/actionlint/bin/actionlint" .github/workflows/*.yml
# Standard error is compared too, as a selector that is not valid only gives a warning.
builds=$(for platform in linux macos windows; do
    cibuildwheel --print-build-identifiers --platform "$platform" 2>&1
done | sort)
diff <(echo "$builds") <(printf '%s\n' \
    cp{310,311,312,313,314,315,314t,315t}-{{many,musl}linux_{x86_64,aarch64},macosx_{x86_64,arm64},win_amd64} \
    cp{311,312,313,314,315,314t,315t}-win_arm64 | sort)

step "The sdist, and each wheel from it"
enter_copy
SHARITH_BACKEND=python python -m build -qq -o "$scratch/dist"
cd "$scratch"
pure=$(ls dist/*-py3-none-any.whl) sdist=$(ls dist/*.tar.gz)
SHARITH_BACKEND=c "$newest" -m pip wheel -q --no-deps -w built "$sdist"
SHARITH_BACKEND=c "$cache/careless/bin/python" -m pip wheel -q --no-deps -w careless "$sdist"
auditwheel repair -w dist built/*-cp310-abi3-*.whl 2>/dev/null
binary=$(ls dist/*-abi3-*manylinux*.whl)
abi3audit --strict "$binary"
check_size "$binary"
twine check --strict dist/*
tar xf "$sdist" --one-top-level=source --strip-components=1

step "Each build of the matrix finds wheels for its tests"
for build in $builds; do
    abi=${build%-*} platform=${build#*-}
    version=${abi#cp}
    case $platform in
    manylinux*) platforms=(manylinux{2014,_2_{17..28}}_"${platform#*_}") ;;
    musllinux*) platforms=(musllinux_1_{1,2}_"${platform#*_}") ;;
    macosx*) platforms=("macosx_15_0_${platform#*_}") ;;
    *) platforms=("$platform") ;;
    esac
    pip install -q --dry-run --ignore-installed --target none --only-binary :all: --abi "$abi" \
        --python-version "${version%t}" "${platforms[@]/#/--platform=}" "${pure}[test-light]"
done

# try PYTHON BACKEND WHAT [WRAPPER...]: the wrapper runs pip.
try() {
    step "$3 on $("$1" -V) ${*:4}"
    "$1" -m venv --clear --without-pip user
    "${@:4}" python -m pip --python user install -q "$3"
    test "$(user/bin/python -c 'import sharith; print(sharith.BACKEND)')" = "$2"
    test "$(user/bin/sharith '(2**40 + 16#ff) % 1000')" = 31
}

# Runs the sdist's tests on what `try` installed.
run_tests() { (cd source && "$scratch/user/bin/python" -m pytest -q --require-programs "$@"); }

try "$oldest" c "${binary}[test-light]"
run_tests
user/bin/python -c 'import _testcapi' # or the test in a subinterpreter was skipped

step "The wheel from 3.12.1 on the oldest Python"
python -m pip --python user install -q --force-reinstall --no-deps careless/*.whl
run_tests tests/packaging/test_{build,embedding}.py tests/language/test_recorded_cases.py

try "$newest" c "${binary}[test-light]"
run_tests
check_isolated_subinterpreter user/bin/python

step "A typed client"
cached checkers pip_environment --upgrade mypy 'pyright[nodejs]'
user/bin/python source/ci/typed_client.py
"$cache/checkers/bin/mypy" --strict --python-executable user/bin/python source/ci/typed_client.py
"$cache/checkers/bin/pyright" --pythonpath user/bin/python source/ci/typed_client.py

try python3 c "git+file://$project"
try python3 python "$sdist" env CC=/bin/false PIP_NO_CACHE_DIR=1
try python3 python "$pure"
try "$cache/free-3.13/bin/python" python "$sdist"
try "$cache/free-3.13/bin/python" python "$pure" env PIP_NO_DEPS=1

# To pip, setarch makes this a platform that has no wheels.
for package in "$pure" "$sdist"; do
    try python3 python "$package" env CC=/bin/false PIP_NO_CACHE_DIR=1 setarch linux32
    user/bin/python -c 'import importlib.util as u; assert not u.find_spec("cffi")'
done

step "PyInstaller keeps the C core with no flags, and can leave out NumPy"
cached bundler pip_environment pyinstaller numpy simpleeval
reinstall "$binary" "$cache/bundler/bin/python"
bundle() { "$cache/bundler/bin/pyinstaller" --log-level ERROR -y --distpath bundles "$@" source/ci/bundled.py; }
modules=$("$cache/bundler/bin/python" source/ci/bundled.py columns)
bundle
test "$(bundles/bundled/bundled columns)" = "$modules"
bundle --exclude-module numpy
test ! -e bundles/bundled/_internal/numpy
bundles/bundled/bundled
step Done
