"""Names the `.vpr` file of a function."""

from __future__ import annotations

import hashlib
import re


def file_name(function: str) -> str:
    """`list::Node::last` gives `list.Node.last.vpr`.

    The name depends on nothing but the function's, so a failure can point at a file that is yet to
    be written. Where spelling it safely loses something, a hash keeps it apart from others.
    """
    stem = re.sub(r"\{closure#(\d+)\}", r"closure-\1", function).replace("::", ".")
    safe = re.sub(r"[^A-Za-z0-9_.-]+", "_", stem)[:120]
    if safe != stem or "." in function:
        digest = hashlib.sha256(function.encode(errors="replace")).hexdigest()
        safe = f"{safe.strip('_.-')}-{digest[:8]}".lstrip("-")
    return f"{safe}.vpr"


def values_file_name(function: str) -> str:
    return file_name(function).removesuffix(".vpr") + ".values.vpr"
