"""The build back end: setuptools', with cffi asked for only where it installs."""

import sys
import sysconfig

from setuptools.build_meta import (  # noqa: F401
    build_editable,
    build_sdist,
    build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

# Only where cffi has wheels, as elsewhere it would itself need a compiler. PyPy has its own.
# The pure wheel asks for it too, because Poetry and uv take one wheel's metadata for all.
CFFI = (
    "cffi>=1.17; platform_python_implementation == 'CPython'"
    " and (sys_platform == 'linux' or sys_platform == 'darwin' or sys_platform == 'win32')"
    " and (platform_machine == 'x86_64' or platform_machine == 'AMD64'"
    " or platform_machine == 'aarch64' or platform_machine == 'arm64'"
    " or (platform_machine == 'ARM64' and python_version >= '3.11'))"
)

# No environment marker tells a free-threaded Python, so this cannot be said in pyproject.toml.
CFFI_REFUSES = bool(sysconfig.get_config_var("Py_GIL_DISABLED")) and sys.version_info < (3, 14)


def requirements(config_settings: object = None) -> list[str]:
    """What is needed both to build and to run."""
    return [] if CFFI_REFUSES else [CFFI]


get_requires_for_build_editable = requirements
get_requires_for_build_sdist = requirements
get_requires_for_build_wheel = requirements
