"""Seeded generators of valid and damaged cases."""

import random
import re

from .outcomes import Case

BINARY = "** * / % + - << >> < <= > >= == != & ^ | && || , + - * /".split()  # noqa: SIM905
ASSIGNMENTS = "= = = *= /= %= += -= <<= >>= &= ^= |=".split()  # noqa: SIM905
EDGES = [0, 1, -1, 2, 63, 64, 65, 2**31, 2**32, 2**53 + 1, 2**62, 2**63 - 1, -(2**63), 3037000500]
BAD_LITERALS = "08 09 1e3 2#2 1#0 65#1 10# 10## 0#1 010#7 0x 0xg 2#1#1 1_0 1@ 1.5 0x1#1".split()  # noqa: SIM905
DIGITS = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ@_"
STRAYS = [*BINARY, *ASSIGNMENTS, *BAD_LITERALS, *"?:!~@;.{é\r", "++", "--", "x", "v", "7"]


class Arithmetic:
    """Operators, literals and scalars. The text is given as already expanded."""

    scalars = ("x", "y", "z", "v", "w", "n")
    strays = (*STRAYS, *"()#$'\"\\]}")

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice

    def chance(self, probability):
        return self.random.random() < probability

    def integer(self):
        if self.chance(0.7):
            return self.random.randint(-3, 12)
        return self.pick(EDGES) if self.chance(0.6) else self.random.getrandbits(64) - 2**63

    def literal(self):
        number = abs(self.integer())
        if self.chance(0.8):
            return str(number if self.chance(0.98) else number * 1000003)
        base = self.random.randint(2, 64)
        digits = "".join(self.random.choices(DIGITS[:base], k=self.pick([1, 2, 3, 14])))
        based = f"{base}#{digits.upper() if base <= 36 and self.chance(0.3) else digits}"
        return self.pick([f"0{number:o}", f"0x{number:x}", f"0X{number:X}", based, based])

    def variable(self, depth):
        return self.pick(self.scalars)

    def atom(self, depth):
        return self.literal() if self.chance(0.5) else self.variable(depth)

    def tokens(self, depth):
        if depth <= 0:
            return [self.atom(depth)]
        inner = lambda: self.tokens(depth - self.random.randint(1, 2))  # noqa: E731
        roll = self.random.random()
        if roll < 0.42:
            return [*inner(), self.pick(BINARY), *inner()]
        if roll < 0.52:
            return [self.pick("+-!~-"), *inner()]
        if roll < 0.64:
            return ["(", *inner(), ")"]
        if roll < 0.73:
            return [*inner(), "?", *inner(), ":", *inner()]
        if roll < 0.86:
            tokens = [self.variable(depth), self.pick(ASSIGNMENTS), *inner()]
            return ["(", *tokens, ")"] if self.chance(0.6) else tokens
        if roll < 0.94:
            return [self.variable(depth), self.pick(["++", "--"])][:: self.pick([1, -1])]
        return [self.atom(depth)]

    def removable(self, token):
        return True

    def damage(self, tokens):
        for _ in range(self.random.randint(1, 2)):
            at = self.random.randint(0, len(tokens))
            if at < len(tokens) and self.removable(tokens[at]) and self.chance(0.6):
                del tokens[at]
            if self.chance(0.6):
                tokens.insert(at, self.pick(self.strays))

    def text(self, depth, damage=0.0):
        tokens = self.tokens(depth)
        if self.chance(damage):
            self.damage(tokens)
        gaps = self.pick([[""], [" "], ["", "", " "], ["", " ", "\t", "\n", "  "]])
        return "".join(self.pick(gaps) + token for token in tokens) + self.pick(gaps)

    def value(self):
        if self.chance(0.8):
            number = self.integer()
            return number if self.chance(0.5) else str(number)
        if self.chance(0.3):
            return self.pick(["", " ", " 7 ", "+3", "-0", "010", "08", "n", "1 2", "5\n"])
        # Leaving out v and w keeps a value from branching for ever.
        return re.sub(r"\b[vw]\b", "x", Arithmetic(self.random.random()).text(2, damage=0.1))

    def variables(self):
        variables = {name: self.pick([int, str])(self.integer()) for name in "xyz"}
        return variables | {"v": self.value(), "w": self.value() if self.chance(0.99) else "w"}

    def case(self):
        text = self.text(self.random.randint(1, 5), damage=0.4)
        options = {"expanded": True, "nounset": self.chance(0.1)}
        return Case([("evaluate", [text], {})], self.variables(), options=options)

    def cases(self, count):
        return [self.case() for _ in range(count)]


