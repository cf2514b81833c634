"""Each way in which today's build may differ from a release, with its reason.

docs/compatibility.md tells users of the same.
"""

import dataclasses

import simpleeval
from support.bash import run_bash
from support.oddities import deliberate_difference

from . import drop_in, subclasses


@dataclasses.dataclass
class Difference:
    section: str
    case: object
    old: dict
    new: dict

    def __str__(self):
        keys = [key for key in self.old if self.old[key] != self.new.get(key)]
        old, new = ({key: each.get(key) for key in keys} for each in (self.old, self.new))
        raised = {"message": self.new["message"]} if "message" in self.new else {}
        return (
            f"{self.section}: {self.case!s:.900}\n  was {old!s:.900}\n  is  {new | raised!s:.900}"
        )


def as_bash(found):
    """the release gave another answer than bash"""
    if found.section != "shells":
        return False
    old, new = found.old["as bash shows it"], found.new["as bash shows it"]
    if old == new or new != found.new["on a mapping"]:
        return False
    (expected,) = run_bash([found.case])
    return new == expected or deliberate_difference(found.case, expected, new)


def as_simpleeval(found):
    """the release gave another answer than simpleeval"""
    return found.section == "drop-in" and found.new == drop_in.outcome_of(simpleeval, found.case)


def more_names(found):
    """`reads` and `writes` lacked names that stand in a word or a subscript"""
    old, new = found.old.get("value"), found.new.get("value")
    if found.section != "functions" or not (isinstance(old, dict) and isinstance(new, dict)):
        return False
    is_more = old["reads"] <= new["reads"] and old["writes"] <= new["writes"]
    return is_more and old["repr"] == new["repr"]


def now_supported(found):
    """the release refused a transformation as not supported"""
    was_refused = "transformation is not supported" in found.old.get("message", "")
    return found.section == "shells" and was_refused and "value" in found.new


def checked_first(found):
    """0.2.0 wins: the command checks the syntax of all its arguments before it evaluates any"""
    if found.section != "command lines" or found.old["status"] != found.new["status"]:
        return False
    return found.new["status"] == 1 and not found.new["output"] and len(found.new["errors"]) == 1


def _shell_program(found, methods=None, action=None):
    if found.section != "subclasses of Shell" or "value" not in found.new:
        return False
    wanted = zip((methods, action), found.case[1:], strict=True)
    return all(choices is None or given in choices for choices, given in wanted)


def own_deepcopy(found):
    """a deep copy read the original's variables. 0.2.0 wins: it ignores a subclass's __reduce__"""
    if not _shell_program(found, action=["deepcopy"]):
        return False
    return found.new["value"] == subclasses.FAITHFUL_COPY


def own_args(found):
    """to assign the `args` of a shallow copy changed those of the original"""
    if not _shell_program(found, action=["copy"]):
        return False
    return found.new["value"] == subclasses.FAITHFUL_COPY


def own_attributes(found):
    """0.2.0 wins: what a shallow copy declares is its own"""
    return _shell_program(found, action=["declare in a copy"])


def no_setter(found):
    """0.2.0 wins: __init__ does not call a subclass's setter for `args`"""
    if not _shell_program(found, methods=["setter"], action=["assign"]):
        return False
    return found.new["value"] == found.old["value"] | {"log": []}


def through_assign(found):
    """`declare` passed over a subclass's `assign`"""
    if not _shell_program(found, action=["assign"]):
        return False
    old, new = found.old["value"], found.new["value"]
    return len(new["log"]) == len(old["log"]) + 2 and new["variables"]["m"] == old["variables"]["m"]


def hint_once(found):
    """a subclass's addition to a hint was made again in each copy"""
    if found.section != "other subclasses" or found.case[0] != "Advised":
        return False
    return found.new.get("value") == subclasses.use(subclasses.Advised("no"))


CORRECTIONS = [
    *(as_bash, now_supported, as_simpleeval, more_names, checked_first),
    *(own_deepcopy, own_args, own_attributes, no_setter, through_assign, hint_once),
]


def reason_for(difference):
    return next((each.__doc__ for each in CORRECTIONS if each(difference)), None)
