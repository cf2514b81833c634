"""One row of a table, evaluated from its tree by the manual's rules for nulls.

Each single operation goes to `evaluate`. None is a null.
"""

import contextlib
import re
import warnings
from collections import defaultdict

_KEY = r'"?\$\{?(\w+)\}?"?'


class RowModel:
    def __init__(self, sharith, rule):
        self._sharith, self._rule = sharith, rule
        self._options = {k: v for k, v in rule.__getstate__().items() if k != "text"}
        self._options.pop("budget", None)
        self._options.setdefault("readonly", False)
        self._is_strict = self._options.get("strict", False)
        self._trees = {}
        self.subscripts = defaultdict(set)  # what each has stood for, in all the rows so far
        self.latest_subscript = None

    def value(self, record):
        self._record = dict(record)
        return self._of_text(self._rule.text, False)

    def _of_text(self, text, after_null):
        if text not in self._trees:
            functions = self._options.get("functions")
            options = {"strict": True} if "$" in text else {"expanded": True}
            self._trees[text] = self._sharith.parse(text, functions=functions, **options)
        return self._of(self._trees[text], after_null)

    def _of(self, node, after_null):
        """Nothing fails, or warns, `after_null`."""
        return getattr(self, f"_of_{type(node).__name__.lower()}")(node, after_null)

    def _try(self, text, after_null, **operands):
        if None in operands.values():
            return None
        variables = self._record | operands
        if not after_null:
            return self._sharith.evaluate(text, variables, **self._options)
        with warnings.catch_warnings(), contextlib.suppress(ArithmeticError, TypeError):
            warnings.simplefilter("ignore")
            return self._sharith.evaluate(text, variables, **self._options)

    def _of_empty(self, node, after_null):
        return 0

    def _of_number(self, node, after_null):
        return node.value

    def _of_group(self, node, after_null):
        return self._of(node.inner, after_null)

    def _of_unary(self, node, after_null):
        if node.operator == "-" and getattr(node.operand, "value", 0) == -(2**63):
            return node.operand.value
        return self._try(f"{node.operator}i_", after_null, i_=self._of(node.operand, after_null))

    def _of_variable(self, node, after_null):
        return self._read(node.name, node.subscript, "{}", after_null)

    def _of_expansion(self, node, after_null):
        name, subscript, default = re.fullmatch(
            r"\$\{(\w+)(?:\[(.*)\])?:-([^]]*)\}", node.text, re.DOTALL
        ).groups()
        return self._read(name, subscript, f"${{{{{{}}:-{default}}}}}", after_null)

    def _read(self, name, subscript, form, after_null):
        record, has_default = self._record, form != "{}"
        if subscript is None:
            is_null = record[name] is None and not has_default
            return None if is_null else self._try(form.format(name), after_null)
        key = re.fullmatch(_KEY, subscript)
        is_literal = self._is_strict and re.fullmatch(r"\s*-?\s*\d[\w#@]*\s*", subscript)
        if key or is_literal or isinstance(record[name], dict):
            stands_for = record[key[1]] if key else subscript
            operands, is_one_name = {}, True
        else:
            stands_for = self._of_text(subscript, after_null)
            operands, is_one_name = {"i_": stands_for}, subscript.strip().isidentifier()
        self.latest_subscript = subscript
        self.subscripts[subscript].add(stands_for)
        if stands_for is None:
            return self._try(form.format("u_"), False) if has_default and is_one_name else None
        element = f"{name}[{'i_' if operands else subscript}]"
        value = self._try(form.format(element), after_null, **operands)
        self.latest_subscript = None
        return value

    def _forget_writes(self, *nodes):
        """Whether they are made depends on a null."""
        for node in nodes:
            for each in node.walk():
                if hasattr(each, "target"):
                    self._record[each.target.name] = None
                text = getattr(each, "subscript", None) or getattr(each, "text", "")
                for name in re.findall(r"(\w+)\s*(?:\+\+|--|(?:[-+*/%&|^]|<<|>>)?=(?!=))", text):
                    self._record[name] = None
                for name in re.findall(r"(?:\+\+|--)\s*([a-z]\w*)", text):
                    self._record[name] = None

    def _of_conditional(self, node, after_null):
        condition = self._of(node.condition, after_null)
        if condition is None:
            self._forget_writes(node.then, node.otherwise)
            return None
        return self._of(node.then if condition else node.otherwise, after_null)

    def _logical(self, left, operator, node, after_null):
        deciding = int(operator == "||")
        if left is not None and bool(left) == deciding:
            return deciding
        right = self._of(node, after_null or left is None)
        if left is None:
            self._forget_writes(node)
        if right is not None and bool(right) == deciding:
            return deciding
        return None if left is None or right is None else 1 - deciding

    def _of_chain(self, node, after_null):
        left = self._of(node.operands[0], after_null)
        for operator, operand in zip(node.operators, node.operands[1:], strict=True):
            if operator == ",":
                left = self._of(operand, after_null)
            elif operator in ("&&", "||"):
                left = self._logical(left, operator, operand, after_null)
            else:
                right = self._of(operand, after_null or left is None)
                left = self._try(f"l_ {operator} r_", after_null, l_=left, r_=right)
        return left

    def _of_call(self, node, after_null):
        arguments = {}
        for place, argument in enumerate(node.arguments):
            arguments[f"a{place}_"] = self._of(argument, after_null or None in arguments.values())
        return self._try(f"{node.name}({', '.join(arguments)})", after_null, **arguments)

    def _store(self, name, value, after_null):
        self._record[name] = self._try("t_ = i_", after_null, i_=value)
        return self._record[name]

    def _of_assignment(self, node, after_null):
        if node.operator == "=":
            return self._store(node.target.name, self._of(node.value, after_null), after_null)
        old = self._of(node.target, after_null)
        operand = self._of(node.value, after_null or old is None)
        new = self._try(f"l_ {node.operator[:-1]} r_", after_null, l_=old, r_=operand)
        return self._store(node.target.name, new, after_null)

    def _of_increment(self, node, after_null):
        old = self._of(node.target, after_null)
        new = self._try(f"l_ {node.operator[0]} 1", after_null, l_=old)
        new = self._store(node.target.name, new, after_null)
        return new if node.prefix or new is None else old