class Expansions(Arithmetic):
    """Adds expansions, quotes and arrays. Damage keeps brackets whole, for bash's own parser."""

    strays = tuple(STRAYS)
    parameters = (*"xyzvnests", "a", "m", "1", "2", "4", "#", "@", "*")

    def removable(self, token):
        return token not in "()"

    def subscript(self, depth):
        if depth > 0 and self.chance(0.25):
            return self.text(1, damage=0.05)
        usual = ["0", "1", "2", "i", "i++", "-1", "$i", "i+1", "$i+1", "${i}", "$x", "5", "-2"]
        return self.pick(
            usual if self.chance(0.8) else ["", " ", "@", "*", "-9", '"1"', "$e", "v", "'1'"]
        )

    def key(self):
        return self.pick(
            [
                "k",
                "j",
                "0",
                "a b",
                "$k",
                '"$k"',
                "'k'",
                '"a b"',
                "\\k",
                "$i",
                "i++",
                "$e",
                "@",
                "'$k'",
                "${k}x",
            ]
        )

    def element(self, depth):
        if self.chance(0.3):
            return f"m[{self.key()}]"
        return f"{self.pick('aaaabbxn')}[{self.subscript(depth - 1)}]"

    def variable(self, depth):
        return self.element(depth) if self.chance(0.35) else self.pick([*self.scalars, *"iabme"])

    def pattern(self):
        pieces = [
            *"1223**?0a-",
            "[0-2]",
            "[!2]",
            "[[:digit:]]",
            "[^a-c]",
            '"*"',
            "\\2",
            "'2'",
            "$q",
            '"$q"',
            "$i",
            "[[:alpha:]]",
            "[]1]",
        ]
        return "".join(self.random.choices(pieces, k=self.random.randint(0, 3)))

    def operand(self, depth):
        if self.chance(0.3):
            return self.pick(
                ["", '"4"', "'4'", "1+2", "\\4", "\\$x", '"$x"', "$@", "${a[*]}", '"\\4"', "a[$i]"]
            )
        return self.atom(depth - 1)

    def operation(self, depth):
        roll = self.random.random()
        if roll < 0.35:
            return self.pick([":-", "-", ":=", "=", ":+", "+", ":-", ":?", "?"]) + self.operand(
                depth
            )
        if roll < 0.55:
            return self.pick(["#", "##", "%", "%%"]) + self.pattern()
        if roll < 0.75:
            replacement = self.pick(
                ["", "/", "/7", "/+", "/&&", "/\\&", '/"&"', "/$x", "/$q", "/+&"]
            )
            return self.pick(["/", "//", "/#", "/%"]) + self.pattern() + replacement
        if roll < 0.82:
            return self.pick(["^", "^^", ",", ",,", "~~"]) + self.pick(["", "", "[a-b]", "?"])
        bounds = [
            "0",
            "1",
            "2",
            " -1",
            "(-2)",
            "i",
            "i++",
            "$i",
            "9",
            "",
            " ",
            "i?1:2",
            " -9",
            "1/0",
        ]
        return "".join(":" + self.pick(bounds) for _ in range(self.random.randint(1, 2)))

    def expansion(self, depth):
        roll = self.random.random()
        if roll < 0.25:
            return self.pick(["", "", "", "10#"]) + "$" + self.pick(self.parameters)
        if roll < 0.33 and depth >= 0:
            return self.pick(["$((%s))", "$((%s))", "$[%s]"]) % self.text(min(depth, 1))
        if roll < 0.34:
            return self.pick(
                ["$(echo 3)", "`echo 4`", "${}", "${x y}", "${!x@}", "${!m[@]}", "${!b[*]}"]
            )
        name = self.pick(self.parameters)
        if self.chance(0.3):
            name = (
                self.element(0) if self.chance(0.5) else f"{self.pick('aabmxn')}[{self.pick('@*')}]"
            )
        if roll < 0.45:
            return "${" + self.pick(["", "#"]) + name + "}"
        if roll < 0.53:
            return (
                "${!"
                + self.pick([*"pppppp", name])
                + self.pick(["", "", self.operation(depth)])
                + "}"
            )
        return "${" + name + self.operation(depth) + "}"

    def atom(self, depth):
        atom = self.expansion(depth) if depth > -3 and self.chance(0.4) else super().atom(depth)
        if self.chance(0.05) and '"' not in atom:
            return f'"{atom}"'
        return atom + "\\\n" if self.chance(0.01) else atom

    def value(self):
        if self.chance(0.15):
            return self.pick(
                [
                    "a[1]",
                    "a[$i]",
                    'a["1"]',
                    "m[$k]",
                    "m['k']",
                    "a[i++]",
                    "b[${i:-1}]",
                    "$x",
                    "a[",
                    "a[$((i+1))]",
                ]
            )
        return super().value()

    def variables(self):
        items = lambda: [self.random.randint(0, 30) for _ in range(self.random.randint(0, 4))]  # noqa: E731
        variables = super().variables() | {
            "a": [*items(), self.pick([3, "1+2", "", "x"])],
            "b": [item if self.chance(0.6) else None for item in items()],
            "m": {
                key: self.random.randint(0, 9) for key in ("k", "0", "a b", "]") if self.chance(0.7)
            },
            "i": self.pick([0, 1, 1, 2, "1", -1]),
            "k": self.pick(["k", "a b", "]", "[", "it's", "$x", "b\\s", '"', "", "1"]),
            "e": "",
            "s": self.pick(["12325", "007", "aBc", "1-2-3", "é1", "1*2"]),
            "t": self.pick(["20", "build-0089", "1 2", "3.25"]),
            "q": self.pick(["*", "2", "?2", "&", "\\2", "#1", "[12]", ""]),
            "p": self.pick(["x", "a[1]", "a[i++]", "n", "a[@]", "m[k]", "1", "#", "1+2", "", "s"]),
        }
        if self.chance(0.15):
            variables["IFS"] = self.pick(["+", "", "*+"])
        return variables

    def commands(self):
        return [("evaluate", [self.text(self.random.randint(0, 3), damage=0.15)], {})]

    def case(self):
        args = [str(self.random.randint(0, 20)) for _ in range(self.random.randint(0, 3))]
        return Case(self.commands(), self.variables(), args, {"nounset": self.chance(0.1)})


