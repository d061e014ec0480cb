"""The parent's end of a worker process, which can be killed at any time together with its Z3."""

from __future__ import annotations

import json
import os
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from attrs import asdict

from pcg.errors import InputError
from viper_encoder.silicon import launch
from viper_encoder.silicon.launch import REHEARSAL, LaunchPlan, Profile
from viper_encoder.silicon.syntax import steps_to_build
from viper_encoder.silver.link import Program, link
from viper_encoder.silver.unit import Unit

Event = dict[str, Any]
"""See `jvm.py`. A `fault` also stands for the death of the process."""

_STARTUP_SECONDS = 300


class Worker:
    def __init__(self, plan: LaunchPlan) -> None:
        """Returns at once, while the JVM starts."""
        self.served = 0
        """The characters of generated Silver that it has been given."""
        self._awaited = 1
        self._killing = threading.Lock()
        self._events: queue.SimpleQueue[Event] = queue.SimpleQueue()
        # Whatever the JVM leaves behind, such as a crash report, stays out of the user's folder.
        self._folder = tempfile.TemporaryDirectory(prefix="pcg-viper-", ignore_cleanup_errors=True)
        self._log = Path(self._folder.name, "log")
        script = Path(__file__).with_name("jvm.py")
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-P", script],
                env=launch.environment(),
                cwd=self._folder.name,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                start_new_session=True,
            )
        self._send(asdict(plan))
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def alive(self) -> bool:
        return self._process.returncode is None

    def wait_until_ready(self) -> None:
        while self._awaited:
            event = self.next_event(_STARTUP_SECONDS)
            if event is None or event["event"] == "fault":
                self.kill()
                raise StartError(event["reason"] if event else "it did not answer")
            self._awaited -= event["event"] in ("ready", "done", "invalid")

    def submit_program(self, program: Program, profile: Profile) -> None:
        """It must have been linked without comments."""
        self.served += len(program.text)
        path = Path(self._folder.name, "batch.vpr")
        with suppress(FileNotFoundError):
            path.write_bytes(program.text.encode(errors="replace"))
        tree = steps_to_build(program) if profile in ("quick", "thorough") else None
        self._send({"path": str(path), "profile": profile, "tree": tree})

    def submit(self, path: Path, profile: Profile, skip: Collection[str] = ()) -> None:
        self._send({"path": str(path), "profile": profile, "skip": list(skip)})

    def rehearse(self) -> None:
        """Has Silicon verify a sample, for the sake of the classes that this loads and compiles."""
        from viper_encoder.silver.parser import parse_program  # lark is slow to import.

        sample = Unit(parse_program(REHEARSAL.read_text(encoding="utf-8")), ())
        self.submit_program(link([sample], comments=False), "quick")
        self._awaited += 1

    def finish(self, seconds: float) -> bool:
        """Lets the JVM exit by itself after its files. False if it has not done so in time."""
        self._send(None)
        while event := self.next_event(seconds):
            if event["event"] == "fault":
                return True
        return False

    def _send(self, job: object) -> None:
        assert self._process.stdin is not None
        # Paths go as the bytes that they are. If the process has died, the next event says so.
        with suppress(OSError, ValueError):
            self._process.stdin.write(os.fsencode(json.dumps(job, ensure_ascii=False)) + b"\n")
            self._process.stdin.flush()

    def next_event(self, seconds: float) -> Event | None:
        try:
            return self._events.get(timeout=min(max(seconds, 0), threading.TIMEOUT_MAX))
        except queue.Empty:
            return None

    def kill(self) -> None:
        with self._killing:
            if not self.alive:
                return
            # Only this method reaps the process, so its group's number is still ours.
            with suppress(OSError):
                if sys.platform == "win32":
                    self._process.kill()
                else:
                    os.killpg(self.pid, signal.SIGKILL)
            self._process.wait()
            assert self._process.stdin is not None
            with suppress(OSError):
                self._process.stdin.close()
            self._folder.cleanup()

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as lines, suppress(ValueError):
            for line in lines:
                self._events.put(json.loads(line))
        self._events.put({"event": "fault", "reason": self._last_words()})

    def _last_words(self) -> str:
        try:
            lines = self._log.read_text(errors="replace").splitlines()
        except OSError:
            lines = []
        said = [line.strip("# ") for line in lines if "WARNING" not in line and line.strip("# ")]
        # Python ends with the cause. Java begins with it, after a line such as "Error occurred".
        cause = said[-1:] if "Traceback (most recent call last):" in said else said[:3]
        return f"the JVM stopped: {' '.join(cause)}" if said else "the JVM stopped"


class StartError(InputError):
    def __init__(self, reason: str) -> None:
        first = reason.strip().partition("\n")[0]
        cure = "Run `pcg-viper doctor` to see which Java, Z3 and jar are in use."
        if (limit := launch.address_space_limit()) and limit < launch.LEAST_ADDRESS_SPACE:
            cure = (
                f"`ulimit -v` allows {limit >> 10} KiB of address space. "
                f"Raise it to {launch.LEAST_ADDRESS_SPACE >> 10} or more."
            )
        super().__init__(f"Silicon did not start ({first}). {cure}")
