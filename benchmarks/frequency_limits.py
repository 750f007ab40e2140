"""How often the true 100-year flood lies outside the 90 % limits of Bulletins 17B and 17C, in simulated records."""

import numpy as np
from scipy import stats

from crossdrain.frequency import bulletin17b, bulletin17c
from crossdrain.frequency.flood_years import FloodYear

RECORDS = 300
YEARS = 30
EXCEEDANCE = np.array([0.01])


def main() -> None:
    random = np.random.default_rng(1)
    print("skew bulletin under_pct over_pct")
    for skew in (-0.5, 0.0, 0.5):
        law = stats.pearson3(skew, 2, 0.3)
        true_flood = 10 ** law.isf(EXCEEDANCE[0])
        limits: dict[str, list[tuple[np.ndarray, np.ndarray]]] = {"17b": [], "17c": []}
        for peaks in 10 ** law.rvs((RECORDS, YEARS), random):
            floods = [FloodYear(year, peak, peak) for year, peak in enumerate(peaks)]
            limits["17b"].append(bulletin17b.analyse(peaks, bulletin17b.Options()).fit.limits(EXCEEDANCE, 0.9))
            limits["17c"].append(bulletin17c.analyse(floods, bulletin17c.Options()).fit.limits(EXCEEDANCE, 0.9))
        for bulletin, found in limits.items():
            lower, upper = np.hstack(found)
            print(skew, bulletin, f"{100 * np.mean(true_flood < lower):.1f} {100 * np.mean(true_flood > upper):.1f}")


if __name__ == "__main__":
    main()
