"""Model-written generators of calls that are usual but for a step or two, anywhere in them."""

import random

from .outcomes import Case

VARIABLES = {
    **{"x": 5, "y": "12", "i": 1, "n": "0", "neg": -3, "pad": "08", "t": "3.75", "h": "1f"},
    **{"f": "x * y", "g": "f + a[i]", "step": "n++", "k": "key", "e": "", "big": 2**63 - 1},
    **{"path": "a key that is longer than a number", "flag": True, "op": "+", "hex": "0x10"},
    **{"a": [1, "2", "f", None, 0], "m": {"key": 1, "5": "x", "a key": None}, "z": 9},
}
SCALARS = [*"xxxyyiinfg", "neg", "unset", "step", "e", "flag", "big", "hex", "z", "r", "whole"]
ODD = ["pad", "1/0", "a[-9]", "a[@]", "m[$e]", "${!k}", "a", "x[0]", "$op 1", "${u:=2}", "a[9]++"]
DECLARATIONS = [
    ("declare", ["r", "x"], {"nameref": True}),
    ("declare", ["whole"], {"integer": True}),
    ("declare", ["y"], {"readonly": True}),
]
OPTIONS = [{"nounset": True}, {"overflow": "raise"}, {"readonly": True}, {"dialect": "posix"}]


class Usual:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice

    def chance(self, share):
        return self.random.random() < share

    def element(self, depth, has_dollars):
        if self.chance(0.35):
            keys = ["$k", '"$k"', "$x", "$path", "k$x"] if has_dollars else []
            return f"m[{self.pick(['key', 'new', '5', *keys])}]"
        indexes = ["0", "i", "-1", "n++", "++i", "i + 1", "5", "f - 59", "n = 1"]
        indexes += ["$i", "$i + 1", "-$i", "$neg", "$step", "1-$neg"] if has_dollars else []
        index = self.operand(depth - 1, has_dollars) if depth and self.chance(0.2) else None
        return f"a[{index or self.pick(indexes)}]"

    def expansion(self, depth):
        name = self.element(0, True) if self.chance(0.2) else self.pick(SCALARS)
        word = self.expansion(depth - 1) if depth > 0 and self.chance(0.4) else self.pick("47")
        inner = self.text(depth - 1, True) if depth > 0 else "i"
        forms = [f"${self.pick(SCALARS)}"] * 4 + [f"${{{name}}}", f"${{#{name}}}", "$1", "$#", "$?"]
        forms += [f"${{{name}{self.pick([':-', '-', ':+', '+', ':=', ':?'])}{word}}}"] * 2
        forms += ["${#a[@]}", "${#m[@]}", "${t%.*}", "${t//./}", "${path//[!0-9]/}0", "${#path}"]
        forms += ["${y:1}", "${big:i:2}", "${y: -1:n}0", "${y:5}0", f"$(({inner}))", "${3:-1}"]
        return self.pick(forms)

    def operand(self, depth, has_dollars):
        if self.chance(0.04):
            return self.pick(ODD)
        if has_dollars and self.chance(0.4):
            return self.pick([self.expansion(depth)] * 8 + ["10#$pad", "0x$h", '"$x"', "10#$x"])
        if self.chance(0.2):
            return self.pick("0127")
        target = self.element(depth, has_dollars) if self.chance(0.3) else self.pick(SCALARS)
        return self.pick(["{}"] * 5 + ["{}++", "--{}", "({} += 2)", "({} = x)"]).format(target)

    def text(self, depth, has_dollars):
        text = self.operand(depth, has_dollars)
        for _ in range(self.pick([0, 1, 1, 2, 3])):
            operator = self.pick(["+", "-", " - ", "*", "&&", "||", ",", "<", "? 1 : "])
            text += operator + self.operand(depth, has_dollars)
        return text

    def commands(self):
        return [("evaluate", [self.text(2, self.chance(0.6))], {})]

    def cases(self, count):
        for _ in range(count):
            options = self.pick(OPTIONS) if self.chance(0.2) else {}
            declarations = DECLARATIONS if self.chance(0.5) else []
            yield Case([*declarations, *self.commands()], VARIABLES, ["3", "x"], options)


class Assignments(Usual):
    def commands(self):
        name = self.pick(["whole"] * 5 + ["x", "r", "y", "a", "f", "new"])
        before = [("declare", [name], {"integer": True})] if self.chance(0.6) else []
        values = [self.text(1, False), self.text(1, False), "", " ", "-7", 5, 2**63 - 1, 2**64]
        return before + [
            ("assign", [name, self.pick(values)], self.pick([{}, {"append": True}]))
            for _ in range(2)
        ]


class Templates(Usual):
    def piece(self):
        if self.chance(0.3):
            return self.pick(["a ", "\n", "é", "'", '"', "\\$", "\\\n", "$ ", "}", "\r\n", "$path"])
        if self.chance(0.08):
            word = self.pick(["$$", "$$x", "$${x}", "$1", "${1}", "${!k}", '{"a"}', "$(($$x))"])
            return self.pick(["%s", "${u-%s}", "${path#%s}", "${k/e/%s}", "${y:%s}"]) % word
        if self.chance(0.2):
            word = self.pick(["a b", "'a'", '"$x"', "\\}", "~", "é", "$1", "[$k]", "{}", "(", "$ "])
            return f"${{{self.pick(['u', 'x'])}{self.pick([':-', ':+', '-', '#'])}{word}}}"
        return self.expansion(2) if self.chance(0.97) else self.pick(["$(echo 1)", "${", "$(("])

    def commands(self):
        text = "".join(self.piece() for _ in range(self.pick([1, 2, 3, 4])))
        if self.chance(0.5):
            return [("expand", [text], {})]
        keywords = self.pick([{}, {}, {"only": [*"xyi", "u", "path"]}])
        keywords |= self.pick([{}, {"extended": True}]) | self.pick([{}, {"nounset": False}])
        return [("envsubst", [text], keywords)]
