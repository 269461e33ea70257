"""A proof with nothing left to the reader, worded again from its certificate."""

from collections.abc import Mapping
from typing import Any

from rankcomb.prover.kernel.certificate import parts_with_goals, verify_certificate
from rankcomb.prover.kernel.certificate_terms import reading_with
from rankcomb.prover.search.tactics import replayed
from rankcomb.prover.wording.narration import leaving_nothing_out, narrate


def steps_in_full(certificate: Mapping[str, Any]) -> tuple[str, ...]:
    lines: list[str] = []
    with reading_with(verify_certificate(certificate).vocabulary), leaving_nothing_out():
        for part, goals in parts_with_goals(certificate):
            steps = iter(part["proof"])
            told = narrate([replayed(goal, steps) for goal in goals], part.get("multiples"))
            if part is not certificate:
                domain = ", ".join(part["domain"]["conditions"])
                heading = f"Lemma: {part['claim']}" + f", for {domain}" * bool(domain) + "."
                told = (heading, *(f"  {line}" for line in told))
            lines += told
    return tuple(lines)
