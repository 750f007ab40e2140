"""Long records, held-out floods, `simulate` and Tc from a hydrograph. The floods are made here, in closed form."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import crossdrain
from crossdrain import InputError
from crossdrain.peak_methods.observed_storm import greatest_mm
from crossdrain.runoff.calibration import best_first, log_ratios, misfit_percent
from support import AXIS_X, FT, LOCAL, ROAD_Y, constants_table, write_text

AREA_KM2, STEP_H = 2.0, 0.25
ORDERS = "order,count,length_km,area_km2,slope,overland_length_m,overland_slope\n1,1,2,2,0.02,200,0.05\n"
STORMS = {20: 10.0, 220: 30.0, 420: 20.0}  # the row of a burst, and its excess in mm
TEXTBOOK_RAIN = [45, 35, 22, 15, 9, 7, 6, 5]


def record(lags_h=(1.5, 1.5, 1.5)):
    """Each burst loses 5 mm, and gives the SCS unit hydrograph, qp = 0.208 A / Tp, on a base flow of 0.2 m³/s."""
    time_h, (rain_mm, flow_m3s) = STEP_H * np.arange(600), np.zeros((2, 600))
    shape = constants_table("runoff/scs_unit_hydrograph")
    for (row, excess_mm), lag_h in zip(STORMS.items(), lags_h, strict=True):
        rain_mm[row], rise_h = excess_mm + 5, STEP_H / 2 + lag_h
        flow_m3s += (
            0.208 * AREA_KM2 * excess_mm / rise_h * np.interp((time_h - time_h[row - 1]) / rise_h, *shape.T.values)
        )
    stamps = pd.date_range("2024-05-01", periods=600, freq="15min")
    return pd.DataFrame({"datetime": stamps, "rain_mm": rain_mm, "flow_m3s": flow_m3s + 0.2})


@pytest.fixture
def calibrate(tmp_path):
    def compute(events, **options):
        events.to_csv(tmp_path / "events.csv", index=False)
        files = {name: tmp_path / f"{name}.csv" for name in ("events", "out", "scores")}
        options.setdefault("orders", write_text(tmp_path / "orders.csv", ORDERS))
        return crossdrain.run_tool("calibrate", **files, **options)

    return compute


@pytest.fixture
def simulate(tmp_path):
    def compute(crossings, events, **options):
        pd.DataFrame(events).to_csv(tmp_path / "events.csv", index=False)
        crossings = write_text(tmp_path / "crossings.csv", crossings) if "\n" in crossings else crossings
        files = {name: tmp_path / f"{name}.csv" for name in ("events", "out", "simulated")}
        return crossdrain.run_tool("simulate", crossings=crossings, **files, **options)

    return compute


def floods_of(result):
    return result.read("scores").query("rank == 1")


def test_a_long_record_is_split_and_its_scs_lag_is_found(calibrate, study, tmp_path):
    result = calibrate(record())
    best, floods = result.read("out").iloc[0], floods_of(result)
    assert floods.event.tolist() == ["2024-05-01 04:45:00", "2024-05-03 06:45:00", "2024-05-05 08:45:00"]
    assert floods.runoff_mm.tolist() == pytest.approx(list(STORMS.values()), rel=0.02)
    assert (best.method, best.lag_h, best.tc_min) == ("scs", pytest.approx(1.5, rel=0.02), pytest.approx(150, rel=0.02))
    assert any("this crossing's tc_min" in each for each in result.warnings)

    designed, pgiuh = study(calibration=tmp_path / "out.csv"), result.read("out").query("method == 'pgiuh'").iloc[0]
    assert designed.read().pgiuh_formulas[0] == f"{pgiuh.channel_time};{pgiuh.overland_time}"
    assert any("SCS ranks first" in each for each in designed.warnings)


def test_the_larger_floods_count_most_and_a_held_out_one_has_no_say(calibrate):
    """An SCS peak goes as 1 / Tp, so the fit is the mean of the floods' log Tp, weighted by their peaks, ± 3 %."""
    lags_h = np.array([3.0, 1.5, 1.5])
    result = calibrate(record(lags_h))
    rises_h = STEP_H / 2 + lags_h
    peaks = np.array(list(STORMS.values())) / rises_h

    def fitted_h(rows):
        return np.exp(np.average(np.log(rises_h[rows]), weights=peaks[rows]))

    scs = result.read("scores").query("method == 'scs'")
    assert 1 + scs.peak_error_percent.to_numpy() / 100 == pytest.approx(rises_h / fitted_h([0, 1, 2]), rel=0.045)
    held_out = rises_h / [fitted_h([1, 2]), fitted_h([0, 2]), fitted_h([0, 1])]
    assert 1 + scs.held_out_percent.to_numpy() / 100 == pytest.approx(held_out, rel=0.045)
    assert 1 + floods_of(result).recalibrated_percent.iloc[0] / 100 == pytest.approx(held_out[0], rel=0.045)
    row = result.read("out").query("method == 'scs'").iloc[0]
    assert row.bias_percent < 0 and row.largest_percent < 0 < row.peak_error_percent
    assert any("biased" in each and "% low" in each for each in result.warnings)


