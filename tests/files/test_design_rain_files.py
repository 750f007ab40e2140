"""Design rain as agencies publish it and engineers type it."""

import numpy as np
import pytest
from agency_files import CANADA, DEPTHS_MM, DESIGN_RAIN, PEAKS, rows

from crossdrain import InputError
from crossdrain.catalog.parameters import Source
from crossdrain.cli import main
from crossdrain.feedback import Feedback
from crossdrain.files.rain.idf_table import read_zone_tables, tabled_idf
from support import write_text

MINUTES = ("10", "60", "1440")
ACROSS = "".join(
    f"{years}," + ",".join(map(str, depths)) + "\n"
    for years, depths in zip((2, 10, 100), zip(*DEPTHS_MM.values(), strict=True), strict=True)
)


def intensities(unit_mm=1.0, labels=MINUTES):
    return rows(labels, lambda minutes: 60 / minutes / unit_mm)


TYPED = {
    "title": "Rainfall intensity (cm/h)\nduration_min,2,10,100\n" + intensities(10),
    "footnote": "duration_min,2,10,100\n" + intensities(25.4) + "All values in inches per hour\n",
    "yield": "Regenspende in l/(s*ha)\nDauer (min),2 a,10 a,100 a\n" + intensities(0.36),
    "row of units": "duration,2,10,100\nmin,l/(s*ha),l/(s*ha),l/(s*ha)\n" + intensities(0.36),
    "headings": "Duration in min,2 yr (in),10 yr (in),100 yr (in)\n" + rows(MINUTES, lambda _: 1 / 25.4),
    "loose title": "Intensity of rain (mm)\nduration_min,2,10,100\n" + intensities(),
    "idle title": "Gauge in Leeds; 650 mm a year; dates as dd/mm/yy\nduration_min,2,10,100\n" + intensities(),
    "per cent": "duration_min,50%,10 %,1% AEP\n" + intensities(),
    "fractions": "duration_min,0.5,0.1,0.01\n" + intensities(),
    "no corner": ",2,10,100\n" + intensities(labels=("10 min", "1 h", "1 day")),
    "two rows": "Duration (min),Return period (years),,\n,2,10,100\n" + intensities(),
    "persian": "مدت,دوره بازگشت 2,دوره بازگشت 10,دوره بازگشت 100\n"
    + intensities().translate(str.maketrans("0123456789.", "۰۱۲۳۴۵۶۷۸۹/")),
    "across": "Depth (mm)\nreturn_period,10,60,1440\n" + ACROSS,
    "across under T": "Depth (mm)\nT,10,60,1440\n" + ACROSS,
    "across beside duration": "Depth (mm)\nDuration (min),10,60,1440\n" + ACROSS,
}


def read(tmp_path, content, unit="mm/h"):
    feedback, path = Feedback(), write_text(tmp_path / "rain.txt", content)
    return tabled_idf(read_zone_tables(Source(str(path)), feedback)[""], unit, feedback), feedback


@pytest.mark.parametrize("layout", DESIGN_RAIN | TYPED)
def test_each_layout_gives_its_depths_with_no_option(tmp_path, layout):
    idf, feedback = read(tmp_path, (DESIGN_RAIN | TYPED)[layout])
    depths_mm = [idf.curve(years).depth_mm(np.array(list(DEPTHS_MM))) for years in (2, 10, 100)]
    np.testing.assert_allclose(np.transpose(depths_mm), list(DEPTHS_MM.values()), rtol=1e-5)
    assert bool(feedback.warnings) == layout.startswith(("across ", "persian"))


@pytest.mark.parametrize(
    ("content", "unit", "message"),
    [
        ("duration_min,2,10,100\n" + rows(MINUTES, lambda _: 1 / 25.4), "mm/h", "depths. Give --idf-unit in"),
        (DESIGN_RAIN["atlas"], "mm", "states the unit in, but --idf-unit is mm"),
        (DESIGN_RAIN["atlas"][:150], "mm/h", "cut off"),
        (CANADA.partition("  24 h   60")[0], "mm/h", "cut off"),
        ("INDEX_RC;HN_002A;HN_100A\n1001;20,5;40,1\n1002;21,0;41,0\n", "mm/h", "all cells for one duration"),
        ("T,5,10\n5,10,12\n10,14,17\n", "mm", "durations or return periods"),
        ("duration_min," + ",".join(map(str, range(2, 62))) + "\n5 min" + ",1" * 60, "mm/h", "60 return periods"),
    ],
)
def test_a_refusal_names_the_true_cause(tmp_path, content, unit, message):
    with pytest.raises(InputError, match=f"rain.txt.*{message}"):
        read(tmp_path, content, unit)


@pytest.mark.parametrize(("unit_mm", "remedy"), [(25.4, "--idf-unit in/h"), (0.2, "l/s/ha")])
def test_rain_that_falls_nowhere_is_doubted(tmp_path, unit_mm, remedy):
    content = f"duration_min,100\n60,{50 / unit_mm}\n1440,{5 / unit_mm}\n"
    assert remedy in read(tmp_path, content)[1].warnings[0]


def test_the_command_echoes_the_100_year_hour_and_day(tmp_path, capsys):
    path = write_text(tmp_path / "atlas.csv", DESIGN_RAIN["atlas"])
    assert main(["design-storm", "--idf", str(path), "--out", str(tmp_path / "storm.csv")]) == 0
    assert "100-year rain is 50.8 mm in 1 h and 127.0 mm in 24 h" in capsys.readouterr().err


def test_canadas_file_also_gives_its_maxima(tool, tmp_path):
    """Gumbel by moments has the frequency factor 3.137 at 100 years."""
    path = write_text(tmp_path / "idf.txt", CANADA, "latin-1")
    daily_mm = np.array([*(round(peak / 20, 1) for peak in PEAKS), 40])
    idf = tool("idf", maxima=path, distribution="gumbel-moments").read("out")
    assert 24 * idf["100"].iloc[-1] == pytest.approx(daily_mm.mean() + 3.137 * daily_mm.std(ddof=1), rel=1e-3)
