import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest


@pytest.fixture
def frequent_switches():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(interval)


@pytest.mark.full
def test_eight_threads_share_an_expression_and_the_caches(sharith, frequent_switches):
    rule = sharith.compile("total += v * t[i % 2]")

    def work(thread):
        variables = {"t": [1, 2], "total": 0}
        for i in range(1500):  # together, enough texts to empty the caches several times
            variables |= {"i": i, "v": f"{thread} + {i}"}
            rule.evaluate(variables)
            assert sharith.evaluate(f"${{i:-0}} + {thread * 9000 + i}", variables) % 9000 == 2 * i
        return variables["total"]

    with ThreadPoolExecutor(8) as pool:
        totals = list(pool.map(work, range(8)))
    assert totals == [sum((n + i) * (1 + i % 2) for i in range(1500)) for n in range(8)]


def test_threads_may_race_on_one_dict_without_a_crash(sharith, frequent_switches):
    variables = {"a": [0, 0], "m": {"k": 0}, "v": "a[1]++"}

    def work(thread):
        for i in range(1500):
            variables["a"] = [i, i]
            assert sharith.evaluate("x++, m[k]++, v, a[0] >= 0", variables) == 1

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(work, range(8)))
    assert 0 < variables["x"] <= 8 * 1500


ENDLESS = """
import sharith, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
variables = {f"v{i}": f"v{i + 1} + v{i + 1}" for i in range(DEPTH)}
try:
    threading.Timer(0.3, print, ["ready"], {"flush": True}).start()
    sharith.evaluate("+".join(["v0"] * 100_000), variables, max_work=10**18)
except KeyboardInterrupt:
    print(sharith.evaluate("6 * 7"))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("depth", [14, 60])
def test_ctrl_c_stops_a_long_evaluation(sharith, depth):
    command = [sys.executable, "-c", ENDLESS.replace("DEPTH", str(depth))]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline() == "ready\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == "42\n"
        finally:
            child.kill()
