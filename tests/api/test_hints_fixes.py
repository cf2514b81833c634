"""Every fix that a hint spells out is applied, and run in the real shell."""

import re
import subprocess

import pytest
from support.bash import assignment, program

# A value, words of the cause, and the number that each of its fixes gives.
BAD_VALUES = [
    ("09", "octal", [9]),
    ("-08", "octal", [-8]),
    ("+09", "octal", [9]),
    ("  08", "octal", [8]),
    ("7.25", "fraction", [7]),
    ("-7.25", "fraction", [-7]),
    ("08.5", "leading 0", [8]),
    ("-08.5", "leading 0", [-8]),
    (".75", "fraction", [1]),
    ("51,091", "decimal comma", [51, 51091]),
    ("1700000000,089123", "decimal comma", [1700000000]),
    ("1,234,089", "thousands", [1234089]),
    ("1,234.56", "thousands", [1234]),
    ("1.234,56", "thousands", [1234]),
    ("1 234 567", "thousands", [1234567]),
    ("-1_000", "thousands", [-1000]),
    ("1'000", "thousands", [1000]),
    ("1\N{NO-BREAK SPACE}234", "invisible", [1234]),
    ("\ufeff-12", "invisible", [-12]),
    ("\N{MINUS SIGN}5", "minus sign", [-5]),
    ("22.10.1", "dotted version", [22]),
    ("5.15.0-91-generic", "dotted version", [5]),
    ("v18.2.0", "dotted version", [18]),
    ("640K", "unit suffix", [640, 640 * 1024]),
    ("1.5G", "unit suffix", [1, 3 * 2**29]),
    ("512Mi", "unit suffix", [512, 2**29]),
    ("50%", "unit suffix", [50]),
    ("99.5%", "unit suffix", [99]),
    ("-3\N{DEGREE SIGN}C", "unit suffix", [-3]),
    ("16384 kB", "unit suffix", [16384]),
    ("08s", "unit suffix", [8]),
    ("$19", "prefix", [19]),
    ("12;", "punctuation", [12]),
    ("96\r", "carriage return", [96]),
    ("08\r", "carriage return", [8]),
    ("3\n0", "more than one line", [3]),
    ("3\r\n4\r", "more than one line", [3]),
    ("512.25\n0", "more than one line and a fraction", [512]),
    ("Avail\n  1234", "more than one line", [1234]),
    ('"11"', "quotes", [11]),
    ("'-1.5'", "quotes", [-1]),
    ("[42]", "brackets", [42]),
    ("3.52817e+09", "scientific", [3528170000]),
    ("1e6", "scientific", [10**6]),
    ("1.5e3\r", "scientific", [1500]),
    ("08:30", "time", [8]),
    ("2024-11-08", "date", [20241108]),
    ("27fc", "hexadecimal", [0x27FC]),
    ("10d", "unit suffix", [10, 0x10D]),
    ("1f", "hexadecimal", [31]),
    ("0A1B\r", "hexadecimal", [0xA1B]),
    ("#ff8800", "hexadecimal", [0xFF8800]),
    ("0b101", "binary", [5]),
    ("0o17", "octal", [15]),
    ("\x1b[1;32m42\x1b[0m", "colour codes", [42]),
    ("\x1b[01;31m\x1b[K08\x1b[m\x1b[K", "colour codes", [8]),
    ("      12 file1.txt", "more words", [12]),
    ("4096\t/var/log", "more words", [4096]),
    ("1.5G\t.", "more words", [1]),
    ("101 102 103", "thousands", [101102103]),
    ("4101 4102", "more words", [4101]),
    ("Content-Length: 123\r", "label", [123]),
    ("MemFree:   2048 kB", "label", [2048]),
    ("offset=-5.5", "label", [-5]),
]

# The text, and the part of it that a fix replaces. Each gives twice the number.
PLACES = [
    ("field * 2", "field"),
    ("$(report) * 2", "$(report)"),
]
MORE_PLACES = [
    ("2 * list[one]", "list[one]"),
    ("$field * 2", "$field"),
    (' $one * "${field}" * 2', '"${field}"'),
    ("${tagged#*@} * 2", "${tagged#*@}"),
    ("$(false || report) * 2", "$(false || report)"),
    ("10#$field * 2", "10#$field"),
    ("field *= 2", None),
    ("formula", None),
]

_FIX = re.compile(r"(write|first run) (.+?)(?=\. [A-Z]|, or |, and | if that means 0|$)")


def fixes(hint):
    return [fix for _, fix in _FIX.findall(hint)]


def hint_of(sharith, text, variables, output="", **options):
    shell = sharith.Shell(dict(variables), run_command=lambda command: output, **options)
    with pytest.raises(sharith.ArithError) as caught:
        shell.evaluate(text)
    return caught.value.hint