class Templates(Expansions):
    def commands(self):
        plain = [
            "a ",
            '"',
            "'",
            "\\$",
            "\\\\",
            "\\a",
            '\\"',
            "\n",
            "\\\n",
            "$ ",
            "[",
            "]",
            "}",
            "~",
            " é",
        ]
        count = self.random.randint(1, 4)
        pieces = [self.expansion(2) if self.chance(0.6) else self.pick(plain) for _ in range(count)]
        return [("expand", ["".join(pieces) + "."], {})]


class Commands(Expansions):
    """Declarations and assignments, then one use of them."""

    scalars = (*Arithmetic.scalars, "r", "r")
    parameters = (*Expansions.parameters, "r", "r")

    def assigned(self, name):
        if name in "abn" and self.chance(0.3):
            return [self.value() for _ in range(self.random.randint(0, 3))]
        if name == "m" and self.chance(0.5):
            return {self.pick("kj"): self.value()}
        return self.value()

    def statement(self):
        name = self.pick("xyvnabmr")
        if self.chance(0.5):
            target = (
                name if self.chance(0.8) else self.pick(["a[1]", "a[i++]", "m[k]", "b[-1]", "x[2]"])
            )
            return "assign", [target, self.assigned(target)], {"append": self.chance(0.5)}
        keywords = self.pick([{"integer": True}] * 4 + [{"readonly": True}, {"integer": False}, {}])
        return "declare", [name, self.assigned(name)][: self.random.randint(1, 2)], keywords

    def commands(self):
        commands = [self.statement() for _ in range(self.random.randint(0, 3))]
        if self.chance(0.5):
            target = self.pick(["x", "a", "m", "n", "v", "a[1]", "a[i++]", "m[k]"])
            if "[" in target:  # declaring through such a nameref is a deliberate difference
                commands = [each for each in commands if (each[0], each[1][0]) != ("declare", "r")]
            commands.insert(0, ("declare", ["r", target], {"nameref": True}))
        method = self.pick(["evaluate", "test", "let"])
        count = self.random.randint(1, 2) if method == "let" else 1
        return [*commands, (method, [self.text(2, damage=0.05) for _ in range(count)], {})]


class Calls(Expansions):
    """Adds calls of `min`, `sum` and `none`, and things that only look like one."""

    def atom(self, depth):
        if depth < -2 or not self.chance(0.3):
            return super().atom(depth)
        name = self.pick(["min", "min", "sum", "sum ", "sum", "none"])
        count = self.random.randint(name == "min", 3)
        return f"{name}({', '.join(' '.join(self.tokens(depth - 1)) for _ in range(count))})"

    def subscript(self, depth):
        return "min(i, 1)" if self.chance(0.1) else super().subscript(depth)

    def value(self):
        return self.pick(["min(1, 2)", "min", "a[min(1)]"]) if self.chance(0.1) else super().value()


