"""A Store that writes down every call, and what comes of a case on it."""

import copy
from collections import ChainMap
from warnings import catch_warnings, simplefilter

from .outcomes import echo, flatten

LAZY_METHODS = ("get", "set", "get_element", "set_element")
FUNCTIONS = {"min": lambda *numbers: min(numbers), "sum": lambda *numbers: sum(numbers)}
BUILTINS = {"min": min, "max": max, "abs": abs, "twice": lambda number, *_: 2 * number}
THROUGH_MAPPING = None  # beside True and False
WITHOUT_ATTRIBUTES = 2  # through a store that inherits that method


def recording_store(sharith, variables, attributes=(), has_shortcuts=False):
    class Recording(sharith.Store):
        def __init__(self):
            self.log, self.scalars, self.arrays, self.kinds = [], {}, {}, {}
            for name, value in variables.items():
                if isinstance(value, (list, dict)):
                    items = enumerate(value) if isinstance(value, list) else value.items()
                    self.new_array(name, "indexed" if isinstance(value, list) else "associative")
                    self.arrays[name].update(item for item in items if item[1] is not None)
                else:
                    self.scalars[name] = value
            self.log.clear()

        def first_key(self, name):
            return 0 if self.kinds[name] == "indexed" else "0"

        def get(self, name):
            self.log.append(("get", name))
            if name in self.arrays:
                return self.arrays[name].get(self.first_key(name))
            return self.scalars.get(name)

        def set(self, name, value):
            self.log.append(("set", name, value))
            if name in self.arrays:
                self.arrays[name][self.first_key(name)] = value
            else:
                self.scalars[name] = value

        def array_kind(self, name):
            self.log.append(("array_kind", name))
            return self.kinds.get(name)

        def get_element(self, name, key):
            self.log.append(("get_element", name, key))
            return self.arrays[name].get(key)

        def set_element(self, name, key, value):
            self.log.append(("set_element", name, key, value))
            if name not in self.arrays:
                first = self.scalars.pop(name, None)
                self.kinds[name], self.arrays[name] = "indexed", {} if first is None else {0: first}
            self.arrays[name][key] = value

        def keys(self, name):
            self.log.append(("keys", name))
            return sorted(self.arrays[name])

        def last_index(self, name):
            self.log.append(("last_index", name))
            return max(self.arrays[name], default=-1) if has_shortcuts else None

        def element_count(self, name):
            self.log.append(("element_count", name))
            return len(self.arrays[name]) if has_shortcuts else None

        def new_array(self, name, kind):
            self.log.append(("new_array", name, kind))
            self.scalars.pop(name, None)
            self.kinds[name], self.arrays[name] = kind, {}

        def attributes(self, name):
            self.log.append(("attributes", name))
            return dict(attributes).get(name, "")

        def names(self):
            self.log.append(("names",))
            return [*self.scalars, *self.arrays]

    return Recording()


def observe(sharith, case, through_store, **options):
    """All that a caller can see: results, the error, warnings, variables and the store's calls."""
    variables = copy.deepcopy(case.variables) | {"?": "0"}
    if through_store:
        variables = recording_store(sharith, variables, {"z": "r"}, len(case.args) % 2)
    if through_store == WITHOUT_ATTRIBUTES:
        del type(variables).attributes
    results, warnings = [], []
    hooks = {"run_command": echo, "on_warning": warnings.append}
    given = ChainMap(variables) if through_store is THROUGH_MAPPING else variables
    shell = sharith.Shell(given, args=case.args, **hooks, **case.options | options)
    try:
        for method, arguments, keywords in case.commands:
            if method == "envsubst":
                with catch_warnings(record=True) as caught:
                    simplefilter("always")
                    all_keywords = keywords | case.options | options
                    results.append(sharith.envsubst(*arguments, variables, **all_keywords))
                warnings += [str(each.message) for each in caught]
            else:
                results.append(getattr(shell, method)(*arguments, **keywords))
    except sharith.ArithError as error:
        results.append((type(error).__name__, error.render(), error.expression, error.token))
        results.append([getattr(error, name, None) for name in ("code", "name", "in_subscript")])
    except (ValueError, TypeError) as error:  # a call with too few arguments
        results.append(str(error))
    return results, warnings, variables.log if through_store else flatten(variables)
