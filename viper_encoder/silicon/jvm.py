"""The worker process: Silicon inside a JVM. No other module imports JPype.

Standard input has a line of JSON for the `launch.Plan`, then one for each file to verify, or `null`
to exit. A file may come with the steps that build its tree; see `syntax.py`.

Each line of standard output is an event: `ready` once; then for each file `members`, a
`member` for each of those, and `done`, which also has each member's errors as plugins rewrite them.
`invalid` says that the file is not Silver, and `fault` that this process is of no more use.
"""

from __future__ import annotations

import gc
import json
import os
import queue
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import jpype
from jpype import JClass

_LOADER = "viper.silver.ast.utility.FileLoader"


class Silicon:
    def __init__(self, arguments: list[str], events: int) -> None:
        self._events = events
        self._sending = threading.Lock()
        self._reports: list[Any] = []
        self._success = JClass("viper.silver.reporter.EntitySuccessMessage")
        self._failure = JClass("viper.silver.reporter.EntityFailureMessage")
        self._located = JClass("viper.silver.ast.AbstractSourcePosition")
        self._lists = JClass("scala.jdk.javaapi.CollectionConverters")

        logger = JClass("org.slf4j.LoggerFactory").getLogger("ROOT")
        logger.setLevel(JClass("ch.qos.logback.classic.Level").OFF)
        reporter = jpype.JProxy(
            "viper.silver.reporter.Reporter", {"name": lambda: "pcg-viper", "report": self._report}
        )
        self._frontend = JClass("viper.silicon.SiliconFrontend")(reporter, logger)
        self._frontend.setVerifier(self._frontend.createVerifier(""))
        if not self._frontend.prepare(self._sequence([*arguments, "--ignoreFile", "none.vpr"])):
            raise RuntimeError("Silicon refused its options")
        self._frontend.init(self._frontend.verifier())

    def verify(
        self, path: str, profile: str, skip: Sequence[str] = (), tree: list[list[Any]] | None = None
    ) -> None:
        frontend = self._frontend
        # Silicon's rules read their options from one static field, which each instance sets only
        # when it is made. Instances take turns, so each can put its own back.
        rules = getattr(JClass("viper.silicon.verifier.Verifier$"), "MODULE$")
        getattr(rules, "config_$eq")(frontend.config())
        if profile == "stock":
            getattr(frontend, "_loader_$eq")(jpype.JProxy(_LOADER, {"loadContent": _load}))
        self.read(path, profile, tree)
        frontend.consistencyCheck()
        if not frontend.errors().isEmpty():
            self.send("invalid", errors=self._errors(frontend.errors()))
            return

        program = frontend.program().get()
        kinds = {
            "function": program.functions(),
            "predicate": program.predicates(),
            "method": program.methods(),
        }
        members = [
            {"name": str(member.name()), "kind": kind, "proof": _is_proof(kind, member)}
            | self._position(member.pos())
            for kind, sequence in kinds.items()
            for member in self._lists.asJava(sequence)
            if profile != "quick" or kind != "method" or _is_proof(kind, member)
        ]
        self.send("members", members=members)
        if skip:
            program = self._skipping(program, skip)
            getattr(frontend, "_program_$eq")(JClass("scala.Some")(program))
        with _on_one_core():
            frontend.verification()
        reports, self._reports = self._reports, []
        rewritten = list(map(self._rewritten, reports)) if profile == "stock" else []
        self.send("done", errors=self._result(frontend.result()), rewritten=rewritten)

    def read(self, path: str, profile: str, tree: list[list[Any]] | None) -> Any:
        """Gives the program, as an option. It is yet to be checked for consistency."""
        frontend, file = self._frontend, JClass("java.io.File")(path).toPath()
        frontend.reset(file)
        frontend.resetPlugins()
        if tree:
            getattr(frontend, "_program_$eq")(JClass("scala.Some")(_build(tree, file)))
            frontend.setState(JClass("viper.silver.frontend.DefaultStates").Translation())
        else:
            if profile in ("stock", "values") or not self._parse_without_macros(path):
                frontend.parsing()
            frontend.semanticAnalysis()
            frontend.translation()
        return frontend.program()

    def send(self, event: str, **details: object) -> None:
        with self._sending:
            _send(self._events, event, **details)

    def _parse_without_macros(self, path: str) -> bool:
        """Over half of the parser's time goes on a search for macros."""
        with open(path, encoding="utf-8") as file:
            parsed = self._frontend.parsingInner(file.read(), False)
        if not isinstance(parsed, JClass("viper.silver.frontend.DefaultFrontend$Succ")):
            return False
        getattr(self._frontend, "_parsingResult_$eq")(JClass("scala.Some")(parsed.a()))
        self._frontend.setState(JClass("viper.silver.frontend.DefaultStates").Parsing())
        return True

    def _report(self, message: Any) -> None:
        if isinstance(message, self._success | self._failure):
            self._reports.append(message)
            self.send(
                "member",
                name=str(message.concerning().name()),
                seconds=int(message.verificationTime()) / 1000,
                errors=self._result(message.result()),
            )

    def _rewritten(self, report: Any) -> dict[str, object]:
        """The termination plugin also reports on methods of its own making."""
        member, plugins = report.concerning(), self._frontend.plugins()
        result = plugins.mapEntityVerificationResult(member, report.result())
        return {"name": str(member.name()), "errors": self._result(result)}

    def _result(self, result: Any) -> list[dict[str, object]]:
        if result == getattr(JClass("viper.silver.verifier.Success$"), "MODULE$"):
            return []
        errors = self._errors(result.errors())
        if not errors:
            raise RuntimeError("Silicon failed without naming an error")
        return errors

    def _errors(self, errors: Any) -> list[dict[str, object]]:
        return [self._error(error) for error in self._lists.asJava(errors)]

    def _error(self, error: Any) -> dict[str, object]:
        refuted = isinstance(error, JClass("viper.silver.verifier.VerificationError"))
        message = error.readableMessage(False, False) if refuted else error.readableMessage()
        details = {"id": str(error.fullId()), "message": str(message), "refuted": refuted}
        # In a tree that was built, only statements and clauses have positions.
        is_located = isinstance(error.pos(), self._located) or not refuted
        return details | self._position((error if is_located else error.offendingNode()).pos())

    def _position(self, position: Any) -> dict[str, object]:
        if not isinstance(position, self._located):
            return {"file": "", "line": 0, "column": 0}
        line, column = int(position.line()), int(position.column())
        return {"file": str(position.file()), "line": line, "column": column}

    def _skipping(self, program: Any, names: Sequence[str]) -> Any:
        """Starts these methods with `inhale false`, and the caller ignores their verdicts.

        Their bodies stay, because the termination plugin finds mutual recursion through them.
        """

        def unreachable(method: Any) -> Any:
            body = method.body().get()
            details = (body.pos(), body.info(), body.errT())
            false = JClass("viper.silver.ast.FalseLit")(*details)
            statements = self._sequence([JClass("viper.silver.ast.Inhale")(false, *details), body])
            block = JClass("viper.silver.ast.Seqn")(statements, self._sequence([]), *details)
            return _copy(method, 5, JClass("scala.Some")(block))

        methods = [
            unreachable(each) if str(each.name()) in names and each.body().isDefined() else each
            for each in self._lists.asJava(program.methods())
        ]
        return _copy(program, 4, self._sequence(methods))

    def _sequence(self, items: list[Any]) -> Any:
        return self._lists.asScala(JClass("java.util.ArrayList")(items)).toList()


