"""Compile a marked function for given tables, or load it from the disk cache."""

import contextlib
import hashlib
import logging
import os
import pickle
import sys
import tempfile
import types
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..files import atomic
from .fingerprint import Fingerprint
from .marks import FLAGS, jit_enabled, mark_of
from .table import Layout

log = logging.getLogger("scm")
Argument = Any  # a `Layout`, or the type `int` or `float`
_registered: set[object] = set()


class Native(NamedTuple):
    """A function as machine code."""

    call: Callable[..., Any]  # from Python; nothing checks the arguments' layouts
    address: int  # from compiled code, by numba's calling convention
    owner: object  # keeps the code alive


@cache
def cache_folder() -> Path | None:
    """The first writable one of SCM_CACHE_DIR, the user's cache folder and a private temporary folder."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    candidates = [os.environ.get("SCM_CACHE_DIR"), os.path.join(user_cache, "pbl-scm")]
    for candidate in filter(None, candidates):
        with contextlib.suppress(OSError, RuntimeError):
            folder = Path(candidate).expanduser()
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    if hasattr(os, "getuid"):
        with contextlib.suppress(OSError):
            folder = Path(tempfile.gettempdir(), f"pbl-scm-{os.getuid()}")
            folder.mkdir(mode=0o700, exist_ok=True)
            # The cache holds code, so nobody else may be able to write there.
            if (status := folder.lstat()).st_uid == os.getuid() and not status.st_mode & 0o022:
                return folder
    log.warning("No folder can hold compiled code, so every run compiles. Set SCM_CACHE_DIR to one.")
    return None


@cache
def _toolchain() -> str:
    """All that decides machine code, besides the function itself."""
    import numba
    from numba.core.registry import cpu_target

    machine = cpu_target.target_context.codegen().magic_tuple()
    sources = [
        Path(__file__).with_name(f"{name}.py").read_bytes() for name in ("linking", "lowering", "table")
    ]
    flags = [(mark, sorted(map(repr, options.items()))) for mark, options in FLAGS.items()]
    return repr((sys.version, numba.__version__, np.__version__, machine, sources, flags))


def _load(path: Path) -> Any:
    from numba.core.compiler import CompileResult
    from numba.core.registry import cpu_target
    from numba.core.runtime import rtsys

    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:32], stored[32:]
    if hashlib.sha256(content).digest() != checksum:
        return None
    rtsys.initialize(cpu_target.target_context)
    try:
        return CompileResult._rebuild(cpu_target.target_context, *pickle.loads(content))
    except (ImportError, AttributeError):  # it names a module that this process knows by another name
        return None


def _save(path: Path, result: Any) -> None:
    from numba.core.serialize import dumps

    if result.library.has_dynamic_globals:  # addresses that hold in this process alone
        return
    content = dumps(result._reduce())
    with contextlib.suppress(OSError), atomic(path) as draft:
        draft.write_bytes(hashlib.sha256(content).digest() + content)


def _forget_machine_code(helper: types.FunctionType) -> None:
    """Numba would reuse a helper as it first compiled it, though its constants may have changed."""
    from numba.core.registry import cpu_target

    cpu_target.typing_context.refresh()
    for template in cpu_target.typing_context.resolve_value_type(helper).templates:
        template._impl_cache.clear()


def _compile(
    reached: list[types.FunctionType], arguments: tuple[Argument, ...], key: str, options: dict[str, Any]
) -> Any:
    import numba
    from numba.extending import register_jitable

    from . import linking, lowering

    function, *callees = reached
    homes = {user.__module__ for user in reached if mark_of(user) == "compiled"}
    for callee in callees:
        # A plain helper in the same file as a user's compiled method is compiled with it.
        mark = mark_of(callee) or ("compiled" if callee.__module__ in homes else None)
        if mark and callee not in _registered:
            pipeline = {} if mark == "compiled" else {"pipeline_class": linking.LinkOnly}
            register_jitable(no_cfunc_wrapper=True, **FLAGS[mark], **pipeline)(callee)
            _registered.add(callee)
        elif mark == "compiled":
            _forget_machine_code(callee)
    signature = []
    for argument in arguments:
        if isinstance(argument, Layout):
            lowering.declare_stages(argument)
            signature.append(lowering.TableType(argument))
        else:
            signature.append(numba.typeof(argument()))
    # The key in the symbol's name keeps two versions of one function apart in one process.
    named = types.FunctionType(function.__code__, function.__globals__, None, None, function.__closure__)
    named.__qualname__ = f"{function.__qualname__}_{key}"
    flags = FLAGS[mark_of(function) or "compiled"] | options
    dispatcher = numba.njit(tuple(signature), no_cfunc_wrapper=True, nogil=True, **flags)(named)
    return dispatcher.overloads[tuple(signature)]


@cache
def compile_function(function: Callable[..., Any], *arguments: Argument, what: str, **options: Any) -> Native:
    """`function` as machine code, from the cache if nothing that it uses has changed.

    `what` names it in the note that says why the user waits. `options` are added to numba's.
    """
    reach = Fingerprint(function)
    key = hashlib.sha256(repr((reach.digest, arguments, options, _toolchain())).encode()).hexdigest()[:24]
    folder = cache_folder()
    path = folder / f"{function.__name__}-{key}.bin" if folder else None
    result = _load(path) if path else None
    if result is None:
        _announce(what)
        result = _compile(reach.functions, arguments, key, options)
        if path:
            _save(path, result)
    address = result.library.get_pointer_to_function(result.fndesc.llvm_func_name)
    return Native(result.entry_point, address, result)


@cache
def _announce(what: str) -> None:
    log.warning("Compiling %s. This happens once; later runs use the cache.", what)


def entry_point(function: Callable[..., Any], *arguments: Argument, what: str, **options: Any) -> Any:
    """`function` to be called from Python: compiled, or as it is with the JIT off."""
    return compile_function(function, *arguments, what=what, **options).call if jit_enabled() else function
