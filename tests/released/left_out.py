"""A pytest plugin for a release's own tests: those that today's build need not pass, and why."""

from fnmatch import fnmatchcase

PATTERNS = {
    "It pins the exact list of names": [
        "test_public_surface.py::test_names*",
        "test_public_surface.py::test_signatures*",
        "test_public_surface.py::test_nodes*",
        "test_public_surface.py::test_flags*",
    ],
    "It pins a private module or attribute": [
        "test_backend_choice.py::test_the_codes_match_the_c_header",
        "test_column_routes.py::test_without_the_binding_columns_run_through_cffi*",
        "test_column*.py::*[[]cffi*",
        "test_compat_simpleeval.py::test_generated_expressions*",
        "test_compat_walker.py::*",
        "test_evaluate.py::test_calls_leak_no_objects*",
        "test_evaluate.py::test_the_caches_are_bounded*",
        "test_growth.py::test_the_end_of_an_indexed_array_is_reached_without_comparing_the_rest*",
        "test_patterns.py::test_a_shortcut_gives_what_the_matcher_gives*",
        "test_public_surface.py::test_every_way_to_evaluate_takes_every_option*",
    ],
    "It is slow, and a later release has taken it out of its light set": [
        "test_dask.py::*",
        "test_limits.py::test_limit[[]*",
    ],
    "Corrected: the release refused what bash takes": [
        "test_command.py::test_statuses*-cannot be written]",
        "test_evaluate.py::test_compile_refuses_bad_syntax_at_once*-${x@Q}]",
    ],
    "The release refused what is now supported": [
        "test_column_variables.py::test_bad_variables*-k[[]x]-variables7-*",
        "test_command.py::test_statuses*-2--f FILE or standard input]",
        "test_command.py::test_statuses*-arguments37-2-in single quotes]",
    ],
    "The output is the same, and has a warning now": [
        "test_templates.py::test_against_gnu_envsubst*",
    ],
    "Corrected: advice for people has other words": [
        "test_column_inputs.py::test_a_bad_call*-columns4-*'a' has 2 dimensions]",
        "test_hints.py::test_a_bad_value_is_named_with_a_fix_that_works*--08-octal--8]",
        "test_hints.py::test_a_bad_value_is_named_with_a_fix_that_works*-several words-None]",
        "test_hints.py::test_other_mistakes*-x * 9 / 10]",
        "test_hints.py::test_other_mistakes*-[?] a : b]",
        "test_hints.py::test_other_mistakes*-leave out any $]",
    ],
}


def pytest_collection_modifyitems(config, items):
    patterns = [f"tests/{pattern}" for each in PATTERNS.values() for pattern in each]
    left_out = {item for item in items if any(fnmatchcase(item.nodeid, each) for each in patterns)}
    config.hook.pytest_deselected(items=list(left_out))
    items[:] = [item for item in items if item not in left_out]