@contextmanager
def _on_one_core() -> Iterator[None]:
    """Keeps Silicon and Z3 together on the core that the system has given this thread.

    They take turns thousands of times a second, and waking another core costs ten times as much
    as a switch on the same one. Each file chooses anew, so workers spread over the free cores.
    """
    if sys.platform != "linux":
        yield
        return
    allowed = os.sched_getaffinity(0)
    with suppress(OSError):
        core = Path("/proc/thread-self/stat").read_text().rpartition(")")[2].split()[36]
        _set_cores({int(core)})
    try:
        yield
    finally:
        _set_cores(allowed)


def _set_cores(cores: set[int]) -> None:
    """For our threads and their Z3 processes. The JIT compiler is left to run beside them."""
    for task in (*Path("/proc/self/task").glob("*"), *Path("/proc").glob("[0-9]*")):
        with suppress(OSError):
            number = int(task.name)
            if os.getpgid(number) == os.getpid() and "Compiler" not in (task / "comm").read_text():
                os.sched_setaffinity(number, cores)


def _build(steps: list[list[Any]], file: Any) -> Any:
    made: list[Any] = []
    for name, *arguments in steps:
        values = (
            made[each] if type(each) is int else each[0] if type(each) is list else each
            for each in arguments
        )
        if arguments:
            made.append(_class(name)(*values))
        else:
            made.append(getattr(_class(name), "MODULE$") if name.endswith("$") else file)
    return made[-1]


_class = cache(JClass)


def _load(path: Any) -> Any:
    """Reads a file or its import for Silver's parser, which stops at a byte order mark."""
    loaded = getattr(JClass("viper.silver.ast.utility.DiskLoader$"), "MODULE$").loadContent(path)
    if loaded.isSuccess() and loaded.get().startsWith("\ufeff"):
        return JClass("scala.util.Success")(loaded.get().substring(1))
    return loaded


def _is_proof(kind: str, member: Any) -> bool:
    if kind == "predicate" or member.body().isEmpty():
        return False
    return kind == "method" or not member.posts().isEmpty()


def _copy(node: Any, index: int, value: Any) -> Any:
    fields = [node.productElement(i) for i in range(node.productArity())]
    fields[index] = value
    return node.copy(*fields, node.pos(), node.info(), node.errT())


def _send(descriptor: int, event: str, **details: object) -> None:
    line = json.dumps({"event": event, **details}).encode() + b"\n"
    while line:
        line = line[os.write(descriptor, line) :]


def _serve(plan: dict[str, Any], jobs: queue.SimpleQueue[dict[str, Any]], events: int) -> None:
    try:
        jpype.startJVM(plan["library"], *plan["options"], classpath=[plan["jar"]], interrupt=False)

        @cache
        def silicon(profile: str) -> Silicon:
            return Silicon(plan["profiles"][profile], events)

        silicon("quick").send("ready")
        while job := jobs.get():
            silicon(job["profile"]).verify(**job)
        JClass("java.lang.System").exit(0)
    except BaseException as error:
        _send(events, "fault", reason=f"{type(error).__name__}: {error}")


def set_stack_size(size: int) -> None:
    """For new threads, or as near as the system allows: Windows refuses 256 MiB or more."""
    while size:
        with suppress(ValueError):
            threading.stack_size(size)
            return
        size //= 2


def main() -> None:
    gc.disable()  # JPype answers each collection on one side with a full one on the other.
    # Java and Z3 may print what they like, but not among the events.
    events = os.dup(1)
    os.dup2(2, 1)
    jobs: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
    plan = json.loads(os.fsdecode(sys.stdin.buffer.readline()))
    set_stack_size(plan["stack_bytes"])
    threading.Thread(target=_serve, args=(plan, jobs, events), daemon=True).start()
    for line in sys.stdin.buffer:
        jobs.put(json.loads(os.fsdecode(line)))
    # The parent is gone, however it went. Take Z3 along.
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)
    os._exit(0)


if __name__ == "__main__":
    main()
