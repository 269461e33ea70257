"""Putting the proofs of lemmas and of a claim together in one certificate, which the kernel then checks."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rankcomb.prover.certificates import Part, write_certificate, written_part
from rankcomb.prover.counterexamples import FIRST_LOOK, Examiner
from rankcomb.prover.kernel.certificate import verify_certificate
from rankcomb.prover.kernel.goals import Fact, claim_goals
from rankcomb.prover.kernel.reading import reading_with
from rankcomb.prover.kernel.refusals import MayFail, OutOfTime, Rejected, time_limit
from rankcomb.prover.lemmas import Lemma
from rankcomb.prover.search.denominators import closed_denominators
from rankcomb.prover.search.strategy import Search
from rankcomb.prover.search.tactics import FalseAt, Proof, Stuck, replayed
from rankcomb.prover.statements import Statement
from rankcomb.prover.verdict import Status, Verdict
from rankcomb.prover.wording.narration import narrate


class _Proved(NamedTuple):
    """A claim's part of a certificate, its proofs, and what it gives to the claims that use it."""

    statement: Statement
    part: Part
    proofs: list[Proof]
    facts: tuple[Fact, ...]


def verdict_on(status: Status, claim: Statement, **findings: Any) -> Verdict:
    given, assumed = (tuple(map(repr, conditions)) for conditions in (claim.given, claim.assumed))
    read: dict[str, Any] = {
        "definitions": claim.definitions,
        "given": given,
        "assumed": assumed,
        "remarks": claim.remarks,
    }
    return Verdict(status, repr(claim.term), claim.domain(), **read, **findings)


@dataclass
class Groundwork:
    """The lemmas that are proved so far, and the places among them of those that a proof may use."""

    lemmas: list[_Proved] = field(default_factory=list)
    offered: list[int] = field(default_factory=list)

    def prove(self, claim: Statement, search: Search) -> Verdict:
        """A `proved` verdict, or one of Stuck, FalseAt and OutOfTime."""
        main = self.searched(claim, search, self.offered)
        certificate = write_certificate(main.part, claim.vocabulary, [lemma.part for lemma in self.lemmas])
        try:
            verify_certificate(certificate)
        except Rejected as refusal:
            raise Stuck(str(refusal)) from None
        steps: list[str] = []
        with reading_with(claim.vocabulary):
            for number, lemma in enumerate(self.lemmas, start=1):
                domain = lemma.statement.domain()
                steps.append(
                    f"Lemma {number}: {lemma.statement.term}" + f", for {domain}" * bool(domain) + "."
                )
                steps += [f"  {line}" for line in narrate(lemma.proofs)]
            return verdict_on("proved", claim, steps=(*steps, *narrate(main.proofs)), certificate=certificate)

    def searched(
        self, claim: Statement, search: Search, uses: Sequence[int], known: Part | None = None
    ) -> _Proved:
        """Search for a proof from the lemmas at `uses`, or follow one that is `known`."""
        facts = tuple(fact for position in uses for fact in self.lemmas[position].facts)
        values, stated = (
            known.get("values") if known else None,
            (claim.term, claim.integers, claim.conditions),
        )
        try:
            with reading_with(claim.vocabulary):
                try:
                    goals = claim_goals(*stated, facts, values)
                except MayFail:
                    if not (values := closed_denominators(claim.term, claim.regions)):
                        raise
                    goals = claim_goals(*stated, facts, values)
                steps = iter(known["proof"] if known else ())
                proofs = [replayed(goal, steps) if known else search.start(goal) for goal in goals]
        except MayFail as doubt:
            raise Stuck(f"the claim was not shown to be defined everywhere: {doubt}") from None
        except (Rejected, RecursionError, OverflowError) as refusal:
            raise Stuck(str(refusal)) from None
        part = written_part(
            *stated, [step for proof in proofs for step in proof.steps()], uses=list(uses), values=values
        )
        return _Proved(claim, part, proofs, tuple(goal.as_fact(is_given=True) for goal in goals))


def proved_lemmas(lemmas: Sequence[tuple[Statement, Lemma]], timeout: float) -> tuple[Groundwork, list[str]]:
    """Those that are proved, and remarks on the rest."""
    groundwork, places, remarks = Groundwork(), dict[int, int](), []
    for number, (statement, lemma) in enumerate(lemmas):
        uses = (
            [places[other] for other in lemma.uses if other in places] if lemma.proved else groundwork.offered
        )
        try:
            groundwork.lemmas.append(_proved_lemma(groundwork, statement, lemma.proved, uses, timeout))
        except Stuck as stuck:
            remarks.append(f"the lemma {statement.term} was not used, since {stuck}")
        else:
            places[number] = len(groundwork.lemmas) - 1
            groundwork.offered += [places[number]] * lemma.is_offered
    return groundwork, remarks


def _proved_lemma(
    groundwork: Groundwork, statement: Statement, known: Part | None, uses: list[int], timeout: float
) -> _Proved:
    if known is None and (failure := Examiner(statement).small_points(*FIRST_LOOK)):
        where = ", ".join(f"{name} = {value}" for name, value in {**failure.point, **failure.entries}.items())
        raise Stuck("it is false" + f" at {where}" * bool(where))
    try:
        with time_limit(timeout):
            if known is not None:
                # Its proof may fail here, where a sequence can hold integers that held none there.
                with contextlib.suppress(Stuck):
                    return groundwork.searched(statement, Search(), uses, known)
            return groundwork.searched(statement, Search(), uses)
    except OutOfTime:
        raise Stuck(f"it was not proved in {float(timeout):g} seconds") from None
    except FalseAt:
        raise Stuck("a case of its proof is false") from None
    except Stuck as stuck:
        raise Stuck(f"it was not proved: {stuck}") from None
