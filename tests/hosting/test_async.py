"""evaluate_async and expand_async."""

import asyncio
import functools
import threading

import pytest


async def echo(command):
    await asyncio.sleep(0)
    return f"{command}\n"


def test_a_command_is_awaited_on_the_callers_thread(sharith):
    threads = []

    async def run_command(command):
        threads.append(threading.active_count())
        return str(await shell.evaluate_async(command))

    shell, before = sharith.Shell({"a": [5, 6]}, run_command=run_command), threading.active_count()
    assert asyncio.run(shell.evaluate_async("a[$(x = $(1))] * `2` + x")) == 13
    assert asyncio.run(shell.expand_async("$x and ${u:-$(x + 1)}")) == "1 and 2"
    assert threads == [before] * 4


@pytest.mark.parametrize("run_command", [echo, str, lambda text: asyncio.ensure_future(echo(text))])
@pytest.mark.parametrize(("text", "value"), [("$(3) + $((1))", 4), ("$((x++))", 0), ("$((1) )", 1)])
def test_any_hook_will_do(sharith, run_command, text, value):
    assert asyncio.run(sharith.Shell(run_command=run_command).evaluate_async(text)) == value


def test_a_command_may_start_across_a_continued_line(sharith):
    assert asyncio.run(sharith.Shell(run_command=echo).evaluate_async("$\\\n(3) + 1")) == 4


def test_errors_pass_through(sharith):
    async def fail(command):
        raise KeyError(command)

    with pytest.raises(KeyError):
        asyncio.run(sharith.Shell(run_command=fail).evaluate_async("$(x)"))
    with pytest.raises(sharith.DivisionByZeroError):
        asyncio.run(sharith.Shell(run_command=echo).evaluate_async("1 / $(0)"))
    with pytest.raises(sharith.ExpansionError, match="never run"):
        asyncio.run(sharith.Shell({"v": "a[$(1)]"}, run_command=fail).evaluate_async("v"))


def test_a_cancelled_task_leaves_the_shell_usable(sharith):
    async def run_command(command):
        await asyncio.sleep(float(command))
        return command

    async def main():
        shell = sharith.Shell({"a": [1]}, run_command=run_command)
        task = asyncio.create_task(shell.evaluate_async("${a[$((x = 5)) + $(1000)]}"))
        assert await asyncio.gather(*map(shell.evaluate_async, ["$(0) + 1", "$(0) + 2"])) == [1, 2]
        task.cancel()
        with pytest.raises(asyncio.CancelledError):
            await task
        return await shell.evaluate_async("x + $(0)"), shell.evaluate("x")

    assert asyncio.run(main()) == (5, 5)


def test_a_plain_call_names_the_asynchronous_method(sharith):
    shell = sharith.Shell({"a": [1]}, run_command=echo, on_warning=echo)
    assert shell.evaluate("${a:-$(unused)}") == 1
    for call, text, method in [
        (shell.evaluate, "$(1)", "evaluate_async"),
        (shell.evaluate, "a[-5]", "evaluate_async"),
        (shell.expand, "`1`", "expand_async"),
    ]:
        with pytest.raises(TypeError, match=method):
            call(text)


@pytest.mark.parametrize("wrap", [lambda f: f, functools.partial, lambda f: lambda text: f(text)])
def test_a_warning_is_awaited(sharith, wrap):
    warnings = []

    async def on_warning(message):
        warnings.append(await echo(message))

    shell = sharith.Shell({"a": [1]}, on_warning=wrap(on_warning))
    with pytest.raises(ZeroDivisionError):
        asyncio.run(shell.evaluate_async("1 / a[-5]"))
    assert warnings == ["a: bad array subscript\n"]


@pytest.mark.parametrize("method", ["evaluate_async", "expand_async"])
@pytest.mark.parametrize("text", ["$((a[-5] + b[-5])) + $(1)", "$((a[-5] + b[-5]))"])
def test_a_cancelled_call_waits_for_no_warning(sharith, method, text):
    started = []

    async def wait(message):
        started.append(message)
        await asyncio.Event().wait()

    async def main():
        shell = sharith.Shell({"a": [1], "b": [1]}, run_command=wait, on_warning=wait)
        task = asyncio.create_task(getattr(shell, method)(text))
        await asyncio.sleep(0)
        task.cancel()
        await asyncio.sleep(0)
        return task.cancelled()

    assert asyncio.run(main())
    assert len(started) == 1
