from typing import Any

connect: Any
evaluate_text: Any
evaluate_in_host: Any
fill_plainly: Any
fill_text: Any
fill_in_host: Any
prepare_word: Any
check_stack: Any
clear_cache: Any
cache_size: Any
accelerate: Any
Wrapper: Any
Host: Any
Prepared: Any
