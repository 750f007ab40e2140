"""`frequency --bulletin 17c` against the bulletin's examples and PeakFQ, and what it tells the user."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from crossdrain import InputError
from crossdrain.catalog.parameters import Source
from crossdrain.cli import main
from crossdrain.feedback import Feedback
from crossdrain.files.gauges.peak_quantiles import read_peak_quantiles

PUBLISHED = tomllib.loads(Path(__file__).with_name("usgs_bulletin_17c.toml").read_text())
EXAMPLES = PUBLISHED["examples"]
PEAKFQ = PUBLISHED["peakfq"]
MOMENTS = ["fitted_mean_log10", "fitted_sd_log10", "fitted_skew"]
CFS = 0.3048**3


def peak_table(record):
    codes = record.get("codes", {})
    rows = [
        {"year": year, "peak": peak, "peak_cd": codes.get(str(year))}
        for first, peaks in record["peaks"].items()
        for year, peak in enumerate(peaks, int(first))
    ]
    return pd.DataFrame(rows)


def interval_table(record):
    thresholds = pd.DataFrame(record.get("thresholds", []), columns=["first_year", "last_year", "threshold"])
    intervals = pd.DataFrame(record.get("intervals", []), columns=["first_year", "lower", "upper"])
    return pd.concat([thresholds.astype(float), intervals.astype(float)])


MOOSE = peak_table(EXAMPLES["Moose River"])[["year", "peak"]]  # from 1947 to 2014, with nothing awkward
WITH_HISTORIC = pd.concat([pd.DataFrame({"year": [1927], "peak": [6000], "kind": ["historic"]}), MOOSE])


@pytest.fixture
def fit(tool, table):
    """Fit a table of peaks by Bulletin 17C."""

    def run(peaks, intervals=None, **options):
        if intervals is not None and len(intervals):
            options["intervals"] = table(intervals)
        return tool("frequency", series=table(peaks), out_statistics=True, **{"bulletin": "17c"} | options)

    return run


@pytest.fixture
def fit_published(fit):
    def run(record, **options):
        return fit(peak_table(record), interval_table(record), **record.get("options", {}) | options)

    return run


def statistics(result):
    return result.read("out_statistics").set_index("statistic").value


def moments(result):
    return statistics(result)[MOMENTS].tolist()


def has_warning(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.mark.parametrize("river", EXAMPLES)
def test_the_bulletins_examples(fit_published, river):
    assert moments(fit_published(EXAMPLES[river])) == pytest.approx(EXAMPLES[river]["moments"], abs=1e-5)


@pytest.mark.parametrize("site", PEAKFQ)
def test_peakfqs_floods_limits_and_low_outliers(fit_published, site):
    published = np.array(PEAKFQ[site]["floods"])
    result = fit_published(PEAKFQ[site], return_periods=list(published[:, 0]))
    found = result.read("out").to_numpy()
    # PeakFQ prints four digits, and at most one decimal.
    assert found[:, 1] == pytest.approx(published[:, 1], rel=0.002, abs=0.05)
    assert found[:, 2:] == pytest.approx(published[:, 2:], rel=0.01, abs=0.05)
    assert statistics(result).low_threshold == PEAKFQ[site]["low_threshold"]


def test_a_flood_more_frequent_than_the_years_with_flow_is_zero(fit_published):
    """PeakFQ gives 0 and 1.4 cfs for these probabilities."""
    floods = fit_published(PEAKFQ["06185200"], return_periods=[1 / 0.9, 1 / 0.8]).read("out")
    assert floods["quantile"].tolist() == pytest.approx([0, 1.4], abs=0.05)
    assert floods.lower[0] == 0


def test_a_complete_record_gets_the_floods_of_bulletin_17b(fit):
    by_17b = fit(MOOSE, regional_skew=0.44, bulletin="17b").read("out")
    by_17c = fit(MOOSE, regional_skew=0.44).read("out")
    assert by_17c["quantile"].tolist() == pytest.approx(by_17b["quantile"].tolist())


def test_a_regional_skew_without_error_is_taken_alone(fit_published):
    result = fit_published(EXAMPLES["Orestimba Creek"], regional_skew=-0.3, regional_skew_mse=0)
    assert statistics(result).fitted_skew == pytest.approx(-0.3)
    assert np.isfinite(result.read("out").to_numpy()).all()


def test_a_threshold_of_zero_turns_the_test_for_low_outliers_off(fit_published):
    result = fit_published(PEAKFQ["06838550"], threshold=0)
    logs = np.log10(peak_table(PEAKFQ["06838550"]).peak)
    assert moments(result)[:2] == pytest.approx([logs.mean(), logs.std()])


def test_the_command_line_writes_points_and_a_plot(table, tmp_path):
    record = EXAMPLES["Arkansas River"]
    arguments = {
        "--series": table(peak_table(record)),
        "--intervals": table(interval_table(record)),
        "--bulletin": "17c",
        "--out": tmp_path / "floods.csv",
        "--out-points": tmp_path / "points.csv",
        "--plot": tmp_path / "floods.png",
    }
    assert main(["frequency", *(str(word) for pair in arguments.items() for word in pair)]) == 0
    points = pd.read_csv(tmp_path / "points.csv")
    assert points.loc[0, ["year", "lower", "upper"]].tolist() == [1921, 80_000, 103_000]
    assert points.exceedance.is_monotonic_increasing
    assert (tmp_path / "floods.png").stat().st_size > 10_000


def test_a_historic_period_is_a_threshold_at_the_smallest_historic_flood(fit):
    assumed = fit(WITH_HISTORIC, historic_years=115)
    stated = fit(WITH_HISTORIC, "first_year,last_year,threshold\n1900,1946,6000\n")
    assert moments(assumed) == pytest.approx(moments(stated))
    assert has_warning(assumed, "115 years. Its years without a peak were taken as under 6000")


def test_a_later_threshold_overrides_an_earlier_one(fit):
    layered = fit(MOOSE, "first_year,last_year,threshold\n1900,1946,9000\n1920,1946,5000\n")
    apart = fit(MOOSE, "first_year,last_year,threshold\n1900,1919,9000\n1920,1946,5000\n")
    assert moments(layered) == pytest.approx(moments(apart))


def test_intervals_are_converted_to_the_unit_of_the_series(fit):
    peaks = MOOSE.rename(columns={"peak": "peak (cfs)"})
    in_cfs = fit(peaks, "first_year,last_year,threshold (cfs)\n1900,1946,5000\n")
    in_m3s = fit(peaks, f"first_year,last_year,threshold (m3/s)\n1900,1946,{5000 * CFS}\n")
    assert moments(in_m3s) == pytest.approx(moments(in_cfs))


def test_peakfqs_number_for_infinity_means_no_bound(fit):
    as_peakfq = fit(MOOSE, "first_year,last_year,threshold,lower,upper\n1900,1946,1e20,,\n1973,,,4000,1e20\n")
    blank = fit(MOOSE, "first_year,lower\n1973,4000\n")
    pd.testing.assert_series_equal(statistics(as_peakfq), statistics(blank))


@pytest.mark.parametrize(
    ("peaks", "feature"),
    [
        (MOOSE.assign(peak=MOOSE.peak.mask(MOOSE.year == 1950, 0)), "zeros"),
        (MOOSE.assign(peak=MOOSE.peak.mask(MOOSE.year == 1950, 100)), "low outliers"),
        (peak_table(PEAKFQ["06838550"]), "low outliers"),  # which only the multiple test finds
        (WITH_HISTORIC, "historic floods"),
        (MOOSE.assign(peak_cd=np.where(MOOSE.year == 1950, "8", "")), "peaks that are only bounds"),
    ],
)
def test_the_default_points_to_bulletin_17c(tool, table, peaks, feature):
    assert has_warning(tool("frequency", series=table(peaks)), f"has {feature}. Bulletin 17C")


def test_an_ordinary_record_gets_no_pointer(tool, table):
    assert not has_warning(tool("frequency", series=table(MOOSE)), "17C")


def test_too_many_zeros_for_bulletin_17b_point_to_17c(fit):
    peaks = MOOSE.assign(peak=MOOSE.peak.mask(MOOSE.year % 3 == 0, 0))
    with pytest.raises(InputError, match="Give --bulletin 17c"):
        fit(peaks, bulletin="17b")
    assert has_warning(fit(peaks), "zeros or low outliers in 23 years")


@pytest.mark.parametrize(
    ("peaks", "intervals", "options", "words"),
    [
        (MOOSE, None, {"historic_years": 100}, "--historic-years was not used"),
        (WITH_HISTORIC, "first_year,last_year,threshold\n1900,1946,7000\n", {}, "under their threshold in 1927"),
        (MOOSE, "first_year,last_year,threshold\n1940,1946,150\n", {}, "puts 7 other years under 150"),
        (WITH_HISTORIC.replace(6000, np.nan), None, {}, "historic floods without a flow in 1927"),
        (MOOSE.assign(peak=MOOSE.peak.mask(MOOSE.year == 1950, 1)), None, {"threshold": 0}, "held at -1.41"),
        (MOOSE, None, {"regional_skew": -1.4, "regional_skew_mse": 0}, "above the upper bound"),
    ],
)
def test_doubtful_input_gets_a_warning(fit, peaks, intervals, options, words):
    assert has_warning(fit(peaks, intervals, **options), words)


@pytest.mark.parametrize(
    ("intervals", "words"),
    [
        ("year,flow\n1900,5000\n", "first_year"),
        ("first_year,last_year,threshold\n1900,1946,\n", "row 2: has no flow"),
        ("first_year,last_year,threshold\n1946,1900,5000\n", "is before the first year"),
        ("first_year,last_year,threshold\n1900.5,1946,5000\n", "is not a whole year"),
        ("first_year,last_year,threshold\n1900,1946,-5\n", "less than 0"),
        ("first_year,lower,upper\n1973,5000,4000\n", "row 2: lower is above upper"),
        ("first_year,lower,upper\n1973,0,\n", "says nothing"),
        ("first_year,lower,upper\n1973,4000,5000\n1973,4500,6000\n", "row 3: 1973 already has"),
        ("first_year,threshold,threshold (cfs)\n1900,5000,5000\n", "two columns threshold"),
        ("first_year,threshold_flow\n1900,5000\n", "is not understood"),
        ("first_year,threshold (mm)\n1900,5000\n", "does not state a unit of flow"),
        ("first_year,threshold (cfs)\n1900,5000\n", "the series states no unit"),
        ("first_year,threshold,lower\n1900,5000,\n1927,,6000\n", "1927, for which --intervals gives no threshold"),
        ("first_year,threshold,lower,upper\n1927,0,0,0\n", "a historic flood of zero"),
    ],
)
def test_a_bad_table_of_intervals_is_refused(fit, intervals, words):
    with pytest.raises(InputError, match=rf"in\d\.csv.*{words}"):
        fit(MOOSE, intervals)


THRESHOLD = "first_year,last_year,threshold\n1900,1946,5000\n"


@pytest.mark.parametrize(
    ("peaks", "intervals", "options", "words"),
    [
        (MOOSE, THRESHOLD, {"bulletin": "17b"}, "--intervals needs --bulletin 17c"),
        (MOOSE, None, {"bulletin": "17b", "threshold": 1500}, "--threshold needs"),
        (MOOSE, None, {"distribution": "gev"}, "cannot be used with --distribution gev"),
        (MOOSE, None, {"series_type": "partial"}, "cannot be used with --series-type partial"),
        (MOOSE, None, {"round_skew": True}, "cannot be used with --round-skew"),
        (MOOSE, THRESHOLD, {"historic_years": 100}, "--historic-years cannot be used"),
        (MOOSE, None, {"threshold": 1e5}, "only 0 exact peaks"),
        (MOOSE[:9], None, {}, "only 9 gauged years"),
        (MOOSE[["peak"]], THRESHOLD, {"column": "peak"}, "has no years"),
        (WITH_HISTORIC[["peak", "kind"]], None, {"column": "peak"}, "historic floods but no years"),
        (WITH_HISTORIC, None, {"historic_years": 70}, "at least 88 years"),
        (WITH_HISTORIC.replace(6000, 1500), None, {}, "smaller than most gauged ones"),
    ],
)
def test_what_cannot_be_fitted_is_refused(fit, peaks, intervals, options, words):
    with pytest.raises(InputError, match=words):
        fit(peaks, intervals, **options)


def test_intervals_for_an_agencys_file_must_state_their_unit(fit):
    rdb = "site_no\tpeak_dt\tpeak_va\n" + "".join(f"1\t{year}-04-01\t{peak}\n" for year, peak in MOOSE.to_numpy())
    with pytest.raises(InputError, match=r"Head it threshold \(cfs\)"):
        fit(rdb, THRESHOLD)


@pytest.mark.parametrize(("heading", "size"), [("peak (cfs)", CFS), ("peak", 1)])
def test_a_gauges_peaks_become_floods_in_m3s(table, heading, size):
    """The 100-year flood follows from the bulletin's moments, with K = 1.6403."""
    peaks = peak_table(EXAMPLES["Orestimba Creek"]).rename(columns={"peak": heading})
    feedback = Feedback()
    found = read_peak_quantiles(Source(str(table(peaks))), [100], feedback)
    assert found.floods_m3s == pytest.approx({100: 10 ** (3.022663 + 1.6403 * 0.682087) * size}, rel=0.002)
    assert found.gauged_years == 82
    assert any("taken as m³/s" in note for note in feedback.notes) == (size == 1)


def test_a_gauge_is_chosen_by_its_station(table):
    source = Source(str(table(pd.concat([MOOSE.assign(station="long"), MOOSE[:9].assign(station="short")]))))
    assert read_peak_quantiles(source, [2], Feedback(), "long").gauged_years == 68
    with pytest.raises(InputError, match=r"station short has only 9 gauged years.*flood quantiles instead"):
        read_peak_quantiles(source, [2], Feedback(), "short")


def test_a_gauge_whose_curve_ends_under_its_largest_flood_gets_a_warning(table):
    flows = [19, 23, 25, 29, 31, 31, 35, 35, 37, 37, 39, 39, 40, 42, 45, 45, 46, 49, 50, 55, 55, 57, 58, 58, 58]
    flows += [58, 60, 61, 61, 61, 63, 65, 66, 68, 70, 70, 70, 70, 71, 71, 73, 74, 76, 76, 76, 79, 80, 86, 89, 126]
    peaks = {"year": range(1960, 2010), "peak": flows}
    feedback = Feedback()
    read_peak_quantiles(Source(str(table(peaks))), [100], feedback)
    assert any("above the upper bound" in warning for warning in feedback.warnings)
