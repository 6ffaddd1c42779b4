"""The full model, really sampled, against known effects and against the quick fit."""

import contextlib
import io
import warnings

import numpy as np
import pytest
from scipy import stats

import corrlab as cl
from corrlab.experiments.reproduction.sampling import sampling_report
from tests.redrawn import UNEQUAL, Truth, redrawn

jax = pytest.importorskip("jax", reason="JAX has no build for Intel Macs or Windows on ARM")

from corrlab.models.reproduction import bayes  # noqa: E402
from corrlab.models.reproduction.bayes import inverse_root, t_survival  # noqa: E402


@pytest.mark.slow
@pytest.mark.first
def test_both_fits_recover_bias_and_spread_and_agree(tmp_path):
    truth = Truth(UNEQUAL.shift, UNEQUAL.noise, variety=0.3)
    data = redrawn(truth, 1, people=5, charts=8, channels=["bar", "line"], counts=[2, 8])
    with contextlib.redirect_stdout(io.StringIO()) as printed, warnings.catch_warnings():
        # So short a run may be warned about on another processor. Its R-hat is checked below.
        warnings.filterwarnings("ignore", "Sampling: ")
        full = cl.fit_reproduction(data, method="bayes", draws=400, seed=1)
    quick = cl.fit_reproduction(data)

    for fit in (full, quick):
        found = truth.beside(fit.params)
        bias, sd = (found[found["parameter"] == name] for name in ("bias", "sd"))
        assert bias["estimate"].tolist() == pytest.approx(bias["truth"].tolist(), abs=0.02)
        assert sd["estimate"].tolist() == pytest.approx(sd["truth"].tolist(), rel=0.25)
    widths = [fit.params["high"] - fit.params["low"] for fit in (full, quick)]
    assert ((full.params["estimate"] - quick.params["estimate"]).abs() < widths[0] / 8).all()
    assert (widths[1] / widths[0]).between(0.7, 1.4).all()
    assert (full.comparisons["probability"] - quick.comparisons["probability"]).abs().max() < 0.06
    assert (full.observers["bias"] - quick.observers["bias"]).abs().max() < 0.006

    assert full.diagnostics["r_hat"] < 1.1
    assert full.diagnostics["ess"] > 50
    assert "R-hat" in full.summary
    assert "step 250 of 250" in printed.getvalue()
    again = cl.load_fit(full.save(tmp_path / "full.npz"))
    assert (again.method, again.diagnostics) == ("bayes", full.diagnostics)
    assert not jax.config.jax_enable_x64


@pytest.mark.lengthy
@pytest.mark.parametrize("df", [1.05, 4.0, 40.0, 150.0])
def test_the_censored_tail_is_scipys(df):
    z = np.array([-30, -3, -0.5, 0, 0.01, 1, 2.5, 6, 30])
    with jax.enable_x64(True):
        assert np.asarray(jax.jit(t_survival)(z, df)) == pytest.approx(stats.t.sf(z, df), rel=2e-3)
        assert jax.jit(jax.grad(t_survival))(0.0, df) == pytest.approx(
            -stats.t.pdf(0, df), rel=0.02
        )


@pytest.mark.lengthy
def test_the_gradient_of_the_inverse_root_is_jaxs_own():
    a, b = np.random.default_rng(0).normal(size=(2, 3, 4, 4))
    at = [(a @ a.swapaxes(1, 2) + np.eye(4),), (b + b.swapaxes(1, 2),)]
    with jax.enable_x64(True):
        expected = jax.jvp(
            jax.jit(lambda m: jax.numpy.linalg.inv(jax.numpy.linalg.cholesky(m))), *at
        )
        np.testing.assert_allclose(jax.jvp(inverse_root, *at), expected, atol=1e-10)


def test_bad_sampling_is_named():
    good = np.random.default_rng(0).normal(size=(4, 200, 3))
    assert "checks are passed" in sampling_report(bayes.diagnose(good, 0))
    apart, stuck = good + np.arange(4)[:, None, None], np.zeros_like(good)
    for chains, divergences, fault in [
        (apart, 0, "chains disagree"),
        (stuck, 0, "chains disagree"),
        (good.cumsum(axis=1), 0, "too few draws are independent"),
        (good, 3, "diverged"),
    ]:
        text = sampling_report(bayes.diagnose(chains, divergences))
        assert fault in text
        assert "draws=1600" in text


@pytest.mark.lengthy
def test_bad_sampling_warns_and_marks_the_fit(monkeypatch):
    def stuck(model, kept, rng, progress):
        cells = (2, model.marks.coverage.known.size, 4)
        chains = {
            "position": np.zeros((4, kept, 1)),
            "average": rng.normal(0, 0.01, (4, kept, *cells)),
            "df": np.full((4, kept), 5.0),
            "diverging": np.ones((4, kept), dtype=bool),
        }
        return chains, np.zeros((2, 1, *cells[1:]))

    monkeypatch.setattr(bayes, "_run", stuck)
    with pytest.warns(UserWarning, match="DO NOT RELY"):
        fit = cl.fit_reproduction(redrawn(UNEQUAL, 2), method="bayes", draws=100)
    assert "divergences 100" in fit.summary
    for marked in (fit, fit.predict([0.2, 0.8])):
        assert "DO NOT RELY" in marked.summary
        assert any("DO NOT RELY" in text.get_text() for text in cl.plot(marked).axes[0].texts)
