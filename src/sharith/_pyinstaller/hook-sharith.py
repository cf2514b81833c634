"""Names what PyInstaller cannot see: the imports that C code makes, and those that pickles make."""

from importlib.util import find_spec

from PyInstaller.utils.hooks import collect_submodules

# A program that uses one of these imports it plainly.
OPTIONAL = ("sharith.__main__", "sharith._cli", "sharith._pyinstaller", "sharith.compat")

hiddenimports = collect_submodules("sharith", filter=lambda name: not name.startswith(OPTIONAL))
if find_spec("_cffi_backend"):
    hiddenimports.append("_cffi_backend")