def run(scripts, shell="bash"):
    """What each script prints, with its errors."""
    whole = "".join(f"(\n{script}\n) 2>&1; printf '\\0'\n" for script in scripts)
    done = subprocess.run(
        [program(shell)],
        input=whole.encode(),
        stdout=subprocess.PIPE,
        env={"LC_ALL": "C.UTF-8", "PATH": "/usr/bin:/bin"},
        check=True,
    )
    return [output.strip() for output in done.stdout.decode().split("\0")[:-1]]


def script(variables, *lines):
    return "\n".join([*(assignment(*item) for item in variables.items()), *lines])


@pytest.mark.parametrize(
    ("text", "replaced"),
    PLACES + [pytest.param(*each, marks=pytest.mark.full) for each in MORE_PLACES],
)
def test_a_flawed_value_is_named_with_fixes_that_work(sharith, text, replaced):
    scripts, wanted = [], []
    for value, cause, numbers in BAD_VALUES:
        if "10#" in text and value in ("09", "51,091", "1700000000,089123"):
            continue  # under 10#, these have no fault of their own
        variables = {
            "field": value,
            "one": 1,
            "list": [0, value],
            "tagged": f"x@{value}",
            "formula": "field + field",
        }
        hint = hint_of(sharith, text, variables, value)
        assert hint.startswith((replaced or "field").strip('"').removeprefix("10#")), hint
        assert repr(value) in hint
        assert cause in hint or ("10#" in text and cause in ("octal", "leading 0")), hint
        if "list" not in text and "$(" not in text and "tagged" not in text:
            assert len(fixes(hint)) == len(numbers), hint
        assert fixes(hint), hint
        for fix, number in zip(fixes(hint), numbers, strict=False):
            first, fixed = ("", text.replace(replaced, fix)) if replaced else (fix, text)
            report = 'report() { echo "$field"; }'
            scripts.append(script(variables, report, first, f"echo $(({fixed}))"))
            wanted.append((hint, str(2 * number)))
    assert list(zip([hint for hint, _ in wanted], run(scripts), strict=True)) == wanted


VARIABLES = {
    "a": 7,
    "b": 3,
    "zero": 0,
    "empty": "",
    "hh": "08",
    "mm": "59",
    "code": "27fc",
    "ts": "1700000000.089123",
    "minus": "-5",
    "prefixed": "0xff",
    "signed": "-ff",
    "base": 2,
    "size": 4,
    "codes": ["ff", "fg"],
}

# A text, the part of it that the fix replaces, and what bash gives then.
MISTAKES = [
    ("${ts#*.} / 1000", "${ts#*.}", 89),
    ("code + 1", "code", 0x27FD),
    ("10#hh * 60", "10#hh", 480),
    ("16#code", "16#code", 0x27FC),
    ("16#codes[0]", "16#codes[0]", 255),
    ("base#101", "base#101", 5),
    ("10#-5", "10#-5", -5),
    ("10#$minus", "10#$minus", -5),
    ("10#$empty + 1", "10#$empty", 1),
    ("10#$(true) + 1", "10#$(true)", 1),
    ("16#$prefixed", "16#$prefixed", 255),
    ("0x$prefixed", "0x$prefixed", 255),
    ("16#$signed", "16#$signed", -255),
    ("$(true) / 512", "$(true)", 0),
    ("5 * `true`", "`true`", 0),
    ("${ts##*3} * 2", "${ts##*3}", 0),
    ("$1 * 2", "$1", 0),
    ("0$mm + 1", "0$mm", 60),
    ("${size}K", "${size}K", 4096),
    ("09 + 1", "09", 10),
    ("0b1010", "0b1010", 10),
    ("0b1111_0000", "0b1111_0000", 240),
    ("0o17", "0o17", 15),
    ("1UL << 4", "1UL", 16),
    ("10L", "10L", 10),
    ("100ull", "100ull", 100),
    ("0xFFu", "0xFFu", 255),
    ("255u8", "255u8", 255),
    ("7n", "7n", 7),
    ("1_000_000", "1_000_000", 10**6),
    ("1'000", "1'000", 1000),
    ("0xFF_FF", "0xFF_FF", 65535),
    ("0FFh", "0FFh", 255),
    ("8'hFF", "8'hFF", 255),
    ("#ff0000", "#ff0000", 0xFF0000),
    ("16#FF#", "16#FF#", 255),
    ("27fc", "27fc", 0x27FC),
    ("1,080", "1,080", 1080),
    ("1e6", "1e6", 10**6),
    ("2.5e+3", "2.5e+3", 2500),
    ("2.0f", "2.0f", 2),
    ("'A' + 1", "'A'", 66),
    ("'1' + 2", "'1'", 3),
    ("8192 / 4K", "4K", 2),
    ("2a + 1", "2a", 15),
    ("1 + a * 0.9", "a * 0.9", 7),
    ("1.5 * ($a + b)", "1.5 * ($a + b)", 15),
    ("a * -0.5", "a * -0.5", -3),
    ("a * 5e-1", "a * 5e-1", 3),
    ("a / .5", "a / .5", 14),
    ("a - b > 3.5", "a - b > 3.5", 1),
    ("min(a, b)", "min(a, b)", 3),
    ("2 * max($a - 9, b)", "max($a - 9, b)", 6),
    ("a / max(zero, 1)", "max(zero, 1)", 7),
    ("Math.abs(b - a)", "Math.abs(b - a)", 4),
    ("pow(b, 2)", "pow(b, 2)", 9),
    ("a / zero", "a / zero", 0),
    ("1 + -a * b % $zero", "-a * b % $zero", 1),
    ("a / (b - 3) + 1", "a / (b - 3)", 1),
    ("a /= empty", "a /= empty", 0),
    ("a / ${#empty}", "a / ${#empty}", 0),
]


