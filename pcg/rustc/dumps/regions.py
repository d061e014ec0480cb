"""Reads the borrow checker's facts from the header of a dump."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping

from pcg.mir.body import Block, Loan, Location, Outlives, RegionFacts
from pcg.mir.statements import BlockId, Drop
from pcg.mir.types import Region, Type

_UNIVERSAL = re.compile(r"\n\| '\?(\d+) +\| (?:Global|External|Local) +\| \[(.*)\]")
_REQUIRED = re.compile(r"\n\| where '\?(\d+): '\?(\d+)")
_OUTLIVES = re.compile(
    r"\n\| '\?(\d+): '\?(\d+) due to .*? at (?:Single\(bb(\d+)\[(\d+)\]\)|All\()"
)
_LIVE = re.compile(r"\n\| '\?(\d+) live at \{(.*)\}")
_LOAN = re.compile(r"\n\| bw\d+: issued at bb(\d+)\[(\d+)\] in '\?(\d+)")
_NUMBER = re.compile(r"\d+")


def read_region_facts(
    header: str, blocks: Mapping[BlockId, Block], signature: Iterable[Type]
) -> RegionFacts:
    mapping, _, rest = header.partition("\n| Inferred Region Values")
    _, found, constraints = rest.partition("\n| Inference Constraints")
    edges = _OUTLIVES.findall(constraints)
    # A constraint that went unread would let a dangling reference pass.
    if not found or len(edges) != constraints.count(" due to "):
        raise ValueError("the region constraints have an unknown layout")

    by_point: dict[tuple[str, str], dict[Outlives, None]] = defaultdict(dict)
    for longer, shorter, block, index in edges:
        by_point[block, index][int(longer), int(shorter)] = None
    everywhere = by_point.pop(("", ""), {})
    located = {Location(int(block), int(index)): (*at,) for (block, index), at in by_point.items()}

    universal = _universal_regions(mapping, constraints)
    points: dict[str, str] = dict(_LIVE.findall(constraints))
    return RegionFacts(
        universal=universal,
        signature=_signature_regions(signature, universal, everywhere),
        outlives_at=dict(sorted(located.items())),
        outlives_everywhere=tuple(everywhere),
        live_at_drop=_live_at_drops(points, blocks),
        loans=tuple(
            Loan(Location(int(block), int(index)), int(region))
            for block, index, region in _LOAN.findall(constraints)
            if int(block) in blocks
        ),
        ever_live=frozenset(map(int, points)),
    )


def _universal_regions(mapping: str, constraints: str) -> dict[Region, frozenset[Region]]:
    outlived = {
        int(region): frozenset(map(int, _NUMBER.findall(shorter))) | {int(region)}
        for region, shorter in _UNIVERSAL.findall(mapping)
    }
    if not outlived:
        raise ValueError("the free regions have an unknown layout")
    for longer, shorter in _REQUIRED.findall(constraints):
        gained = outlived[int(shorter)]
        for region, known in outlived.items():
            if int(longer) in known:
                outlived[region] = known | gained
    return outlived


def _signature_regions(
    signature: Iterable[Type],
    universal: Mapping[Region, frozenset[Region]],
    edges: Mapping[Outlives, None],
) -> dict[Region, Region]:
    """rustc equates each region of the signature with a universal one, at times indirectly."""
    equal: dict[Region, list[Region]] = defaultdict(list)
    for longer, shorter in edges:
        if (shorter, longer) in edges:
            equal[longer].append(shorter)
    behind = {region: region for region in universal}
    queue = list(universal)
    for region in queue:
        for other in equal[region]:
            if other not in behind:
                behind[other] = behind[region]
                queue.append(other)
    return {
        region: behind[region]
        for type_ in signature
        for region in type_.regions
        if region in behind
    }


def _live_at_drops(
    points: Mapping[str, str], blocks: Mapping[BlockId, Block]
) -> dict[Location, frozenset[Region]]:
    drops = {
        Location(number, len(block.statements) - 1): last.place.local_type.regions
        for number, block in blocks.items()
        if isinstance(last := block.statements[-1], Drop)
    }

    def is_live(region: Region, drop: Location) -> bool:
        # A drop ends its block, so it can only be the last point of a range.
        listed = points.get(str(region), "")
        start = listed.rfind(f"bb{drop.block}[")
        last_range = listed[start : listed.find("]", start)]
        return start >= 0 and last_range.endswith((f"[{drop.statement}", f"={drop.statement}"))

    return {
        drop: frozenset(region for region in regions if is_live(region, drop))
        for drop, regions in drops.items()
    }
