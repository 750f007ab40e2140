"""The catchment and the flow of any point, by the study's own options."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..catalog.catchments import CatchmentOptions
from ..catalog.concentration_time import TcOptions
from ..catalog.crossings import SiteOptions
from ..catalog.curve_number import CurveNumberOptions
from ..catalog.flows import FlowOptions
from ..catalog.study import SurveyOptions
from ..errors import InputError
from ..feedback import Feedback
from ..files.gis.dem import open_dem
from ..report.showing import Showing
from ..steps.catchments import measure_catchments
from ..steps.concentration_time import add_concentration_times, two_year_rain_mm
from ..steps.curve_number import add_curve_numbers, open_cn_inputs
from ..steps.flows.floods import estimate_floods
from ..steps.flows.hydrographs import add_hydrographs
from ..steps.flows.peaks import add_peak_flows
from ..steps.flows.rain_inputs import flood_rain
from ..steps.ground.site import Site, load_site
from ..steps.survey.surveyor import Request, survey
from ..study.decisions import Decisions
from ..study.findings import Findings
from ..study.graph import SURVEY
from ..study.results import Results
from ..study.study import wants_isochrones
from .reviewing import Review
from .sheets import hydrology

KEY_FACTS = (
    ("Area", "{}", "area_km2"),
    ("Curve number", "{}", "cn"),
    ("Time of concentration", "{}", "tc_min"),
    ("Design flow", "{} in {}", "q_design", "return_period"),
)


class Prober:
    """Keeps the routed ground, unless the study reads its DEM in parts."""

    def __init__(self) -> None:
        self._key: object = None
        self._ground: Site | None = None

    def prepare(self, review: Review, feedback: Feedback) -> None:
        options = review.options
        digests = [review.versions.inputs.get(name) for name in SURVEY.inputs(options)]
        if (key := (SURVEY.basis(options, Decisions(), {}), digests)) == self._key:
            return
        self._key = self._ground = None
        dem = open_dem(options.placed_dem, options.z_unit, options.nodata, Feedback())
        if options.regional_dem is None and dem.cells <= dem.cells_that_fit(options.memory_gb):
            known = [] if options.road else [review.results]  # which stand for the road
            quiet = Feedback(feedback.on_progress)
            self._ground = load_site(options.part(SiteOptions), quiet, *known, memory_gb=options.memory_gb)
        self._key = key

    def probe(self, review: Review, x: float, y: float, feedback: Feedback) -> dict[str, Any]:
        """The point is in the results' coordinate system. Ditch water and the range of the area are left out."""
        self.prepare(review, feedback)
        options, quiet = review.options, Feedback()
        frame = gpd.GeoDataFrame(
            {"crossing_id": pd.array([0])}, geometry=[shapely.Point(x, y)], crs=review.results.crossings.crs
        )
        results = Results(frame, quiet, "The point")
        if self._ground and not wants_isochrones(options):
            measure_catchments(results, self._ground, options.part(CatchmentOptions))
        else:
            request = Request(results, stay=True)
            (results,) = survey(options.part(SurveyOptions), wants_isochrones(options), [request], feedback)
        if np.isnan(results.numbers("area_km2")).all():
            raise InputError(f"The point lies outside the data of {options.dem}. Click on the DEM.")
        cover, flows = options.part(CurveNumberOptions), options.part(FlowOptions)
        with open_cn_inputs(cover, quiet) as inputs:
            add_curve_numbers(results, inputs, cover, quiet)
        rain_mm = two_year_rain_mm(results, flood_rain(flows, quiet), options)
        add_concentration_times(results, rain_mm, options.part(TcOptions))
        estimates = estimate_floods(results, flows, quiet)
        add_peak_flows(results, estimates)
        add_hydrographs(results, estimates)
        found = Findings(results, {"units": "us" if review.findings.units.is_us else "si"})
        show, (crossing,) = Showing(found.units.is_us), found.crossings
        return hydrology(found, crossing, show) | {
            "key_facts": show.facts(crossing.fields, KEY_FACTS),
            "at": [crossing.fields["outlet_x"], crossing.fields["outlet_y"]],
        }
