"""Runs Silicon: finds the tools, keeps the JVM in worker processes, batches and caches.

with Verifier(Settings()) as verifier:
    for index, verdict in verifier.verify(units):
        ...
"""

from viper_encoder.silicon.settings import Settings
from viper_encoder.silicon.verdict import Failure, Member, Verdict
from viper_encoder.silicon.verifier import Verifier

__all__ = ["Failure", "Member", "Settings", "Verdict", "Verifier"]
