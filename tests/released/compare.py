"""Fails if today's answers differ from a release's in a way that is not a listed correction.

python -m released.compare FILE_OF_TODAY FILE_OF_A_RELEASE
"""

import collections
import pickle
import sys
from pathlib import Path

from support.stored_globals import globals_in, listed_globals

from .corrections import Difference, reason_for

# In these, a case is a whole program, and one that failed on the release has no claim on us.
PROGRAMS = ("subclasses of Shell", "other subclasses", "methods", "pickles")
MOST_SHOWN = 20


def keeps(old, new):
    """An outcome may gain fields."""
    if isinstance(old, dict) and isinstance(new, dict):
        return all(key in new and _keeps_field(key, old[key], new[key]) for key in old)
    return old == new


def _keeps_field(key, old, new):
    if key == "least work":
        return old is None or (new is not None and new <= old)
    return old == new if key in ("variables", "afterwards", "changes") else keeps(old, new)


def differences(section, old_answers, new_answers):
    for key, (case, old) in old_answers.items():
        _, new = new_answers.get(key, (None, {}))
        if not keeps(old, new) and not (section in PROGRAMS and "raised" in old):
            yield Difference(section, case, old, new)


def unlisted_globals(record):
    used = {name for data in record["pickles"] for name in globals_in(data)}
    return {name for name in used if name.startswith("sharith")} - listed_globals()


def main(today_path, release_path):
    today, release = (pickle.loads(Path(each).read_bytes()) for each in (today_path, release_path))
    assert today["build"][0] != release["build"][0], "a build is compared with itself"
    assert today["build"][1] == release["build"][1], "the back ends differ"
    old = release["answers"] | {"pickles": release["loaded"][release_path]}
    new = today["answers"] | {"pickles": today["loaded"][release_path]}
    faults = [
        f"the manual does not list the global {name}"
        for name in unlisted_globals(today) | unlisted_globals(release)
    ]
    for section, answers in old.items():
        assert len(answers) > 40, f"there are too few cases of {section}"
        reasons = collections.Counter()
        for difference in differences(section, answers, new[section]):
            if reason := reason_for(difference):
                reasons[reason] += 1
            else:
                faults.append(str(difference))
        print(f"{section}: {len(answers):,} cases")
        for reason, count in reasons.items():
            print(f"    {count:,} corrected: {reason}")
    for fault in faults[:MOST_SHOWN]:
        print(f"\nFAILED {fault}")
    return f"{len(faults):,} differences are not listed corrections" if faults else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
