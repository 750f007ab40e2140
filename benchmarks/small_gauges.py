"""The design flow against gauged floods, as the table of docs/validation.md: small_gauges.py FOLDER.

FOLDER holds gauges.csv, which is both a table of crossings and a table of gauges, and idf.csv with a zone for each.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import crossdrain

YEARS = 25
FOLDS = 12


def peak_flows(crossings: pd.DataFrame, gauges: pd.DataFrame | None, rain: pd.DataFrame) -> pd.DataFrame:
    zones = {*crossings.zone, *([] if gauges is None else gauges.zone)}
    with tempfile.TemporaryDirectory() as folder:
        return crossdrain.run_tool(
            "peak-flows",
            crossings=crossings,
            gauges=gauges,
            idf=rain[rain.zone.isin(zones)],
            return_periods=[YEARS],
            methods="rational,scs",
            out=Path(folder) / "flows.csv",
        ).read()


def held_out(gauges: pd.DataFrame, rain: pd.DataFrame) -> pd.DataFrame:
    """Each gauge is held out with a twelfth of the others, so it has no part in its own factor or margin."""
    fold_of = np.arange(len(gauges)) % FOLDS
    flows = [peak_flows(gauges[fold_of == fold], gauges[fold_of != fold], rain) for fold in range(FOLDS)]
    return pd.concat(flows).set_index("name").loc[gauges["name"]].reset_index()


def scores(plain: pd.DataFrame, tied: pd.DataFrame) -> list[str]:
    gauged = plain[f"q{YEARS}_gauged"]
    cells = [str(len(plain))]
    for flows, likely in ((plain, plain.q_design), (tied, tied.q_likely)):
        error = np.sqrt(np.mean(np.log(likely / gauged) ** 2))
        cells += [
            f"{np.median(flows.q_design / gauged):.2f}",
            f"{error:.2f}",
            f"{100 * np.mean(flows.q_design < gauged):.0f} %",
        ]
    return [*cells, f"{100 * gauged.between(tied.q_likely_low, tied.q_likely_high).mean():.0f} %"]


def main(folder: Path) -> None:
    gauges = pd.read_csv(folder / "gauges.csv")
    rain = pd.read_csv(folder / "idf.csv")
    plain = peak_flows(gauges, None, rain)
    tied = held_out(gauges, rain)
    print("| Region | Gauges | Without: ratio | Error | Too low | With: ratio | Error | Too low | In range |")
    for region in (*gauges.region.unique(), None):
        rows = gauges.region == region if region else gauges.region.notna()
        print(f"| {' | '.join([region or 'All', *scores(plain[rows], tied[rows])])} |")
    print(f"The margin ran from {tied.gauge_margin.min():.2f} to {tied.gauge_margin.max():.2f}.")
    print(f"The floor governs at {(plain.q_method == 'floor').sum()} gauges over 80 ha.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
