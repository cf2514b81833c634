"""Runs the recipe in docs/columns.md on two worker processes."""

import subprocess
import sys

import pytest
from support.project import ROOT, TESTS, blocks


@pytest.mark.full
def test_the_recipe(sharith):
    # In a process of its own: Dask would reuse the equal tasks that it has from the other back end.
    subprocess.run([sys.executable, "-m", "columns.test_dask"], cwd=TESTS, check=True, timeout=300)


def worker_backend():
    import sharith

    return sharith.BACKEND


def check_recipe():
    import dask.dataframe
    import pandas as pd
    from dask.distributed import Client, LocalCluster

    import sharith

    def recipe(rule, frame):
        names = {"rule": rule, "frame": frame.copy()}
        exec(blocks(ROOT / "docs" / "columns.md", "python")[0], names)
        return names["frame"]["total"].compute()

    frame = pd.DataFrame({"a": range(-500, 500), "note": "text"}, index=range(7, 1007))
    frame["a"] = frame["a"].mask(frame["a"] == 499)  # only the last partition has a null
    parts = dask.dataframe.from_pandas(frame, npartitions=4)
    rule = sharith.compile("a ? 1000 / a : -1")
    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, processes=True, **loopback) as cluster,
        Client(cluster) as client,
    ):
        assert list(client.run(worker_backend).values()) == [sharith.BACKEND] * 2
        result = recipe(rule, parts)
        with pytest.raises(sharith.DivisionByZeroError) as caught:
            recipe(sharith.compile("1 / (a - 3)"), parts)
    expected = {row: rule.evaluate({"a": int(a)}) for row, a in frame["a"].dropna().items()}
    assert (result.dtype, len(result), result.dropna().to_dict()) == ("Int64", 1000, expected)
    assert caught.value.row == 3


if __name__ == "__main__":
    check_recipe()