class Common(Expansions):
    """Mostly the expansions that the C evaluator knows, in texts that mostly have a value."""

    parameters = (*"xyzxyzvniest", "1", "2", "#")

    def expansion(self, depth):
        name = self.element(0) if self.chance(0.3) else self.pick(self.parameters[:-1])
        forms = [
            f"${self.pick(self.parameters)}",
            f"10#${{{name}}}",
            f"${{{name}}}",
            f"${{#{name}}}",
        ]
        forms += ["${#a[@]}", "${#m[*]}", "${#x[@]}", "$?", f"0x${{{name}}}"]
        forms += [f"${{{name}{self.operation(depth)}}}"] * 3
        return f"$(({self.text(0)}))" if depth >= 0 and self.chance(0.1) else self.pick(forms)


class Lookups(Arithmetic):
    """Nested subscripts with odd keys, defaults and bools. Half of them are strict rules."""

    def text(self, depth):
        if depth <= 0:
            return self.pick(
                ["x", "$x", "neg", "$neg", "vip", "$k", "$u", "e", "0", "-1", "1", "k"]
            )
        inner, other = self.text(depth - 1), self.text(depth - 2)
        array = self.pick(["t", "t", "m", "m", "u", "x"])
        return self.pick(
            [
                *[f"{array}[{inner}]"] * 4,
                f'{array}["{inner}"]',
                f"${{{array}[{inner}]:-{self.pick(['0', '1', '-1'])}}}",
                f"${{{self.pick(['x', 'u', 'e', 'k', 'vip', 't'])}:-1}}",
                f"{inner} {self.pick('+-&')} {other}",
                f"{self.pick('~!')}{inner}",
                f"{array}[{inner}]++",
            ]
        )

    def case(self):
        key = self.pick(["k", "x]+(y=1)+m[x", "$x", "'q'", "é", "", "1"])
        variables = {"x": 1, "neg": -1, "vip": True, "e": "", "k": key, "t": [0, 1, True]}
        variables["m"] = {key: 1, "1": 0, "x": 2}
        text = f"t[{self.text(self.pick([1, 2, 3]))}]" if self.chance(0.5) else self.text(3)
        return Case([("evaluate", [text], {})], variables, options={"strict": self.chance(0.5)})


class Rules(Arithmetic):
    """Strict rules as people write them, on records that are mostly good."""

    def subscript(self, depth):
        name = self.pick([*"iijkker", "vip", "none", "neg", "odd", "unset"])
        simple = [name, f"${name}", f"${name}", f'"${name}"', f"${{{name}}}", f"'{name}'", "1"]
        simple += [f'"{name}"', "-1", "9", f" {name} ", f"${{{name}:-1}}", "${t:-1}"]
        if depth <= 0 or self.chance(0.6):
            return self.pick(simple)
        inner = self.text(depth - 1)
        compound = [f"{inner} {self.pick('+-*/')}${name}", f"j ? ${name} : 1", f'"{inner}"']
        compound.append(f"${{{self.pick('tms')}[{self.subscript(depth - 1)}]:-{self.pick('01')}}}")
        return self.pick([inner, inner, f"${name} + {inner}", *compound])

    def text(self, depth):
        name = self.pick(["i", "j", "big", "six", "vip", "none", "e", "neg", "least", "unset"])
        default = self.pick(["0", "1", "-1", "0x2"])
        if depth <= 0:
            return self.pick(["i", "j", "2", name, f"${{{name}:-{default}}}"])
        element = f"{self.pick([*'tttmmms', 'ints', 'i', 'unset'])}[{self.subscript(depth)}]"
        first, second = self.text(depth - 1), self.text(depth - 2)
        return self.pick(
            [
                *[element, f"${{{element}:-{default}}}"] * 3,
                f"{first} {self.pick(['+', '*', '-', '/', '&&', '||', '<'])} {second}",
                f"{self.pick(['min', 'max', 'max', 'twice', 'nope'])}({first}, {second})",
                f"{self.pick(['abs', 'abs', 'min', 'twice', '~', '-'])}({first})",
                f"j > i ? {first} : {second}",
            ]
        )

    def case(self):
        variables = {"i": self.pick([1, "1", 2]), "j": 0, "big": 2**62, "six": "123456", "e": ""}
        variables |= {"vip": True, "none": None, "neg": -1, "least": -(2**63), "k": "k"}
        variables["odd"] = self.pick(["x]+m[x", "é", "1+1", "01", "k" * 300, 2**70])
        variables |= {"t": [1, "2", 0, None, ""], "s": [True, "i", 2], "ints": {1: 1}}
        variables["m"] = {"k": 1, "i": "2", "1": 0, "0": "", "j": None, "é": 1, "vip": True}
        commands = [("evaluate", [self.text(self.pick([1, 1, 2, 3]))], {})]
        if has_nameref := self.chance(0.2):
            target = self.pick(["i", "k", "e", "unset", "t", "t[0]", "t[9]", "m[k]"])
            commands.insert(0, ("declare", ["r", target], {"nameref": True}))
        return Case(commands, variables, options={"strict": True, "readonly": not has_nameref})


