"""Checking a stored certificate."""

import json
from typing import Any

from rankcomb.limits import current_limit, past_time_limit
from rankcomb.progress import waiting
from rankcomb.prover.kernel.certificate import verify_certificate
from rankcomb.prover.kernel.refusals import OutOfTime, Rejected, time_limit
from rankcomb.symbolic.terms import Term


def check_certificate(certificate: Any) -> bool:
    """Whether the kernel accepts a certificate, given as its data or as JSON text.

    It follows the recorded steps: it searches for nothing, and runs nothing from the certificate.

    >>> from rankcomb import prove
    >>> certificate = prove("sum(2k - 1, k, 1, n) = n^2").certificate
    >>> check_certificate(certificate), check_certificate({**certificate, "claim": "n^2 = n"})
    (True, False)
    """
    try:
        data = json.loads(certificate) if isinstance(certificate, str | bytes) else certificate
    except (ValueError, RecursionError):
        return False
    try:
        certified(data)
    except Rejected:
        return False
    return True


def certified(certificate: Any) -> tuple[Term, list[str], list[Term]]:
    """What `verify_certificate` returns, within the limit on work."""
    try:
        with waiting("checking"), time_limit(current_limit().seconds):
            return verify_certificate(certificate)
    except OutOfTime:
        raise past_time_limit("checking the certificate") from None
