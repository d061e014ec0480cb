"""Groups the functions that were not proved by their reason, the commonest first."""

from __future__ import annotations

import re
from collections.abc import Iterable

from attrs import frozen

from viper_encoder.report.rows import PROVED, Row, Status


@frozen
class Group:
    status: Status
    reason: str
    rows: tuple[Row, ...]


def by_reason(rows: Iterable[Row]) -> list[Group]:
    """Reasons that differ only in what they quote count as one."""
    members: dict[tuple[Status, str], list[Row]] = {}
    for row in rows:
        if row.status not in PROVED:
            shape = re.sub(r"`[^`]*`", "`_`", row.reason or "")
            members.setdefault((row.status, shape), []).append(row)
    groups = []
    for (status, shape), alike in members.items():
        reasons = {row.reason or "" for row in alike}
        groups.append(Group(status, reasons.pop() if len(reasons) == 1 else shape, tuple(alike)))
    return sorted(groups, key=lambda group: (-len(group.rows), group.status, group.reason))
