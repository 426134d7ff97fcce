"""The shipped weights belong to today's prior and features, and the prior draws true twins."""

from importlib.resources import files

import numpy as np
import pytest

from kaprs._stats.moving.fitted import FILE
from training import corpus, fingerprint, prior

SHIPPED = files("kaprs._stats.moving") / FILE
STALE = "changed since the weights were fitted: run `make model`"


def test_the_weights_were_fitted_to_this_prior_and_these_features():
    with SHIPPED.open("rb") as file, np.load(file) as arrays:
        assert arrays["prior"] == fingerprint.of_prior(), f"the prior has {STALE}"
        found, fitted = fingerprint.of_features().astype(float), arrays["features"].astype(float)
    np.testing.assert_allclose(found, fitted, atol=0.01, err_msg=f"the features have {STALE}")


def test_the_weights_are_small():
    assert len(SHIPPED.read_bytes()) < 1e6


@pytest.mark.parametrize("n", [8, 30, 130])
def test_twins_differ_only_in_their_noise_and_their_breaks(n):
    for seed in range(60):
        kinds = [np.random.default_rng([n, seed]) for _ in range(2)]
        quiet = prior.draw(n, kinds[0], np.random.default_rng([seed, 0]), broken=False)
        broken = prior.draw(n, kinds[1], np.random.default_rng([seed, 1]), broken=True)
        assert kinds[0].random() == kinds[1].random()
        assert not quiet.breaks
        assert all(2 <= at <= n - 2 for at in broken.breaks)


def test_a_batch_follows_from_its_seed():
    first, second = corpus.batch([5, 1]), corpus.batch([5, 1])
    assert all(np.array_equal(a, b) for a, b in zip(first, second, strict=True))
    assert np.isfinite(first.overall).all()
    assert first.truth[..., 0].any()
