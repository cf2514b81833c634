"""Writes the main results into performance.md, and the README's share of them into that."""

import re

MILLION = "Columns, 1,000,000 rows, AVX2"

# The first two cells of each row, and the title and peer of its result.
ROWS = {
    "A script's common expressions | bash's own `$(( ))`": (
        "Common shapes, on decimal strings",
        "bash in-process",
    ),
    "A script's common expressions | dash's own `$(( ))`": (
        "Common shapes, on decimal strings",
        "dash in-process",
    ),
    "Variables in a host's `Store` | bash's own `$(( ))`": ("Through a Store", "bash in-process"),
    "A compiled rule | `eval` of compiled code": ("Compiled", "eval(code)"),
    "A compiled rule | a hand-written `lambda`": ("Compiled", "a lambda"),
    "A strict rule with look-ups, defaults and calls | `eval` of compiled code": (
        "Rules on records",
        "eval(code)",
    ),
    "A strict rule with look-ups, without the C core | simpleeval, parsed once": (
        "Fallback, rules on records",
        "simpleeval parsed once",
    ),
    "A text never seen | `eval` of that text": ("Text never seen", "eval(new text)"),
    "A text never seen | zen-engine on that text": ("Text never seen", "zen-engine on new text"),
    "A compiled rule, without the C core | simpleeval, parsed once": (
        "Fallback, compiled",
        "simpleeval parsed once",
    ),
    "A script's common expressions, without the C core | bash's own `$(( ))`": (
        "Fallback, common shapes",
        "bash in-process",
    ),
    "Variables in a host's `Store`, without the C core | bash's own `$(( ))`": (
        "Fallback, through a Store",
        "bash in-process",
    ),
    "A text never seen, without the C core | simpleeval on that text": (
        "Fallback, text never seen",
        "simple_eval(new text)",
    ),
    "`Shell.assign` to an integer variable | bash's own assignment": (
        "declare -i",
        "bash's assignment",
    ),
    "A short template, from `os.environ` | `os.path.expandvars` on its plain names": (
        "Templates, from os.environ",
        "os.path.expandvars",
    ),
    "Columns, AVX2 kernel | numexpr": (MILLION, "numexpr"),
    "Columns, AVX2 kernel | Numba": (MILLION, "Numba"),
    "Columns, portable kernel | numexpr": ("Columns, portable C", "numexpr"),
    "A product of columns with nulls | Polars": ("A product with nulls, C core", "Polars"),
    "A tiered price on columns with nulls | Polars": (
        "A tiered price with nulls, C core",
        "Polars",
    ),
    "Filtering a frame with nulls on two comparisons | Polars": (
        "Filtering with nulls, C core",
        "Polars' filter",
    ),
    "A call on 100 rows with nulls | Polars": ("100 rows with nulls, C core", "Polars"),
    "Columns with failing rows as nulls | Polars": ("Failing rows as nulls, C core", "Polars"),
    "Columns with text keys | Polars' `replace_strict`": ("Text keys, C core", "Polars"),
    "Look-ups in a NumPy array, 4,096 rows a call | NumPy's indexing": (
        "Look-ups in batches, C core",
        "NumPy",
    ),
    "The drop-in, from text | simpleeval": ("Drop-in, from text", "simpleeval"),
    "The drop-in, with a new evaluator for each call | simpleeval": (
        "Drop-in, a new evaluator",
        "simpleeval",
    ),
    "The drop-in, given a tree | simpleeval": ("Drop-in, a given tree", "simpleeval"),
    "The drop-in, on a text seen once | simpleeval": ("Drop-in, text seen once", "simpleeval"),
    "The drop-in, with `_eval` overridden and a given tree | simpleeval": (
        "Drop-in, an overridden _eval",
        "simpleeval",
    ),
    "The drop-in, from text, without the C core | simpleeval": (
        "Drop-in, fallback, from text",
        "simpleeval",
    ),
    "The drop-in, in a whole program (casbin) | simpleeval": (
        "Drop-in, casbin's enforce",
        "simpleeval",
    ),
    "The command, on a file of expressions | a `while read` loop in bash": (
        "The command on distinct lines",
        "bash's while read",
    ),
}


def times(ratio):
    digits = 0 if ratio >= 10 else 1 if ratio >= 1 else 2
    return f"{ratio:.{digits}f}x"


def _replace_row(page, start, cells):
    text = page.read_text(encoding="utf-8")
    row = f"| {start} | {' | '.join(cells)} |"
    text = re.sub(rf"(?m)^\| {re.escape(start)} \|.*$", row, text)
    page.write_text(text, encoding="utf-8")


def write(results, folder):
    """A row whose result is not among these stays as it is."""
    measured = {(result.title, result.peer): result for result in results}
    for start, key in ROWS.items():
        if result := measured.get(key):
            ratios = [theirs / ours for ours, theirs in result.figures.values()]
            mean, spread = times(result.ratio), f"{times(min(ratios))} to {times(max(ratios))}"
            _replace_row(folder / "performance.md", start, [f"**{mean}**", spread])
            _replace_row(folder.parent / "README.md", start, [mean])
