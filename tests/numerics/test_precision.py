import time
from concurrent.futures import ThreadPoolExecutor

from flint import ctx

from rankcomb.numerics.precision import working_precision


def test_threads_keep_their_own_precision_and_restore_the_users():
    def seen(bits):
        with working_precision(bits):
            time.sleep(0.002)
            return ctx.prec

    before, wanted = ctx.prec, list(range(100, 120))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(seen, wanted)) == wanted
    assert ctx.prec == before
