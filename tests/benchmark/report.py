"""Writes the results into performance.md, and draws its chart."""

import re

CHARTED = ("Text", "Compiled", "Shell", "Columns, 1,000,000", "Drop-in, integer", "The command")


def times(ratio):
    return f"{ratio:,.0f}x" if ratio >= 20 else f"{ratio:.{1 if ratio >= 3 else 2}f}x"


def _row(result):
    worst, (ours, theirs) = min(result.figures.items(), key=lambda item: item[1][1] / item[1][0])
    is_missed = result.target and result.ratio < result.target
    cells = [
        result.title,
        result.peer,
        f"**{times(result.ratio)}**",
        f"{result.target:.2g}x{', missed' if is_missed else ''}" if result.target else "",
        f"{worst}: {_figure(ours)} against {_figure(theirs)} {result.unit}",
    ]
    return f"| {' | '.join(cells)} |\n"


def _figure(number):
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def _draw(results, path):
    import matplotlib
    from matplotlib.figure import Figure

    shown = [each for each in results if each.title.startswith(CHARTED) and each.target][::-1]
    matplotlib.rcParams |= {"svg.fonttype": "none", "svg.hashsalt": "", "font.size": 9}
    figure = Figure(figsize=(8.5, 0.3 * len(shown) + 1), layout="constrained")
    axes = figure.subplots()
    labels = [f"{each.title}, against {each.peer}" for each in shown]
    bars = axes.barh(labels, [each.ratio - 1 for each in shown], left=1, color="#3b7ea1")
    axes.bar_label(bars, [times(each.ratio) for each in shown], padding=4)
    axes.plot(
        [each.target for each in shown], labels, "|", color="#d9480f", ms=13, mew=2, label="target"
    )
    axes.set(xscale="log", xlim=(0.4, 400), xlabel="times as fast as the peer")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right")
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def write(results, folder):
    page = folder / "performance.md"
    head = "| sharith | Against | Ratio | Target | The worst workload |\n|---|---|---|---|---|\n"
    table = head + "".join(map(_row, results))
    page.write_text(re.sub(r"(?m)^\| sharith \| Against.*\n(\|.*\n)*", table, page.read_text()))
    _draw(results, folder / "performance.svg")
