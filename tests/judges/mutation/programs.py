"""Mutants of the program: the six classes, inserted into MIR and translated afresh."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, zip_longest
from random import Random

from pcg.analysis.engine import analyse
from pcg.mir.printer import show_place
from tests.judges.mutation.insertion import insert
from tests.judges.mutation.sites import Mutation, Site, find_sites
from tests.judges.mutation.subjects import Subject
from tests.judges.mutation.trial import Mutant
from viper_encoder.pipeline import translate

Choice = tuple[Subject, Site]


def choose_sites(subjects: Sequence[Subject], size: int, seed: int) -> list[Choice]:
    """As many of each class as of any other, for as long as its sites last."""
    random = Random(seed)
    by_class: dict[Mutation, list[list[Choice]]] = {mutation: [] for mutation in Mutation}
    for subject in subjects:
        # Neighbouring sites are much alike, so those of one place share a turn.
        alike: defaultdict[object, list[Choice]] = defaultdict(list)
        for site in dict.fromkeys(find_sites(subject.analysis)):
            alike[site.mutation, site.offence.place, site.blocker].append((subject, site))
        shuffled = [random.sample(group, len(group)) for group in alike.values()]
        mixed = list(_in_turns(random.sample(shuffled, len(shuffled))))
        for mutation, groups in by_class.items():
            groups.append([choice for choice in mixed if choice[1].mutation is mutation])
    streams = (_in_turns(random.sample(groups, len(groups))) for groups in by_class.values())
    return list(islice(_in_turns(filter(_is_fair, stream) for stream in streams), size))


def _in_turns(groups: Iterable[Iterable[Choice]]) -> Iterator[Choice]:
    return (choice for turn in zip_longest(*groups) for choice in turn if choice)


def _is_fair(choice: Choice) -> bool:
    """The graph must allow the harmless twin. The mutant itself has no say in its selection."""
    subject, site = choice
    twin, _ = insert(subject.analysis.body, site.location, site.harmless)
    return not site.harmless or not analyse(twin).faults


def mutate(subject: Subject, site: Site, *, harmless: bool = False) -> Mutant:
    original = subject.analysis.body
    accesses = site.harmless if harmless else site.accesses
    body, inserted = insert(original, site.location, accesses)
    where = f"{subject.name}, line {original.span_at(site.location).line}, {site.location}"
    shown = (f"{each.verb.value} {show_place(original, each.place)}" for each in accesses)
    description = f"{where}: {'; '.join(shown)}"
    translation = translate(body)
    if (proof := translation.proof) is None:
        return Mutant(site.mutation.value, f"{description} ({translation.row.reason})", None)
    lines = frozenset(
        (method, line)
        for method, listing in enumerate(proof.listings)
        for line in range(len(listing.lines))
        if proof.origin(method, line).location in inserted
    )
    return Mutant(site.mutation.value, description, proof.unit, lines)
