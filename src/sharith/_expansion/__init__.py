"""What bash does to text before it evaluates it: `$` expansions and quote removal.

The modules in here need `re`, so they are loaded on first use.
"""


def needs_expansion(text: str) -> bool:
    if "$" in text or '"' in text or "\\" in text or "`" in text:
        return True
    return "'" in text and "~" in text  # for a tilde's sake bash unquotes subscripts: a['1']+~0
