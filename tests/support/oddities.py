"""The rows of the tables of differences in docs/language.md, and the answer that each expects.

Where bash and sharith differ, bash is asked the same question in a form that avoids its oddity.
The difference is deliberate only if bash then gives sharith's answer.
"""

import dataclasses
import functools
import itertools
import re

from .bash import run_bash

_SHOWS_TEXT = re.compile(r"(?s).*: ((?:`:)?[^:]*) \(error token is .*")
_SHOWS_NAME = re.compile(
    r"(?s).*: (unbound variable|readonly variable|bad substitution|bad array subscript"
    r"|parameter (?:null or )?not set|cannot assign in this way)"
)
_COMMAND = re.compile(r"\$\(echo \d\)|`echo \d`")
_NOT_RUN = "a command inside a value is never run"


def _with_last(case, method, arguments, **keywords):
    """The case, with another last command. See bash.py for the keywords."""
    last = method, arguments, case.commands[-1][2] | keywords
    return dataclasses.replace(case, commands=[*case.commands[:-1], last])


def _edited(case, edit):
    """With `edit` applied to the texts of the last command."""
    method, texts, _ = case.commands[-1]
    return _with_last(case, method, [edit(text) for text in texts])


def _everywhere(value, edit):
    """With `edit` applied to each text in some lists, tuples and dicts."""
    if isinstance(value, dict):
        return {key: _everywhere(each, edit) for key, each in value.items()}
    if isinstance(value, (list, tuple)):
        return type(value)(_everywhere(each, edit) for each in value)
    return edit(value) if isinstance(value, str) else value


def _last_texts(case):
    return " ".join(map(str, case.commands[-1][1]))


def _with_products(case, chosen):
    places = itertools.count()

    def edit(text):
        return re.sub(r"\*\*", lambda _: "* " if next(places) in chosen else "**", text)

    commands, variables = _everywhere((case.commands, case.variables), edit)
    return dataclasses.replace(case, commands=commands, variables=variables)


def negative_exponent(case, expected):
    """In an arm that is skipped, a product does as well as a power."""
    if "exponent less than 0" in (expected.error or ""):
        places = range(repr((case.commands, case.variables)).count("**"))
        for count in range(1, 5):
            for chosen in itertools.islice(itertools.combinations(places, count), 100):
                yield _with_products(case, chosen)


def _subscripts(text):
    """The outermost ones of indexed arrays, outside any ${ }."""
    at = 0
    while match := re.compile(r"\$\{|\b[abxn]\[").search(text, at):
        at = _end_of(text, match.start()) if match[0] == "${" else _closed(text, match.end() - 1)
        if match[0] != "${":
            yield text[match.end() : at - 1]


def _with_keys_unexpanded(text):
    """A value expands the keys in it by itself."""
    key = r"(?<![{#!])\bm\[[^][]*\]"
    return re.sub(key, lambda match: re.sub(r"[$}\\\"]", r"\\\g<0>", match[0]), text)


def backslashes(case, expected):
    """Bash adds none to a value, so the subscripts go into variables, or else the whole text."""
    method, (text, *_), keywords = case.commands[-1]
    if method == "let" or not re.search(r"\\[][~'$\"]", expected.error or ""):
        return
    for protect, context in itertools.product([str, _with_keys_unexpanded], ["operand", "bare"]):
        steps, moved = list(keywords.get("steps", ())), text
        for inner in _subscripts(text):
            if re.search(r"[\[~]|\$\{?[k!]", inner):
                steps.append((f"__{len(steps)}", protect(inner), context))
                moved = moved.replace(f"[{inner}]", f"[{steps[-1][0]}]", 1)
        yield _with_last(case, method, [moved], steps=steps)

        for nested in _expansions(text, ("$((", "$[")) if method == "expand" else [f"$[{text}]"]:
            inner = nested[2:-1] if nested.startswith("$[") else nested[3:-2]
            steps = [*keywords.get("steps", ()), ("__v", protect(inner), context)]
            yield _with_last(case, method, [text.replace(inner, "__v", 1)], steps=steps)


