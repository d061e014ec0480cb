"""A seeded slice of `python -m benchmarks.mutation`, and checks that it could tell a survivor."""

import pytest

from tests.judges.mutation.programs import choose_sites, mutate
from tests.judges.mutation.proofs import removals, smoke_probes
from tests.judges.mutation.sites import Mutation
from tests.judges.mutation.trial import Fate, run


def survivors(trials):
    return [trial.mutant.description for trial in trials if trial.fate is not Fate.KILLED]


@pytest.fixture(scope="module")
def sites(subjects):
    return choose_sites(subjects, size=36, seed=0)


def test_silicon_fails_each_class_of_mutant(sites, verifier):
    trials = run([mutate(*choice) for choice in sites], verifier)
    assert survivors(trials) == []
    killed = {trial.mutant.kind for trial in trials if trial.fails_on_the_spot}
    assert killed == {mutation.value for mutation in Mutation}


def test_the_insertion_alone_breaks_no_proof(sites, verifier):
    twins = [mutate(*choice, harmless=True) for choice in sites[:12] if choice[1].harmless]
    assert {trial.fate for trial in run(twins, verifier)} == {Fate.SURVIVED}


def test_removing_a_step_breaks_the_proof(subjects, verifier):
    trials = run(removals(subjects, size=40, seed=0), verifier)
    assert {trial.mutant.kind.split()[0] for trial in trials} >= {"fold", "unfold", "apply"}
    assert survivors(trials) == []


def test_false_cannot_be_proved(subjects, verifier):
    trials = run(smoke_probes(subjects, size=15, seed=0), verifier)
    assert [trial.fate for trial in trials] == [Fate.KILLED] * 15