def test_the_peaks_rank_first_and_the_shape_settles_near_ties():
    assert best_first(np.array([10, 11.5, 30, 13]), np.array([0.5, 0.6, 0.99, 0.9])) == [1, 0, 3, 2]
    assert misfit_percent(log_ratios(np.array([-50, 100])), np.array([1, 3])) == pytest.approx(100)


def test_a_gamma_that_stops_at_its_bound_is_said_to(calibrate):
    result = calibrate(record((8, 8, 8)))
    assert result.read("out").query("method == 'pgiuh'").iloc[0].at_bound == "yes"
    assert any("stopped at its bound of 2" in each for each in result.warnings)


def test_a_studys_own_scs_lag_is_ranked_too(calibrate, valley_result):
    source = valley_result.outputs["crossings"].partition("|")[0]
    result = calibrate(record().iloc[:200].assign(rain_mm=lambda table: 4 * table.rain_mm), orders=source)
    own = result.read("out").query("method == 'scs' and lag_fitted != 'yes'")
    assert own.tc_min.tolist() == pytest.approx(valley_result.read().tc_min.tolist())
    assert own.held_out_percent.isna().all()


@pytest.mark.parametrize(
    ("rain", "flow", "options"),
    [
        (("Rain (in)", 1 / 25.4), ("Discharge (cfs)", FT**-3), {}),
        (("rain_mm", 0.8), ("north_cfs", FT**-3), {"column": "north_cfs", "rain_factor": 1.25}),
        (("rain_mm", 1), ("runoff_mm", 3.6 * STEP_H / AREA_KM2), {}),
    ],
)
def test_other_units_and_a_gauge_that_catches_too_little(calibrate, rain, flow, options):
    whole = record().iloc[:200]
    columns = {"datetime": whole.datetime, rain[0]: whole.rain_mm * rain[1], flow[0]: whole.flow_m3s * flow[1]}
    flood = floods_of(calibrate(pd.DataFrame(columns), **options)).iloc[0]
    assert (flood.rain_mm, flood.runoff_mm) == pytest.approx((15, 10), rel=0.02)


def test_short_gaps_are_filled_and_a_flood_with_a_hidden_peak_is_left_out(calibrate):
    gappy = record()
    gappy.loc[[23, 100], "flow_m3s"] = np.nan, -999
    result = calibrate(gappy.drop([*range(224, 230), *range(440, 444)]))
    assert floods_of(result).runoff_mm.tolist() == pytest.approx([10, 20], rel=0.03)
    assert any("2024-05-03 06:45:00 has a gap in its flow" in each for each in result.warnings)
    gappy = record()
    gappy.loc[221:225, "rain_mm"] = np.nan
    assert any("gap in its rain" in each for each in calibrate(gappy).warnings)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda table: table.assign(rain_mm=table.rain_mm / 2), {}, "give --rain-factor"),
        (lambda table: table.rename(columns={"flow_m3s": "north"}), {}, "name it with --column"),
        (lambda table: table.rename(columns={"flow_m3s": "stage_m"}), {"column": "stage_m"}, "no unit of flow"),
        (lambda table: table.assign(flow_m3s=1.0), {}, "never rises"),
        (lambda table: table.assign(time_h=np.arange(600) ** 1.5), {}, "uneven time steps"),
    ],
)
def test_a_record_that_cannot_be_used_is_refused(calibrate, change, options, message):
    with pytest.raises(InputError, match=message):
        calibrate(change(record()), **options)