def bracket_in_braces(case, expected):
    if "$[" in _last_texts(case) and "[]1]" in _last_texts(case):
        yield _edited(case, lambda text: text.replace("[]1]", "${__set}"))


def _end_of(text, start):
    """Of the expansion at `start`. The generators keep brackets whole."""
    if match := re.compile(r"\$(?:[A-Za-z_]\w*|[^({[])|\$\Z").match(text, start):
        return match.end()
    return _closed(text, start + 1)


def _closed(text, start):
    """Just past the bracket that matches the one at `start`."""
    opener, depth = text[start], 0
    closer = {"(": ")", "{": "}", "[": "]"}[opener]
    for at in range(start, len(text)):
        depth += (text[at] == opener) - (text[at] == closer)
        if not depth:
            return at + 1
    return len(text)


def _expansions(text, starts):
    """The outermost ones that start in one of those ways."""
    at = 0
    while match := re.compile(r"\\.|\['\$k'\]|\$").search(text, at):
        at = match.end()
        if match[0] == "$" and text.startswith(starts, match.start()):
            at = _end_of(text, match.start())
            yield text[match.start() : at]


def _hoisted(text, context, steps, list_context, list_pattern):
    """The text with a variable for each expansion. `steps` gets those, in bash's order."""
    pieces = []
    for source in _expansions(text, ("$",)):
        if not re.match(r"\$[^\s'\"]", source):
            continue
        at = re.search(rf"(?<!\[')(?<!\\){re.escape(source)}|(?<=\\\\){re.escape(source)}", text)
        pieces.append(text[: at.start()])
        text = text[at.end() :]
        if source.startswith(("$((", "$[")):
            source = "$" + _hoisted(source[1:], "quotes", steps, list_context, list_pattern)
        is_list = re.search(list_pattern, source)
        steps.append((f"__{len(steps)}", source, list_context if is_list else context))
        pieces.append(f"${{{steps[-1][0]}}}")
    return "".join(pieces) + text


def word_splitting(case, expected):
    """A `$@` or `[@]` cannot affect the rest of the text if each expansion is made on its own."""
    method, (text, *_), keywords = case.commands[-1]
    if method != "let" and "steps" not in keywords and "@" in text + str(case.variables.get("p")):
        context = "document" if method == "expand" else "quotes"
        list_pattern = r"@|^\$\{!p(?![\w[*])" if "@" in str(case.variables.get("p")) else "@"
        for list_context in dict.fromkeys([context, "document"]):
            steps = []
            hoisted = _hoisted(text, context, steps, list_context, list_pattern)
            yield _with_last(case, method, [hoisted], steps=steps)


def split_message(case, expected):
    """The word of ${x?word} is not split if it is quoted."""

    def quoted(text):
        for source in _expansions(text, ("${",)):
            head, word = re.fullmatch(
                r"(?s)(\$\{!?[^[:?]+(?:\[.*?\])?:?\?|\$\{)(.*).", source
            ).groups()
            is_message = head.endswith("?") and "$" in word and not word.startswith('"')
            word = f'"{quoted(word)}"' if is_message else quoted(word)
            text = text.replace(source, head + word + "}")
        return text

    if expected.error and re.search(r"\$\{[^?]*\?", _last_texts(case)):
        yield _edited(case, quoted)


def _with_pointer_spelt_out(name, text):
    # Even written out, an unset element has its subscript evaluated again for @a.
    text = text.replace(f"${{!{name}@a}}", "${a[i++]+}${a@a}")
    return re.sub(rf"\$\{{!{name}(?!:?=)", "${a[i++]", text)


