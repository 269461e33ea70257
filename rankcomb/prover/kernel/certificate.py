"""Certificates: a claim, its domain, and the steps of its proof in the order that they are checked."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any

from rankcomb.prover.kernel.goals import CERTIFICATE_LIMITS, claim_goals, read_name, read_term
from rankcomb.prover.kernel.refusals import Rejected, check_time
from rankcomb.prover.kernel.rules import Step, apply_step
from rankcomb.symbolic.parser import parse_conditions
from rankcomb.symbolic.printing import show
from rankcomb.symbolic.terms import Term

FORMAT = "rankcomb-certificate"
VERSION = 1


def digest(certificate: Mapping[str, Any]) -> str:
    """A checksum that shows any edit, even one that leaves a valid proof. No proof rests on it."""
    content = {key: value for key, value in certificate.items() if key != "sha256"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def write_certificate(
    claim: Term, integers: Sequence[str], conditions: Sequence[Term], steps: Sequence[Step]
) -> dict[str, Any]:
    certificate = {
        "format": FORMAT,
        "version": VERSION,
        "claim": show(claim),
        "domain": {"integers": list(integers), "conditions": [show(condition) for condition in conditions]},
        "proof": json.loads(json.dumps(steps)),
    }
    return {**certificate, "sha256": digest(certificate)}


def verify_certificate(certificate: Any) -> tuple[Term, list[str], list[Term]]:
    """The claim, the integer symbols and the conditions that are certified. Raises Rejected otherwise."""
    try:
        return _verify(certificate)
    except (KeyError, TypeError, IndexError, AttributeError, ValueError, RecursionError) as error:
        detail = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise Rejected(f"the certificate is malformed: {detail}") from None
    except OverflowError as error:
        raise Rejected(str(error)) from None


def _verify(certificate: Any) -> tuple[Term, list[str], list[Term]]:
    if not isinstance(certificate, Mapping) or certificate.get("format") != FORMAT:
        raise Rejected("this is not a rankcomb certificate")
    if type(certificate["version"]) is not int or certificate["version"] != VERSION:
        raise Rejected(
            f"the format version is {certificate['version']!r}; this release reads version {VERSION}"
        )
    claim, domain = read_term(certificate["claim"]), certificate["domain"]
    integers = [read_name(name) for name in domain["integers"]]
    conditions = [c for text in domain["conditions"] for c in parse_conditions(text, CERTIFICATE_LIMITS)]
    goals = claim_goals(claim, integers, conditions)[::-1]
    if all(goal.region.is_empty() for goal in goals):
        raise Rejected("its conditions are contradictory")
    for number, step in enumerate(certificate["proof"], start=1):
        check_time()
        if not goals:
            raise Rejected(f"step {number} comes after the end of the proof")
        try:
            goals += reversed(apply_step(goals.pop(), step))
        except Rejected as rejection:
            raise Rejected(f"step {number} ({step['rule']}) fails: {rejection}") from None
    if goals:
        raise Rejected(f"the proof ends with {len(goals)} of its cases open")
    if certificate["sha256"] != digest(certificate):
        raise Rejected("the certificate was altered: its checksum does not match")
    return claim, integers, conditions
