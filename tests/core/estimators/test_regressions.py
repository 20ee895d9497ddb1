"""The least-squares and ARMA machinery, against explicit matrices and against statsmodels."""

import numpy as np
import pytest
from scipy.signal import csd, lfilter
from statsmodels.tsa.arima.model import ARIMA

from lowrank_gui.core.estimators.two_step.arma import ArmaFit
from lowrank_gui.core.lti.polynomials import from_fraction
from lowrank_gui.core.numerics.lags import lag_factor
from lowrank_gui.core.numerics.spectra import welch
from tests.support.systems import EXAMPLE_2, column_data, error, gram, response, step_by_step


@pytest.mark.parametrize(("samples", "snr"), [(50, 20), (60000, 20), (60000, None)])
def test_the_lag_factor_has_the_products_of_the_lag_matrix(samples, snr):
    y = column_data(EXAMPLE_2, samples, 0, snr)
    matrix = np.hstack([np.ones((samples - 12, 1)), *(y[k : samples - 12 + k] for k in range(13))])
    factor = lag_factor(y, 12)
    assert error(factor.T @ factor, matrix.T @ matrix) < 1e-12
    assert np.linalg.matrix_rank(factor, tol=1e-8) == (27 if snr else 15)


def test_arma_agrees_with_statsmodels():
    y = lfilter([2, 1, 0.4], [1, -0.7], np.random.default_rng(0).standard_normal(3000))
    ours, theirs = ArmaFit(y[:, None], 4).fit(1, 2), ARIMA(y, order=(1, 0, 2), trend="n").fit().params
    assert [*ours.weights[0], ours.covariance[0, 0]] == pytest.approx(theirs, rel=0.01)


def test_varma_finds_its_orders_and_spectrum_on_a_record_of_several_segments():
    truth = from_fraction([np.eye(2), [[-0.6, 0.3], [0.1, 0.4]]], [np.eye(2), [[0.5, 0.2], [-0.4, -0.3]]])
    fit = ArmaFit(step_by_step(truth, np.random.default_rng(0).standard_normal((30000, 2))), 3)
    assert fit.table((0, 1, 2, 3), (0, 1, 2, 3)).best() == (1, 1)
    assert error(gram(response(fit.fit(1, 1).system())), gram(response(truth))) < 0.03


def test_welch_agrees_with_scipy():
    y = column_data(EXAMPLE_2, 4096, 0, 20)
    y -= y.mean(axis=0)
    _, expected = csd(y[:, 1], y[:, 0], nperseg=256, detrend=False)
    assert error(welch(y, 256).density[:-1, 0, 1], expected[1:-1] / 2) < 0.01