def subscript_twice(case, expected):
    """Written out, the subscript is evaluated once."""
    for name, value in [*case.variables.items(), *expected.variables.items()]:
        if value == "a[i++]" and f"${{!{name}" in _last_texts(case):
            yield _edited(case, functools.partial(_with_pointer_spelt_out, name))
    method, (text, *_), keywords = case.commands[-1]
    if method != "let" and (match := re.search(r"\$\{!(\w\[i\+\+\])", text)):
        steps = [*keywords.get("steps", ()), ("__p", f"${{{match[1]}}}", "quotes")]
        yield _with_last(case, method, [text.replace(match[0], "${!__p", 1)], steps=steps)


def status_in_message(case, expected):
    """The status is 0 in every case."""
    if expected.error and re.search(r"\$\{[^?]*\?.*\$\?", _last_texts(case), re.DOTALL):
        yield _edited(case, lambda text: text.replace("$?", "0"))


def nameref_to_element(case, expected):
    """The element can be written in the nameref's place."""
    _, (name, *target), keywords = case.commands[0]
    if not keywords.get("nameref") or "[" not in target[0]:
        return

    def spelt_out(text):
        text = text.replace(f"${{!{name}@a}}", f"${{{target[0].partition('[')[0]}@a}}")
        text = re.sub(rf"\$\{{!{name}\b", "${__target", text)
        return re.sub(rf"(\$\{{#?){name}\b", lambda match: match[1] + target[0], text)

    def spelt_out_everywhere(text):
        text = re.sub(rf"\${name}\b", lambda _: f"${{{target[0]}}}", spelt_out(text))
        return re.sub(rf"(?<![\w#@]){name}\b", lambda _: target[0], text)

    named = dataclasses.replace(case, variables=case.variables | {"__target": target[0]})
    yield _edited(named, spelt_out)
    if case.options.get("nounset"):
        yield _edited(named, spelt_out_everywhere)


def declaration(case, expected):
    """An assignment of its own parses no array, and comes before `-r`."""
    commands = [
        (method, arguments, keywords | {"apart": True} if method == "declare" else keywords)
        for method, arguments, keywords in case.commands
    ]
    if any(method == "declare" and len(arguments) == 2 for method, arguments, _ in commands):
        yield dataclasses.replace(case, commands=commands)


def declared_name(case, expected):
    """A name that was only declared is unset."""
    commands = list(case.commands)
    for place, (method, arguments, _) in enumerate(commands):
        if method == "declare" and len(arguments) == 1 and arguments[0] not in case.variables:
            commands[place] = "declare", ["__unused"], {}
            yield dataclasses.replace(case, commands=list(commands))


def value_names_itself(case, expected):
    """Evaluated before the assignment, the value finds that name unset."""
    namerefs = dict(pair for _, pair, keywords in case.commands if keywords.get("nameref"))
    for place, (method, (name, *value), keywords) in enumerate(case.commands[:-1]):
        target = namerefs.get(name, name)
        names = {target, *(nameref for nameref in namerefs if namerefs[nameref] == target)}
        is_unset = case.options.get("nounset") and target not in case.variables
        if is_unset and value and names & set(re.findall(r"\w+", str(value[0]))):
            steps = [("__0", f"$(({value[0]}))", "quotes")]
            commands = list(case.commands)
            commands[place] = method, [name, *value], keywords | {"steps": steps}
            yield dataclasses.replace(case, commands=commands)


def command_in_value(case, expected):
    """An expansion that fails stops bash where sharith stops."""
    if case.commands[-1][0] == "let" and _COMMAND.search(_last_texts(case)):
        yield _edited(case, lambda text: _COMMAND.sub(f"${{__unset?{_NOT_RUN}}}", text))


def _unmatched_parentheses(pattern):
    """Where those are that stay open, and those that close nothing."""
    still_open, stray = [], []
    for token in re.finditer(r"""\\.|"[^"]*"|\[[^]]*\]?|[()]""", pattern):
        if token[0] == "(":
            still_open.append(token.start())
        elif token[0] == ")" and still_open:
            still_open.pop()
        elif token[0] == ")":
            stray.append(token.start())
    return still_open, stray


