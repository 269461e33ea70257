import pytest
import soundness


@pytest.mark.parametrize("first", range(0, 80, 20))
def test_whatever_is_proved_agrees_with_plain_evaluation(first):
    outcomes = {soundness.trial(seed, whole_prover=seed % 10 < 2) for seed in range(first, first + 20)}
    assert outcomes == {"proved", "not proved"}


@pytest.mark.parametrize(
    "text", ["binomial(n, 67) = 0", "(n - 41)/(n - 41) = 1", "sum((-1)^k*binomial(n,k), k, 0, n) = 0"]
)
def test_plain_evaluation_would_notice_a_false_proof(text):
    assert soundness.failing_point(soundness.read_claim(text, "n >= 0"), 0) is not None
