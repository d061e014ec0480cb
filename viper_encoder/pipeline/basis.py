"""What a row rests on: questions to the crate, each of which is answered without parsing a body.

A row still holds if every question gets the answer that it got then. For another kind of
dependency, such as a function's callers, add a `Kind` with its answer, and ask it in `questions`.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import Any, assert_never

from pcg.rustc.dumps.fingerprints import Fingerprints
from viper_encoder.pipeline.reads import Excerpt, Reads
from viper_encoder.report.snippet import Source


class Kind(StrEnum):
    BODY = "body"
    POSITION = "position"
    NAMESAKES = "namesakes"
    EXCERPT = "excerpt"


Question = tuple[Kind, Any]
"""Its subject must survive JSON."""


def questions(
    crate: Fingerprints, reads: Reads, *, has_lines: bool, follows_calls: bool
) -> Iterator[Question]:
    """`has_lines` says whether the row holds any, and `follows_calls` whether it matters which
    function a call runs."""
    bodies = {name: crate.of(name) for name in sorted(reads.bodies)}
    covered = {(each.file, line) for each in bodies.values() if each for line in each.lines}
    excerpts = sorted((each for each in reads.excerpts if not _is_within(each, covered)), key=str)
    # A body that moves would read other lines of its file.
    quoted = {file for file, _, _ in excerpts}
    for name, body in bodies.items():
        yield Kind.BODY, name
        if body and (has_lines or body.file in quoted):
            yield Kind.POSITION, name
    yield from ((Kind.EXCERPT, each) for each in excerpts)
    if follows_calls:
        yield Kind.NAMESAKES, sorted(reads.names.union(*map(crate.names_in, bodies)))


def files_of(crate: Fingerprints, reads: Reads) -> set[str]:
    bodies = filter(None, map(crate.of, reads.bodies))
    return {each.file for each in bodies} | {file for file, _, _ in reads.excerpts}


def _is_within(excerpt: Excerpt, covered: set[tuple[str, int]]) -> bool:
    file, start, stop = excerpt
    return stop is not None and all((file, at + 1) in covered for at in range(start, stop))


def digest(crate: Fingerprints, source: Source, asked: Iterable[Question]) -> str:
    answers = [_answer(crate, source, Kind(kind), subject) for kind, subject in asked]
    return hashlib.sha256(json.dumps(answers).encode()).hexdigest()


def _answer(crate: Fingerprints, source: Source, kind: Kind, subject: Any) -> object:
    match kind:
        case Kind.BODY:
            return (body := crate.of(subject)) and body.digest
        case Kind.POSITION:
            return (body := crate.of(subject)) and body.position
        case Kind.NAMESAKES:
            return crate.namesakes(subject)
        case Kind.EXCERPT:
            file, start, stop = subject
            return source(file)[start:stop]
        case _:
            assert_never(kind)
