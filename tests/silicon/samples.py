"""Small hand-made units, and a view of the processes that a worker has started."""

import subprocess
import time

from attrs import evolve

from viper_encoder import silver as v
from viper_encoder.silver.parser import parse_program
from viper_encoder.silver.unit import Unit


def make(text: str, **options) -> Unit:
    """The methods that have a body are what the unit proves."""
    program = parse_program(text)
    methods = tuple(d for d in program if isinstance(d, v.Method) and d.body is not None)
    return Unit(tuple(d for d in program if d not in methods), methods, **options)


def unit(body="", name="f", cell="acc(self.int)", notes=()) -> Unit:
    """Line 3 of the method is its postcondition. Its notes, then its body, start on line 5."""
    made = make(
        f"field int: Int predicate Cell(self: Ref) {{ {cell} }} "
        f"method {name}(x: Ref) requires Cell(x) ensures Cell(x) {{ {body} }}"
    )
    (method,) = made.methods
    method = evolve(method, comment="fn", body=(*map(v.Comment, notes), *method.body))
    return evolve(made, methods=(method,))


def good(n: int) -> Unit:
    return unit(f"assert {n} < {n + 1}")


# Silicon walks each of the 2^40 paths.
ENDLESS = "\n".join(f"var b{i}: Bool\nif (b{i}) {{ b{i} := false }}" for i in range(40))


def verdicts(verifier, units) -> list:
    found = sorted(verifier.verify(units), key=lambda pair: pair[0])
    assert [index for index, _ in found] == list(range(len(found)))
    return [verdict for _, verdict in found]


def statuses(verifier, units) -> list[str]:
    return [verdict.status for verdict in verdicts(verifier, units)]


def processes() -> list[tuple[int, int, int, str]]:
    """The id, parent, group and command of each live process."""
    listing = subprocess.check_output(["ps", "-Awwo", "pid=,ppid=,pgid=,stat=,args="], text=True)
    rows = (line.split(None, 4) for line in listing.splitlines())
    return [(int(r[0]), int(r[1]), int(r[2]), r[4]) for r in rows if not r[3].startswith("Z")]


def group(leader: int) -> list[int]:
    return [pid for pid, _, pgid, _ in processes() if pgid == leader]


def eventually(condition, seconds: float = 120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.05)
    return result
