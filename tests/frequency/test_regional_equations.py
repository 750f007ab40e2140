import numpy as np
import pandas as pd
import pytest
from scipy import stats

from crossdrain import InputError
from crossdrain.catalog import flows
from crossdrain.feedback import Feedback
from crossdrain.frequency.regional import homogeneity_limits
from crossdrain.runoff.design_flow import design_flows
from crossdrain.runoff.floods import Flood, Peak
from crossdrain.steps.flows.regional_flows import read_regional, regional_peaks
from crossdrain.study.study import Study
from crossdrain.study.tables import study_in

RNG = np.random.default_rng(5)
AREA, SLOPE = np.geomspace(10, 1000, 12), RNG.uniform(0.002, 0.05, 12)
GAUGES = {"station": list("ABCDEFGHIJKL"), "area_km2": AREA, "slope": SLOPE, "years": 40}
HEAD = "return_period,coefficient,exp_area_km2,min_area_km2,max_area_km2\n"


def peaks_of(path, periods=(25,), **fields):
    equations = read_regional(flows.FlowOptions({"regional_equations": path}), Feedback())
    crossings = pd.DataFrame(fields)
    return regional_peaks(equations, study_in(crossings.assign(crossing_id=crossings.index), {}, Study()), periods)


def test_the_guides_equation_with_its_slope_in_m_per_km(table):
    path = table(
        "return_period,coefficient,exp_area_km2,max_area_km2,exp_slope,factor_slope\n25,6.13,0.776,999,0.554,1000"
    )
    inside, outside, unknown = peaks_of(path, area_km2=[545.5, 2000, 5], slope=[0.002833, 0.002833, None])
    assert inside[25] == Peak(pytest.approx(1451, abs=0.5), True)
    assert (outside[25].in_range, unknown) == (False, {})
    floods = [{25: Flood({"scs": Peak(1), "regional": each[25]})} for each in (inside, outside)]
    chosen = [design_flows(each, 25, "auto")[25].method for each in floods]
    assert chosen == ["regional", "scs"]


def test_periods_are_interpolated_and_never_extrapolated(table):
    (peaks,) = peaks_of(table(HEAD + "10,2,1,1,99\n40,8,1,1,99\n"), (5, 20, 100), area_km2=[3])
    assert peaks == {20: Peak(pytest.approx(12), True)}


def test_no_range_or_crossing_curves_mean_out_of_range(table):
    assert not peaks_of(table(HEAD + "25,2,0.7,,\n"), area_km2=[3])[0][25].in_range
    small, large = peaks_of(table(HEAD + "25,2,0.9,1,999\n50,4,0.6,1,999\n"), area_km2=[3, 500])
    assert (small[25].in_range, large[25].in_range) == (True, False)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("return_period,coefficient,exp_area_km2,slope\n25,2,0.7,0.3", "'slope' is not understood"),
        ("return_period,coefficient,exp_rain_mm\n25,2,0.7", "has no field rain_mm"),
        (HEAD + "10,2,0.7,1,9", "design return period of 25 lies outside"),
        (HEAD + "25,2,0.7,9,1", "above the maximum"),
        (HEAD + "25,2,,1,9", "is blank"),
    ],
)
def test_bad_equations_are_refused(table, content, message):
    with pytest.raises(InputError, match=message):
        peaks_of(table(content), area_km2=[3])


def test_regression_recovers_a_power_law_and_applies_it(tool, table):
    gauges = table(GAUGES | {"Q25 (m3/s)": 30 * AREA**0.7 * SLOPE**0.4})
    crossings = table({"area_km2": [100, 2], "slope": 0.02})
    result = tool("regional", gauges=gauges, variables="area_km2, slope", crossings=crossings, out_flows=True)
    found = result.read("out_flows")
    assert found.flow_m3s.tolist() == pytest.approx(30 * np.array([100, 2]) ** 0.7 * 0.02**0.4)
    assert found["flags"].fillna("").tolist() == ["", "regional_out_of_range"]
    (again,) = peaks_of(result.outputs["out"], area_km2=[100], slope=[0.02])
    assert again[25] == Peak(pytest.approx(found.flow_m3s[0]), True)


