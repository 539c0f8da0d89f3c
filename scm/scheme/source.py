"""Import a user's file, and the modules beside it, from their text.

Each version of the text becomes a package of its own. So an edited file gives new code, two folders may each
have a `helpers.py`, and another machine can import the same thing without the files.
"""

import ast
import builtins
import hashlib
import importlib
import linecache
import sys
from collections.abc import Iterator, Sequence
from importlib.machinery import ModuleSpec
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from ..errors import InputError

_PREFIX = "_scm_plugin_"
_ENTRY = "__entry__"  # the named file's module: the file's own name may hold dots, or be a library's


class Source(NamedTuple):
    """A file and the neighbours that it imports: for each module's dotted name, its path and its text."""

    files: dict[str, tuple[str, str]]

    @property
    def package(self) -> str:
        return _PREFIX + hashlib.sha256(repr(sorted(self.files.items())).encode()).hexdigest()[:16]

    def load(self) -> ModuleType:
        """Run the file, unless this process has run the same text before."""
        if _IMPORTER not in sys.meta_path:
            sys.meta_path.insert(0, _IMPORTER)
        _IMPORTER.sources[self.package] = self
        return importlib.import_module(f"{self.package}.{_ENTRY}")


def read_source(path: Path) -> Source:
    """Read a file, and whatever it imports from its own folder."""
    files = {_ENTRY: (str(path.absolute()), _read(path))}
    folder, pending = path.resolve().parent, [_ENTRY]
    while pending:
        for name in _imported_names(files[pending.pop()][1]):
            for file in _neighbours(folder, name):
                parts = file.relative_to(folder).with_suffix("").parts
                if (module := ".".join(parts).removesuffix(".__init__")) not in files:
                    files[module] = (str(file), _read(file))
                    pending.append(module)
    return Source(files)


def source_of(module: str) -> Source | None:
    """The source that a module came from, if it was imported here."""
    return _IMPORTER.sources.get(module.partition(".")[0])


def _read(path: Path) -> str:
    try:
        return decode_source(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    except (SyntaxError, UnicodeDecodeError):
        raise InputError(f"{path}: not UTF-8 text; save the file as UTF-8.") from None


def _imported_names(text: str) -> Iterator[str]:
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError):  # reported when the text is run
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module:
            yield node.module.partition(".")[0]
        elif isinstance(node, ast.Import | ast.ImportFrom):
            yield from (alias.name.partition(".")[0] for alias in node.names)


def _neighbours(folder: Path, name: str) -> list[Path]:
    """The files of the module or package `name` in a folder. A second copy of pbl-scm would be of no use."""
    if name in ("scm", "scm_schemes"):
        return []
    if (folder / name / "__init__.py").is_file():
        return sorted((folder / name).rglob("*.py"))
    return [file] if (file := folder / f"{name}.py").is_file() else []


class _Importer:
    """The finder and loader, for Python's import system, of the sources that it has been given."""

    def __init__(self) -> None:
        self.sources: dict[str, Source] = {}

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: Any = None
    ) -> ModuleSpec | None:
        package, _, module = name.partition(".")
        source = self.sources.get(package)
        if source is None or (module and module not in source.files):
            return None
        is_package = not module or (module != _ENTRY and source.files[module][0].endswith("__init__.py"))
        return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """The ordinary kind of module will do."""

    def exec_module(self, module: ModuleType) -> None:
        package, _, inner = module.__name__.partition(".")
        if not inner:
            return
        files = self.sources[package].files
        path, text = files[inner]

        def neighbours_first(
            name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
        ) -> ModuleType:
            if level == 0 and name.partition(".")[0] in files:
                globals, level = {"__package__": package}, 1
            return builtins.__import__(name, globals, locals, fromlist, level)

        linecache.cache[path] = (len(text), None, text.splitlines(keepends=True), path)
        vars(module).update(__file__=path, __builtins__=vars(builtins) | {"__import__": neighbours_first})
        exec(compile(text, path, "exec", dont_inherit=True), vars(module))


_IMPORTER = _Importer()
