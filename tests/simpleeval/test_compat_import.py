"""What depends on how the drop-in is imported, so each case has a process of its own."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
import simpleeval
from support.project import ROOT


def run(code, *options, folder=None):
    command = [sys.executable, *options, "-c", textwrap.dedent(code)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def output(code, *options, folder=None):
    done = run(code, *options, folder=folder)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_without_simpleeval_the_error_says_what_to_install(sharith):
    done = run("import sys; sys.modules['simpleeval'] = None; import sharith.compat.simpleeval")
    assert "ImportError: sharith.compat.simpleeval needs simpleeval" in done.stderr


@pytest.mark.parametrize(
    ("patch", "text"),
    [
        ("real.SimpleEval._eval_constant = five", "1"),
        ("real.SimpleEval._eval = five", "1"),
        (
            "real.SimpleEval._eval_binop = real.SimpleEval._eval_import; real.simple_eval = five",
            "1",
        ),
        ("real.safe_power = real.DEFAULT_OPERATORS[ast.Pow] = five", "2 ** 20"),
        ("real.safe_add = real.DEFAULT_OPERATORS[ast.Add] = five", "1 + 1"),
    ],
)
def test_a_patch_from_before_the_import(sharith, patch, text):
    code = f"""
        import ast, simpleeval as real
        five = lambda *arguments: 5
        {patch}
        from sharith.compat.simpleeval import simple_eval
        print([simple_eval({text!r}) for _ in range(4)])
    """
    assert output(code) == "[5, 5, 5, 5]"


def test_a_version_that_is_not_known_does_all_its_own_work(sharith, tmp_path):
    source = Path(simpleeval.__file__).read_text(encoding="utf-8")
    source = source.replace("return operator(self._eval(node.operand))", "return 'mended'")
    source = source.replace("ast.parse(expr.strip())", "print('parsed') or ast.parse(expr)")
    (tmp_path / "simpleeval.py").write_text(source + "\nNEW_LIMIT = 3\n", encoding="utf-8")
    code = """
        from sharith.compat.simpleeval import *
        print(NEW_LIMIT, *[SimpleEval().eval("-1") + simple_eval("-1") for _ in range(2)])
        SimpleEval.eval = lambda self, text: "patched"
        print(simple_eval("1"))
    """
    expected = [*["parsed"] * 4, "3", *["mendedmended"] * 2, "patched"]
    assert output(code, folder=tmp_path).split() == expected


def test_install(sharith):
    code = """
        import sharith.compat.simpleeval as ours
        ours.install()
        ours.install()
        import simpleeval
        from simpleeval import NumberTooHigh, SimpleEval
        simpleeval.MAX_POWER = 3
        try:
            SimpleEval().eval("2 ** 4")
        except NumberTooHigh:
            print(simpleeval is ours, SimpleEval is ours.SimpleEval)
    """
    assert output(code, "-Werror::RuntimeWarning") == "True True"


def test_a_late_install_warns_once(sharith):
    code = """
        import simpleeval, sharith.compat.simpleeval as ours
        ours.install()
        ours.install()
        import simpleeval
        print(simpleeval is ours)
    """
    done = run(code, "-Walways")
    assert done.stdout == "True\n"
    assert done.stderr.count("RuntimeWarning: simpleeval was imported before") == 1


@pytest.mark.full
def test_casbin_gives_the_same_verdicts_when_it_gets_the_drop_in(sharith):
    code = """
        import itertools, types, casbin, casbin.util
        enforcer = casbin.Enforcer(casbin.Enforcer.new_model(text='''
        [request_definition]
        r = sub, obj, act
        [policy_definition]
        p = sub, obj, act
        [role_definition]
        g = _, _
        [policy_effect]
        e = some(where (p.eft == allow))
        [matchers]
        m = g(r.sub.name, p.sub) && keyMatch(r.obj, p.obj) && r.act in (p.act, "list") \\\\
            && r.sub.age >= 18
        '''))
        enforcer.add_policies([["staff", "/docs/*", "read"], ["bob", "/logs", "write"]])
        enforcer.add_grouping_policy("alice", "staff")
        for name, age, path, action in itertools.product(
            ["alice", "bob"], [17, 40], ["/docs/1", "/logs"], ["read", "write", "list"]
        ):
            user = types.SimpleNamespace(name=name, age=age)
            print(int(enforcer.enforce(user, path, action)), end="")
        print("", casbin.util.SimpleEval.__base__.__module__)
    """
    code = textwrap.dedent(code)
    install = "import sharith.compat.simpleeval as ours; ours.install()"
    verdicts = "000000101000000000000011"
    assert output(code) == f"{verdicts} simpleeval"
    assert output(install + code) == f"{verdicts} sharith.compat.simpleeval"


@pytest.mark.full
def test_a_type_checker_sees_the_names(tmp_path):
    pytest.importorskip("mypy")
    names = [
        name
        for name, value in vars(simpleeval).items()
        if name.isupper() or getattr(value, "__module__", None) == "simpleeval"
    ]
    public = [name for name in names if not name.startswith(("_", "PYTHON"))]
    client = f"from sharith.compat.simpleeval import install, simple_evl, {', '.join(public)}"
    command = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "-c", client]
    environment = os.environ | {"MYPYPATH": str(ROOT / "src")}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    errors = [line for line in done.stdout.splitlines() if ": error:" in line]
    assert len(errors) == 1 and 'no attribute "simple_evl"' in errors[0], done.stdout