def test_typed_isochrones_give_the_textbooks_time_area_flood(simulate):
    crossing = "area_km2,tc_min,runoff_c,isochrones_km2\n70,300,0.6,10; 15; 12; 20; 13\n"
    rain = {"time_h": range(1, 9), "rain_mm": TEXTBOOK_RAIN}
    result = simulate(crossing, rain, methods="time_area,rational")
    flows = result.read("simulated").time_area_m3s
    assert flows[:8].tolist() == pytest.approx([75, 171, 214, 300, 311, 214, 143, 100], abs=0.8)
    assert flows.sum() * 3600 == pytest.approx(0.6 * sum(TEXTBOOK_RAIN) * 70_000)
    peaks = result.read("out").set_index("method")
    assert (peaks.peak_m3s["rational"], peaks.peak_h["time_area"]) == pytest.approx((0.6 * 126 / 5 * 70 / 3.6, 5))
    for bands, message in (("10; 15", "adds up to 25"), ("10; many", "no list of areas")):
        with pytest.raises(InputError, match=message):
            simulate(crossing.replace("10; 15; 12; 20; 13", bands), rain, methods="time_area")


def test_a_study_takes_typed_isochrones_and_reports_them(study):
    """All the area is in the first half of Tc, so the peak is above the Rational one."""
    points = gpd.GeoDataFrame({"isochrones_km2": ["0.81; 0"]}, geometry=[shapely.Point(AXIS_X, ROAD_Y)], crs=LOCAL)
    crossing = study(road=None, crossings=points, methods="rational,time_area", no_report=False).read().iloc[0]
    assert crossing.q25_time_area > 1.1 * crossing.q25_rational


def test_a_design_storm_given_as_a_record_gives_the_studys_flood(simulate, study):
    designed = study(
        ia_ratio="0.05", channel_time="lee-yen", methods="all", velocity_ms=1.5, snyder_ct=1, snyder_cp=0.6
    )
    crossing, storm = designed.read().iloc[0], designed.read("hydrographs").query("return_period == 25")
    peaks = (
        simulate(designed.outputs["crossings"], storm[["time_h", "rain_mm"]]).read("out").set_index("method").peak_m3s
    )
    for method in ("scs", "pgiuh", "triangular", "snyder", "tr55"):
        assert peaks[method] == pytest.approx(crossing[f"q25_{method}"], rel=0.005)


def test_simulate_tells_an_error_of_volume_from_one_of_timing(simulate):
    """CN 100 loses nothing, so its peak is too high by rain over excess; with the measured volume it is right."""
    peaks = simulate("area_km2,tc_min,cn\n2,150,70\n", record(), cn=100, methods="scs").read("out")
    assert peaks.peak_error_percent.tolist() == pytest.approx([100 * 5 / each for each in STORMS.values()], abs=1.5)
    assert peaks.matched_error_percent.tolist() == pytest.approx([0, 0, 0], abs=2)


def test_rain_alone_that_holds_several_storms_is_said_to(simulate):
    result = simulate("area_km2,tc_min,cn\n2,150,70\n", record().drop(columns="flow_m3s"), methods="scs")
    assert any("holds storms over 24 hours apart" in each for each in result.warnings)


def test_the_greatest_rain_of_a_duration_between_steps():
    assert greatest_mm(np.array([2.0, 10, 4]), 1, 1.5) == 12
    assert greatest_mm(np.array([4.0, 10, 2]), 1, 1.5) == 12
    assert greatest_mm(np.array([4.0, 10, 2]), 1, 24) == 16


def test_tc_ends_at_the_inflection_of_a_clark_hydrograph(tmp_path):
    """An hour's excess enters a linear reservoir evenly over a Tc of 3 h. Its fall is steepest when that ends."""
    time_h = np.arange(301) / 10

    def ramp(since_h):
        since_h = np.maximum(since_h, 0)
        return since_h - 1.5 * (1 - np.exp(-since_h / 1.5))

    flow_m3s = 10 * AREA_KM2 / 3.6 / 3 * (ramp(time_h) - ramp(time_h - 1) - ramp(time_h - 3) + ramp(time_h - 4))
    rain_mm = np.select([time_h == 0, time_h <= 1, time_h <= 2], [0, 1.5, 0.3], 0)  # the last hour is all lost
    table = pd.DataFrame({"time_h": time_h, "rain_mm": rain_mm, "flow_m3s": flow_m3s.round(9) + 0.1})
    table.to_csv(tmp_path / "in.csv", index=False)
    files = {"hydrograph": tmp_path / "in.csv", "out": tmp_path / "out.csv", "measures": tmp_path / "measures.csv"}
    found = crossdrain.run_tool("baseflow", area_km2=AREA_KM2, **files).read("measures").iloc[0]
    assert (found.inflection_h, found.tc_h) == pytest.approx((4, 3), abs=0.2)
