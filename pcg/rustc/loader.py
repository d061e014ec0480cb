"""From a path to a `Crate`: compile it, then list its bodies."""

from __future__ import annotations

import pickle
import re
from pathlib import Path
from tempfile import TemporaryDirectory

from pcg.mir.body import Span
from pcg.rustc.compiler import compile_crate
from pcg.rustc.context import Context
from pcg.rustc.crate import Crate, Function
from pcg.rustc.definitions import Definitions
from pcg.rustc.dump import is_function, read_text
from pcg.rustc.options import Options
from pcg.rustc.single_file import file_invocation


def load(path: str | Path, options: Options = Options()) -> Crate:  # noqa: B008
    scratch = TemporaryDirectory(prefix="pcg-")
    folder = Path(scratch.name)
    done = compile_crate(
        file_invocation(Path(path), options), folder, options.despite_borrow_errors
    )
    context = Context(done.compiler, "main", {f: f for f in done.files}, Definitions(), {})
    (folder / "context").write_bytes(pickle.dumps(context))
    functions = []
    for dump in sorted(done.dumps.glob("*.nll.0.mir")):
        text = read_text(dump)
        if is_function(text):
            found = re.search(r"return place in scope 0 at (.*)", text)
            span = (found and context.span(found[1])) or Span(done.files[0], 1, 1, 1, 1)
            name = dump.name.split(".")[1].replace("-", "::")
            functions.append(Function(name, span, dump, folder / "context"))
    functions.sort(key=lambda function: function.span.line)
    return Crate(tuple(functions), tuple(map(Path, done.files)), done.compiler, (), scratch)
