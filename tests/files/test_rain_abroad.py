"""Design rain in other languages and layouts, and gauges whose rows are not the rain of one step."""

import numpy as np
import pandas as pd
import pytest

from crossdrain import InputError
from crossdrain.catalog.parameters import Source
from crossdrain.feedback import Feedback
from crossdrain.files.rain.idf_table import read_zone_tables, tabled_idf
from crossdrain.files.rain.idf_text import typed_idf

BODY = "30,40,60,90\n60,25,40,60\n1440,2,3,5\n"
DAYS = pd.date_range("2001-01-01", "2004-12-31")


def idf_of(path, feedback):
    return tabled_idf(read_zone_tables(Source(str(path)), feedback)[""], "mm/h", feedback)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("Duração (min),TR 2 anos,TR 10 anos,TR 100 anos\n" + BODY, ""),
        ("Süre (dk),2 yıl,10 yıl,100 yıl\n" + BODY, ""),
        ("継続時間(分),2年,10年,100年\n" + BODY, ""),
        ("Süre (saat),2 yıl,10 yıl,100 yıl\n0.5,40,60,90\n1,25,40,60\n24,2,3,5\n", ""),
        ("確率年,30分,1時間,24時間\n2年,40,25,2\n10年,60,40,3\n100年,90,60,5\n", ""),
        ("Kesto (min),2 vuotta,10 vuotta,100 vuotta\n" + BODY, ""),
        ("Muda,miaka 2,miaka 10,miaka 100\n" + BODY, "by their numbers"),
        ("return period (a),2,10,100\nfrequency (1/a),0.5,0.1,0.01\nduration (min),,,\n" + BODY, ""),
        ("Return Period (years),30 mins,45 mins,1 h,24 h\n2,40,,25,2\n10,60,,40,3\n100,90,,60,5\n", "column 45 mins"),
        ("duration_min,2,10,100\n15,,,\n" + BODY, "row 2"),
    ],
    ids=range(10),
)
def test_each_layout_gives_the_same_table(table, content, warning):
    idf = idf_of(table(content), feedback := Feedback())
    assert (idf.duration_min.tolist(), idf.return_periods.tolist()) == ([30, 60, 1440], [2, 10, 100])
    assert idf.intensity_mm_h.tolist() == [[40, 60, 90], [25, 40, 60], [2, 3, 5]]
    assert warning in "".join(feedback.warnings)
    assert bool(warning) == bool(feedback.warnings)


def test_hours_under_an_unknown_word_are_refused(table):
    with pytest.raises(InputError, match="look like hours"):
        idf_of(table("Muda,miaka 2,miaka 10,miaka 100\n0.5,40,60,90\n1,25,40,60\n24,2,3,5\n"), Feedback())


@pytest.mark.parametrize("unit", ["mm/h", "cm/h"])
def test_an_equation_in_hours_gets_the_advice_to_divide(unit):
    with pytest.raises(InputError, match="write t/60"):
        typed_idf("62*T^0.15/(t+0.5)^0.9", [100], (5, 1440), unit, Feedback())


def test_a_power_law_in_hours_is_warned_of_and_one_in_minutes_is_not():
    for equation, is_doubted in (
        ("30*T^0.15/t^0.7", True),
        ("500*T^0.15/t^0.7", False),
        ("900*T^0.2/(t+1)^0.9", False),
    ):
        typed_idf(equation, [100], (5, 1440), "mm/h", feedback := Feedback())
        assert any("t/60" in warning for warning in feedback.warnings) == is_doubted


def showers(count, share, seed=0):
    random = np.random.default_rng(seed)
    return ((random.random(count) < share) * random.gamma(1, 5, count)).round(1)


def test_a_total_of_several_days_is_no_days_rain(tool, table):
    rain, period = np.minimum(showers(len(DAYS), 0.3), 30), np.ones(len(DAYS))
    rain[100:103], period[102] = (np.nan, np.nan, 80), 3
    headings = (
        "Year",
        "Month",
        "Day",
        "Rainfall amount (millimetres)",
        "Period over which rainfall was measured (days)",
    )
    result = tool(
        "rain-maxima", record=table(dict(zip(headings, (DAYS.year, DAYS.month, DAYS.day, rain, period), strict=True)))
    )
    assert result.read("out")["1440"].max() <= 30
    assert "The largest is 80, in row 104" in result.warnings[0]


def test_weekend_totals_that_no_column_marks_are_warned_of(tool, table):
    rain = pd.Series(showers(len(DAYS), 0.4), DAYS)
    read = rain.where(DAYS.day_of_week > 0, rain.rolling(3).sum()).where(DAYS.day_of_week < 5).round(1)
    for values, is_doubted in ((read, True), (rain.where(DAYS.day_of_week < 5), False)):
        result = tool("rain-maxima", record=table({"date": DAYS, "rain_mm": values.to_numpy()}))
        assert any("after a gap" in warning for warning in result.warnings) == is_doubted


@pytest.mark.parametrize("restart_h", [0, 1, 9])
def test_a_sum_that_starts_again_each_day_gives_the_hours_own_maxima(tool, table, restart_h):
    hours = pd.date_range("2001-01-01", "2002-12-31 23:00", freq="h")
    rain = pd.Series(np.r_[np.zeros(24), showers(len(hours) - 24, 0.02, restart_h)])
    sums = rain.groupby((hours - pd.Timedelta(hours=restart_h)).date).cumsum().round(1)
    own, summed = (tool("rain-maxima", record=table({"time": hours, "rain_mm": values})) for values in (rain, sums))
    for duration in ("60", "360", "1440"):
        assert summed.read("out")[duration].tolist() == pytest.approx(own.read("out")[duration].tolist())
    assert ["running total" in "".join(result.warnings) for result in (own, summed)] == [False, True]


def test_a_legend_gives_the_column_its_unit_and_its_code_for_a_trace(tool, table):
    legend = (
        "SX = snow cover (in cm)\nRD = daily precipitation amount\n     (in 0.1 mm) (-1 for <0.05 mm)\n"
        "EV = evaporation (in mm)\n\nSTN,YYYYMMDD,   SX,   RD,   EV\n"
    )
    tenths = np.resize([0, -1, 35, 0, 217], len(DAYS))
    result = tool(
        "rain-maxima",
        record=table(legend + "".join(f"1,{day:%Y%m%d},0,{rain},2\n" for day, rain in zip(DAYS, tenths, strict=True))),
    )
    assert result.read("out")["1440"].tolist() == pytest.approx([21.7] * 4)
    assert result.read("out").completeness.tolist() == [1] * 4