def star_and_lone_parenthesis(case, expected):
    """A star does not see past an empty group to one that stays open, nor see a quoted `)`."""

    def hidden(match):
        form = match[0]
        still_open, stray = _unmatched_parentheses(form)
        for at in still_open:
            if re.search(r"\*.*[*?!]\Z", form[:at]):
                return form[: at - 1] + "@()" + form[at - 1 :]
        for at in reversed(stray):
            if re.search(r"\*.*!\(", form[:at]):
                form = form[:at] + "\\" + form[at:]
        return form

    if case.options.get("extglob"):
        yield _edited(case, lambda text: re.sub(r"\$\{[^}]*\}", hidden, text))


def star_not_retried(case, expected):
    """With an empty group between two stars, bash goes back to the first if the second fails."""
    before_star = r"(?<=[^*?(|#%/^,~\\])(?=\?*\*(?!\()[*?]*(?:[@+!]?\(|\$q))"
    if case.options.get("extglob"):
        yield _edited(case, lambda text: re.sub(before_star, "@()", text))


# With each, whether it rewrites text that a message may show.
ODDITIES = {
    negative_exponent: True,
    backslashes: True,
    bracket_in_braces: False,
    word_splitting: False,
    split_message: False,
    subscript_twice: True,
    status_in_message: False,
    nameref_to_element: True,
    declaration: False,
    declared_name: False,
    value_names_itself: False,
    command_in_value: True,
    star_and_lone_parenthesis: False,
    star_not_retried: False,
}


def _cause(message):
    """Without the text or the name that the message shows."""
    if message.endswith(_NOT_RUN):
        return _NOT_RUN
    if message.startswith("bad substitution: no closing"):
        return message.partition(" in ")[0]
    match = _SHOWS_TEXT.fullmatch(message) or _SHOWS_NAME.fullmatch(message)
    return match[1] if match else re.sub(r"^[^ ]*: ", "", message)


def _with_message_mended(outcome):
    """For two oddities that show only in a message, the answer is worked out here."""
    error = outcome.error
    if error == "(null): unbound variable":
        error = outcome.warnings[-1].replace("bad array subscript", "unbound variable")
    return dataclasses.replace(outcome, error=error and error.replace("\x7f", ""))


def _agree(answer, actual, is_rewritten):
    answer = _with_message_mended(answer)
    if not is_rewritten:
        return answer == actual
    first, second = (
        (
            each.results,
            each.error and _cause(each.error),
            set(map(_cause, each.warnings)),
            {name: value.replace("**", "* ") for name, value in each.variables.items()},
        )
        for each in (answer, actual)
    )
    return first == second


def _with_dollar_quotes_read(outcome):
    """Bash has turned $'..' into '..' and $".." into ".." before it finds a bad substitution."""
    if not (outcome.error or "").endswith(": bad substitution"):
        return outcome
    error = re.sub(r"\$('[^']*')", lambda match: match[1].replace("\\t", "\t"), outcome.error)
    return dataclasses.replace(outcome, error=re.sub(r'\$("[^"]*")', r"\1", error))


def deliberate_difference(case, expected, actual):
    """The names of the oddities, up to three, that account for all of the difference. Or None."""
    if _with_message_mended(expected) == actual:
        return "message"
    if expected == _with_dollar_quotes_read(actual):
        return "dollar_quotes"
    asked = [((), case, expected)]
    for _ in range(3):
        questions = [
            ((*avoided, oddity), question)
            for avoided, earlier, answer in asked[:20]
            for oddity in ODDITIES
            if oddity not in avoided
            for question in oddity(earlier, answer)
            if question != earlier
        ]
        answers = run_bash([question for _, question in questions]) if questions else []
        asked = [(*each, answer) for each, answer in zip(questions, answers, strict=True)]
        for avoided, _, answer in asked:
            if _agree(answer, actual, any(ODDITIES[oddity] for oddity in avoided)):
                return " and ".join(oddity.__name__ for oddity in avoided)
    return None
