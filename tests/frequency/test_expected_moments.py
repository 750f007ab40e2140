"""The parts of Bulletin 17C against SciPy and theory, and what must hold for any record."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from crossdrain.frequency.bulletin17c import Options, analyse
from crossdrain.frequency.censored_pearson import conditional_moments
from crossdrain.frequency.ema import Intervals, Moments, fit_moments
from crossdrain.frequency.ema_covariance import moment_covariance
from crossdrain.frequency.flood_years import FloodYear, Origin
from crossdrain.frequency.low_outliers import count_low_outliers, p_value, p_values
from crossdrain.frequency.positions import censored_positions

EXCEEDANCE = 1 / np.array([1.1, 2, 5, 10, 25, 50, 100, 500])


def random_record(seed):
    """Return a short or long record, which may have zeros and a historic period, and the options to fit it with."""
    random = np.random.default_rng(seed)
    years = random.choice([12, 20, 60])
    peaks = 10 ** stats.pearson3.rvs(
        random.uniform(-1, 1), 2, random.uniform(0.1, 0.8), size=years, random_state=random
    )
    peaks[: int(years * random.choice([0, 0.2, 0.5]))] = 0
    floods = [FloodYear(2000 + at, peak, peak) for at, peak in enumerate(peaks)]
    if random.random() < 0.5:
        threshold = 0.9 * peaks.max()
        floods.append(FloodYear(1900, 1.1 * threshold, 1.5 * threshold, Origin.HISTORIC, threshold))
        floods += [FloodYear(year, 0, threshold, Origin.UNRECORDED, threshold) for year in range(1901, 2000)]
    return floods, Options(random.choice([None, -0.5, 0.2]))


@pytest.mark.parametrize("skew", [-1.4, -0.3, 0, 0.004, 0.8])
@pytest.mark.parametrize(("lower", "upper"), [(-np.inf, -0.5), (-1, 0.7), (1, np.inf)])
def test_moments_in_an_interval_are_those_that_scipy_integrates(skew, lower, upper):
    z = np.linspace(max(lower, -30), min(upper, 30), 200_001)
    density = stats.pearson3.pdf(z, skew)
    expected = [np.average(z**power, weights=density) for power in range(4)]
    found = conditional_moments(np.array([lower]), np.array([upper]), skew)[:, 0]
    assert found == pytest.approx(expected, rel=1e-3, abs=1e-4)


def test_a_large_censored_sample_gives_back_its_distribution():
    logs = stats.pearson3.ppf((np.arange(20_000) + 0.5) / 20_000, -0.4, 3, 0.5)
    is_low = logs < 2.8
    found = fit_moments(np.where(is_low, -np.inf, logs), np.where(is_low, 2.8, logs))
    assert (found.mean, found.deviation, found.skew) == pytest.approx((3, 0.5, -0.4), abs=0.002)


def test_the_moments_of_a_long_normal_record_have_their_textbook_variances():
    complete = Intervals(np.array([-np.inf]), np.array([np.inf]), np.array([10_000]))
    covariance = moment_covariance(complete, Moments(3, 0.5, 0))
    assert 10_000 * covariance == pytest.approx(np.diag([1, 2, 6]), abs=0.02)


def test_the_p_value_of_the_r_package_mgbt():
    """Its manual gives 0.001 for RthOrderPValueOrthoT(58, 2, -3.561143), by the exact noncentral t."""
    assert p_value(58, 2, -3.561143) == pytest.approx(0.001, rel=0.1)


@pytest.mark.parametrize(("count", "rank"), [(15, 1), (40, 5), (80, 30)])
def test_p_values_agree_with_simulated_normal_samples(count, rank):
    samples = np.sort(np.random.default_rng(1).normal(size=(20_000, count)))
    larger = samples[:, rank:]
    statistic = (samples[:, rank - 1] - larger.mean(axis=1)) / larger.std(axis=1, ddof=1)
    assert p_value(count, rank, np.quantile(statistic, 0.1)) == pytest.approx(0.1, abs=0.015)


def test_low_outliers_do_not_mask_one_another():
    ordinary = 10 ** stats.norm.ppf((np.arange(30) + 0.5) / 30, 3, 0.2)
    assert count_low_outliers(ordinary) == 0
    peaks = np.append(ordinary, [10, 11, 12, 13, 14, 15, 16, 17])
    assert p_values(peaks)[0] > 0.5  # a test of the smallest alone finds nothing
    assert count_low_outliers(peaks) >= 8


def test_plotting_positions_share_out_the_probability_above_a_threshold():
    """Of 10 years, two floods passed 50. They share 0.2, and the three measured under it share 0.8."""
    found = censored_positions(np.array([90, 60, 30, 20, 10]), np.full(5, 50))
    assert found == pytest.approx([0.2 / 3, 0.4 / 3, 0.4, 0.6, 0.8])


@pytest.mark.parametrize("seed", range(16))
def test_floods_and_limits_rise_with_the_return_period(seed):
    fit = analyse(*random_record(seed)).fit
    lower, upper = fit.limits(EXCEEDANCE, 0.9)
    curves = np.array([lower, fit.quantile(EXCEEDANCE), upper])
    assert np.isfinite(curves).all()
    assert (np.diff(curves, axis=0) >= 0).all()
    assert (np.diff(curves, axis=1) >= 0).all()


@pytest.mark.parametrize("seed", range(8))
def test_the_unit_and_the_order_of_the_years_do_not_matter(seed):
    floods, options = random_record(seed)
    scaled = [
        replace(flood, lower=35 * flood.lower, upper=35 * flood.upper, threshold=35 * flood.threshold)
        for flood in reversed(floods)
    ]
    expected = 35 * analyse(floods, options).fit.quantile(EXCEEDANCE)
    assert analyse(scaled, options).fit.quantile(EXCEEDANCE) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("seed", range(8))
def test_the_size_of_a_low_outlier_does_not_matter(seed):
    floods, options = random_record(seed)
    threshold = np.median([flood.upper for flood in floods if flood.origin is Origin.GAUGED])
    options = replace(options, low_threshold=threshold)
    dried = [replace(flood, lower=0, upper=0) if flood.upper < threshold else flood for flood in floods]
    assert analyse(dried, options).fit.parameters == pytest.approx(analyse(floods, options).fit.parameters)