def test_regression_statistics_agree_with_scipy(tool, table):
    floods = 3 * AREA**0.2 * np.random.default_rng(1).lognormal(0, 0.4, 12)
    (row,) = tool("regional", gauges=table(GAUGES | {"q10": floods})).read("out").itertuples()
    line = stats.linregress(np.log10(AREA), np.log10(floods))
    se_log10 = line.stderr * np.log10(AREA).std() * 12**0.5
    assert (row.exp_area_km2, row.r2, row.se_log10) == pytest.approx((line.slope, line.rvalue**2, se_log10))
    assert (row.p_value, row.p_area_km2) == pytest.approx((line.pvalue, line.pvalue))


def test_dalrymples_limits():
    low, high = homogeneity_limits(np.array([10, 100]))
    assert [*low, *high] == pytest.approx([1.85, 5.6, 70, 18], rel=0.025)


def test_the_index_flood_leaves_out_a_gauge_of_another_region(tool, table):
    index, odd = 2 * AREA**0.75, np.arange(12) == 4
    floods = {"q2p33": index * (1 + odd), "q10": index * np.where(odd, 2.2, 1.8), "q50": index * 2.6}
    result = tool("regional", method="index-flood", gauges=table(GAUGES | floods), out_gauges=True)
    equations = result.read("out")
    assert result.read("out_gauges").homogeneous.tolist() == (~odd).tolist()
    assert equations.coefficient.tolist() == pytest.approx([2, 3.6, 5.2])
    assert equations.exp_area_km2.tolist() == pytest.approx([0.75] * 3)


def test_gauges_floods_from_their_annual_peaks(tool, table):
    shape = np.random.default_rng(2).gumbel(1, 0.3, 30)
    rows = [
        (name, 1990 + at, peak * area**0.6)
        for name, area in zip(GAUGES["station"], AREA, strict=True)
        for at, peak in enumerate(shape)
    ]
    series = table(pd.DataFrame(rows, columns=["station", "year", "peak"]))
    found = tool("regional", method="index-flood", gauges=table(GAUGES), series=series, return_periods=[25]).read("out")
    q25 = shape.mean() + shape.std(ddof=1) * (3.1985 - 0.5362) / 1.1124
    assert (found.coefficient[0], found.exp_area_km2[0]) == pytest.approx((q25, 0.6), rel=1e-3)


@pytest.mark.parametrize(
    ("method", "flow_m3s"),
    [
        ("dickens", 6 * 259**0.75),
        ("creager", 0.028317 * 46 * 6 * 100 ** (0.894 * 100**-0.048)),  # 259 km² are 100 mi²
        ("fuller", 6 * 259**0.8 * (1 + 0.8 * np.log10(25)) * (1 + 2 * 100**-0.3)),
    ],
)
def test_area_formulas_from_a_coefficient_and_from_a_gauge(tool, table, method, flow_m3s):
    given = tool("regional", method=method, coefficients=[6], return_periods=[25], area_range_km2="1,500")
    assert peaks_of(given.outputs["out"], area_km2=[259])[0][25] == Peak(pytest.approx(flow_m3s, rel=1e-3), True)
    fitted = tool("regional", method=method, gauges=table({"area_km2": [259], "q25": [flow_m3s]})).read("out")
    assert fitted.coefficient[0] == pytest.approx(6, rel=1e-3)


def test_transfer_holds_from_half_to_one_and_a_half_times_the_area(tool, table):
    gauges = table("station,area_km2,q25\nupper,100,80\nlower,900,300\n")
    path = tool("regional", method="transfer", gauges=gauges, station="upper").outputs["out"]
    near, far = peaks_of(path, area_km2=[60, 160])
    assert (near[25], far[25].in_range) == (Peak(pytest.approx(80 * 0.6**0.8), True), False)
    with pytest.raises(InputError, match="2 usable gauges"):
        tool("regional", gauges=gauges)


def test_a_part_of_a_year_gives_no_annual_peak(tool, table):
    days = pd.date_range("2000-01-01", "2012-01-10")
    flows = np.where(days.day_of_year == 200, 10.0 + days.year % 7, 1.0)
    floods = [
        tool(
            "regional",
            method="transfer",
            gauges=table("station,area_km2\nA,10\n"),
            series=table({"station": "A", "date": days[rows], "flow": flows[rows]}),
            distribution="gumbel",
        )
        .read("out")
        .coefficient.tolist()
        for rows in (slice(None), days.year < 2012)
    ]
    assert floods[0] == floods[1]
