"""Bulletin 17C against its examples and against PeakFQ, as the tables of docs/validation.md: bulletin_17c.py FOLDER.

FOLDER has the folders examples and peakfq, with the tables read below. That page says where they are published.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

import crossdrain

PEAKFQ_CONFIDENCE_PCT = 95
USGS_CODES = {"H": "7", "L": "4", "G": "8"}  # by PeakFQ's own letters
NEVER_REACHED_CFS = 1e12


def fit(series: pd.DataFrame, intervals: pd.DataFrame, **options: Any) -> tuple[pd.Series, pd.Series]:
    """Run the tool, and return its statistics and its 100-year flood."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        series.to_csv(folder / "series.csv", index=False)
        if len(intervals):
            options["intervals"] = folder / "intervals.csv"
            intervals.to_csv(options["intervals"], index=False)
        result = crossdrain.run_tool(
            "frequency",
            series=folder / "series.csv",
            bulletin="17c",
            return_periods=[100],
            out=folder / "floods.csv",
            out_statistics=folder / "statistics.csv",
            **options,
        )
        return result.read("out_statistics").set_index("statistic").value, result.read("out").iloc[0]


def threshold_table(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    return pd.DataFrame({"first_year": rows.begin, "last_year": rows.end, "threshold": rows[column]})


def examples(folder: Path) -> pd.DataFrame:
    """Return our moments less the published ones."""
    all_peaks = pd.read_csv(folder / "peaks.csv")
    all_thresholds = pd.read_csv(folder / "thresholds.csv")
    rows = []
    for published in pd.read_csv(folder / "expected.csv").itertuples():
        peaks = all_peaks[all_peaks.example == published.example]
        exact = peaks[peaks.low_cfs == peaks.high_cfs]
        ranges = peaks[peaks.low_cfs < peaks.high_cfs]
        intervals = pd.concat(
            [
                threshold_table(all_thresholds[all_thresholds.example == published.example], "threshold_cfs"),
                pd.DataFrame({"first_year": ranges.year, "lower": ranges.low_cfs, "upper": ranges.high_cfs}),
            ]
        )
        given = None if pd.isna(published.pilf_threshold_cfs) else published.pilf_threshold_cfs
        found, _ = fit(pd.DataFrame({"year": exact.year, "peak": exact.low_cfs}), intervals, threshold=given)
        rows.append(
            {
                "example": published.example,
                "low_threshold": found.low_threshold,
                "is_given": given is not None,
                "mean": found.fitted_mean_log10 - published.mean_log10,
                "deviation": found.fitted_sd_log10 - published.sd_log10,
                "skew": found.fitted_skew - published.station_skew,
            }
        )
    return pd.DataFrame(rows)


def peakfq_runs(folder: Path) -> pd.DataFrame:
    """Return the differences from PeakFQ in per cent, also with missing years counted in the record's length."""
    all_peaks, all_thresholds, runs, quantiles = (
        pd.read_csv(folder / f"{name}.csv", dtype={"site_no": str})
        for name in ("peaks", "thresholds", "expected_parameters", "expected_quantiles")
    )
    floods = quantiles[quantiles.aep == 0.01].set_index("site_no")
    rows = []
    for run in runs.itertuples():
        # PeakFQ lists the peaks that it left out as negative.
        peaks = all_peaks[(all_peaks.site_no == run.site_no) & (all_peaks.peak_cfs >= 0)]
        series = pd.DataFrame({"year": peaks.year, "peak": peaks.peak_cfs, "peak_cd": peaks.code.map(USGS_CODES)})
        thresholds = threshold_table(all_thresholds[all_thresholds.site_no == run.site_no], "low_cfs")
        options = {
            "regional_skew": run.RegSkew,
            "regional_skew_mse": run.RegMSEG,
            "confidence_pct": PEAKFQ_CONFIDENCE_PCT,
        }
        found, flood = fit(series, thresholds.replace(float("inf"), 0), **options)
        _, with_missing = fit(series, thresholds.replace(float("inf"), NEVER_REACHED_CFS), **options)
        expected = floods.loc[run.site_no]
        rows.append(
            {
                "site": run.site_no,
                "peakfq_cfs": expected.flow_cfs,
                "ours_cfs": flood["quantile"],
                "q100": 100 * (flood["quantile"] / expected.flow_cfs - 1),
                "lower": 100 * (flood.lower / expected.low_cfs - 1),
                "upper": 100 * (flood.upper / expected.high_cfs - 1),
                "q100_missing_counted": 100 * (with_missing["quantile"] / expected.flow_cfs - 1),
                "station_skew_difference": found.station_skew - run.AtSiteSkew,
                "low_threshold": found.low_threshold,
                "peakfq_low_threshold": run.mgbt_threshold,
            }
        )
    return pd.DataFrame(rows)


if __name__ == "__main__":
    data = Path(sys.argv[1])
    print(examples(data / "examples").round(6).to_string(index=False))
    print(peakfq_runs(data / "peakfq").round(3).to_string(index=False))
