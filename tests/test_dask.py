"""Runs the recipe in docs/columns.md on two worker processes."""

import dask.dataframe
import pandas as pd
import pytest
from dask.distributed import Client, LocalCluster
from test_docs import ROOT, blocks


def worker_backend():
    import sharith

    return sharith.BACKEND


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
def test_the_recipe(sharith):
    recipe = {}
    exec(blocks(ROOT / "docs" / "columns.md", "python")[0], recipe)
    frame = pd.DataFrame({"a": range(-500, 500), "note": "text"}, index=range(7, 1007))
    parts = dask.dataframe.from_pandas(frame, npartitions=4)
    rule = sharith.compile("a ? 1000 / a : -1")
    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, processes=True, **loopback) as cluster,
        Client(cluster) as client,
    ):
        assert list(client.run(worker_backend).values()) == [sharith.BACKEND] * 2
        result = recipe["evaluate_partitions"](rule, parts).compute()
        with pytest.raises(sharith.DivisionByZeroError) as caught:
            recipe["evaluate_partitions"](sharith.compile("1 / (a - 3)"), parts).compute()
    assert result.to_dict() == {row: rule.evaluate({"a": a}) for row, a in frame["a"].items()}
    assert caught.value.row == 3
