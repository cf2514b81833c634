"""Where the project's files are."""

import json
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
TESTS = ROOT / "tests"
DATA = TESTS / "data"


def blocks(page, language):
    """The examples of a page of the manual."""
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


def records(*names):
    """Cases with bash's recorded answers."""
    lines = [line for name in names for line in (DATA / name).read_bytes().splitlines()]
    return [json.loads(line) for line in lines]