class Patterns(Arithmetic):
    """One pattern with the groups of extglob, in every operator that takes a pattern."""

    operators = ("#", "##", "%", "%%", "/", "//", "/#", "/%", "^", "^^", ",,", "~~")
    singles = (*"aaabb00B*?", "[ab]", "[!a]", "[[:digit:]]", "\\a", '"*"', "'b'", "$q", '"$q"')
    oddities = (*"()|!@+é", "(a|b)", "[(|)]", "\\|", '"+"(a)', '@"("a)', "+(", "[")

    def pattern(self, depth):
        pieces = []
        for _ in range(self.pick([0, 1, 1, 1, 2, 2, 3])):
            if depth > 0 and self.chance(0.5):
                inside = [self.pattern(depth - 1) for _ in range(self.pick([1, 1, 2, 3]))]
                pieces.append(f"{self.pick('?*+@!')}({'|'.join(inside)})")
            else:
                pieces.append(self.pick(self.oddities if self.chance(0.03) else self.singles))
        return "".join(pieces)

    def subject(self):
        alphabet = self.pick(["ab", "ab", "a0", "aabB0", "ab(|)+é*"])
        return "".join(self.random.choices(alphabet, k=self.random.randint(0, 6)))

    def case(self):
        pattern, name = self.pattern(self.random.randint(1, 3)), self.pick(["s"] * 5 + ["w[@]"])
        forms = [
            f"${{{name}{operator}{pattern}{'/<&>' if operator[0] == '/' else ''}}}"
            for operator in self.operators
        ]
        variables = {"s": self.subject(), "w": [self.subject(), self.subject()]}
        variables["q"] = self.pick(["+(a)", "a|b", "!(0)", "?(b)", "a"])
        options = {"extglob": self.chance(0.95)}
        return Case([("expand", [" ".join(forms) + "."], {})], variables, options=options)


class Transforms(Commands):
    """Adds `@Q` and its kin, tildes, dollar quotes and open braces, after declarations."""

    characters = (
        *"aaZZ0 '\"\\\\éßİǆ\t\n\x1b\x7f\xa0\u2028",
        "\\t",
        "$x",
        "\\x41",
        "\\101",
        "\\u00e9",
    )
    words = ("~", "~/a", "~:a", "\\~", "a~", "$'\\t'", "$'1'", '$"x"', '"$x"y', "${s#$'1'}")

    def operation(self, depth):
        roll = self.random.random()
        if roll < 0.7:
            return "@" + (self.pick("QQEUuLaa") if self.chance(0.95) else self.pick(["", "z"]))
        if roll < 0.9:
            operator = self.pick([":-", ":+", "#", "/", "//", "/#", "/%", "/1/", "/#/", "^^"])
            return operator + self.pick(self.words)
        return super().operation(depth)

    def variables(self):
        text = "".join(self.random.choices(self.characters, k=self.random.randint(0, 4)))
        home = {"HOME": self.pick(["1", "/h", "&*"]), "t": self.pick([text, "~/a", "/h/a"])}
        return super().variables() | {"s": text} | home

    def commands(self):
        *declarations, _ = super().commands()
        if self.chance(0.3):
            return [*declarations, ("evaluate", [self.expansion(1)], {})]
        text = " ".join(self.expansion(1) for _ in range(self.random.randint(1, 3)))
        if self.chance(0.03):
            text += self.pick([" ${x:-a", " ${x#", " ${x", " ${a[1]/", " ${!p:-", " $[1+", " `a"])
        return [*declarations, ("expand", [text + "."], {})]
