"""Steps and certificates written by hand."""

from rankcomb.prover.kernel.certificate import FORMAT, digest


def step(rule, **arguments):
    return {"rule": rule, **{key.rstrip("_"): value for key, value in arguments.items()}}


def using(fact, times="1", scale="1", strictly=False, **at):
    instance = {"fact": fact, "at": at, "times": times, **({"strictly": True} if strictly else {})}
    return step("combine", scale=scale, instances=[instance])


def telescope(term, antidifference, low="0", high="n", index="k", times="1", **more):
    summands = [{"times": times, "term": term}]
    return step(
        "telescope", index=index, from_=low, to=high, summands=summands, antidifference=antidifference, **more
    )


def lemma(statement, *where, **more):
    return step("lemma", statement=statement, integers=[], where=list(where), **more)


ZERO, SHAPE, EVALUATE, EMPTY = map(step, ("zero", "shape", "evaluate", "empty"))


def part(claim, given, proof, integers="n", **more):
    """`given` has its conditions parted by semicolons, and `integers` one letter for each."""
    domain = {"integers": list(integers), "conditions": [text for text in given.split(";") if text]}
    return {"claim": claim, "domain": domain, "proof": proof, **more}


def certificate(*arguments, **more):
    content = {"format": FORMAT, "version": 2, **part(*arguments, **more)}
    return {**content, "sha256": digest(content)}
