"""The private names that stored pickles hold, each of which has to resolve for ever.

- Every Explanation names `_explain.explanation`, and every tree `tree._from_rows`.
- A Shell of version 0.1 names `_options.Options` and `_variables.mapping_store.MappingStore`. It
  fills the slots of the second, all but `_context`.
- A subclass that cloudpickle has stored names the module of its base, and a public function that
  was stored as a hook names its own. So the three modules below stay, under their older names too.
- Such a subclass may hold a wrapper or a property of ours by value, which names `host_of` or
  `_adopt_stored_host` in `_api.shell_state`.
"""

import sys

from .. import _options
from . import expression, functions, shell
from .shell_state import OldOptions


def restore_old_names() -> None:
    vars(_options)["Options"] = OldOptions
    sys.modules["sharith._expression"] = expression
    sys.modules["sharith._functions"] = functions
    sys.modules["sharith._shell"] = shell