def test_a_fix_is_made_of_the_authors_text_and_works(sharith):
    scripts, hints = [], []
    for text, replaced, _ in MISTAKES:
        hints.append(hint_of(sharith, text, VARIABLES))
        (fix,) = fixes(hints[-1])
        names = set(re.findall(r"(?<![\w#])[a-z]+", fix))
        assert all(name in text or name == "alnum" for name in names), hints[-1]
        scripts.append(script(VARIABLES, f"echo $(({text.replace(replaced, fix)}))"))
    wanted = [(hint, str(number)) for hint, (_, _, number) in zip(hints, MISTAKES, strict=True)]
    assert list(zip(hints, run(scripts), strict=True)) == wanted


def test_each_empty_operand_gets_both_of_its_fixes(sharith):
    hint = hint_of(sharith, "$x * $y", {})
    pairs = re.findall(r"write (\w+) without the \$, or (\S+\})", hint)
    texts = [f"{x} * {y}" for x, y in zip(*pairs, strict=True)]
    assert run(f"echo $(({text}))" for text in texts) == ["0", "0"]


COMPARISONS = [
    ('"$mode" == "fast"', "very slow", False),
    ('"$mode" != "fast"', "very slow", True),
    ('"fast" == "$mode"', "very slow", False),
    ('mode == "fast"', "very slow", False),
    ('mode == "very slow"', "very slow", True),
    ('mode == "very slow"', "fast", False),
    ("mode == 'fast'", "fast", True),
    ('$mode == "1.2.3"', "1.2.3", True),
    ('$mode == "N/A"', "N/A", True),
    ("1 && $mode == $other", "a *", False),
    ('"$mode" == ""', "fast", False),
    ('mode == "yes"', "mode", False),
    ('"$mode" == "fast"', "", False),
    ('"$mode" != "OK"', "200 OK", True),
]


def test_text_is_compared_in_double_brackets(sharith):
    scripts = []
    for text, mode, _ in COMPARISONS:
        variables = {"mode": mode, "other": "*"}
        fix = fixes(hint_of(sharith, text, variables))[-1]
        scripts.append(script(variables, f"{fix} && echo True || echo False"))
    assert run(scripts) == [str(outcome) for _, _, outcome in COMPARISONS]


@pytest.mark.parametrize("text", ["seen[$k] += 1", "++seen[k]", "${seen[$k]} + 1"])
def test_a_key_needs_an_associative_array(sharith, text):
    keys = [
        "acme.widget-kit",
        "10.0.0.1",
        "/usr/bin",
        "two words",
        "a/b",
        "27fc",
        "2024-08-09",
        "k",
    ]
    scripts = []
    for key in keys:
        hint = hint_of(sharith, text, {"k": key})
        assert repr(key) in hint
        declaration = re.search(r"run (declare -A seen) ", hint)[1]
        fixed = text.replace("seen[k]", (fixes(hint) or [""])[0])
        scripts.append(script({"k": key}, declaration, f"echo $(({fixed}))"))
    assert run(scripts) == ["1"] * len(keys)


def test_the_option_that_a_pattern_lacks(sharith):
    hint = hint_of(sharith, "${t##+(0)} + 1", {"t": "0089"})
    assert "extglob=True" in hint
    assert run([f"t=0089; {hint.partition(' run ')[2]}\necho $((${{t##+(0)}} + 1))"]) == ["90"]
    assert "extglob" not in hint_of(sharith, "${t##+(1)}", {"t": "089"}, extglob=True)


def test_fixes_in_posix_mode_work_in_dash(sharith):
    cases = {"08": 8, "-09": -9, "27fc": 0x27FC, "7.5": 7, "96\r": 96, "3\n0": 3, "1e3": 1000}
    scripts = []
    for value in cases:
        (fix,) = fixes(hint_of(sharith, "$n + 0", {"n": value}, dialect="posix"))
        scripts.append(script({"n": value}, f"echo $(({fix} + 0))"))
    assert run(scripts, "dash") == list(map(str, cases.values()))
