"""The catchment and the flow of any point, by the study's own options."""

from dataclasses import replace

import shapely

from ..catalog.catchments import CATCHMENT_STEP
from ..catalog.concentration_time import TIMING_STEP, Timing
from ..catalog.crossings import Position, SiteOptions
from ..catalog.curve_number import COVER_STEP, Cover
from ..catalog.flows import HYDROGRAPH_STEP, PEAK_STEP, Floods
from ..catalog.messages import PointDetails
from ..errors import InputError, present
from ..feedback import Feedback
from ..files.gis.dem import open_dem
from ..report.formatting import Fact, formats_of
from ..steps.context import Purpose
from ..steps.graph import TERRAIN, run_steps
from ..steps.terrain.routed_site import RoutedSite, route_site
from ..steps.updating import basis_of, step_options_of
from ..study.crossing import Crossing
from ..study.study import Study
from .crossing_details import hydrology_of
from .reviewing import ReviewedStudy

POINT_STEPS = (CATCHMENT_STEP, COVER_STEP, TIMING_STEP, PEAK_STEP, HYDROGRAPH_STEP)
KEY_FACTS = (
    Fact("Area", Position.area_km2),
    Fact("Curve number", Cover.cn),
    Fact("Time of concentration", Timing.tc_min),
    Fact("Design flow", Floods.q_design, Floods.return_period, pattern="{} in {}"),
)


class Prober:
    """It keeps the routed ground, unless the study reads its DEM in parts."""

    def __init__(self) -> None:
        self._key: object = None
        self._routed: RoutedSite | None = None

    def prepare(self, reviewed: ReviewedStudy, feedback: Feedback) -> None:
        options = reviewed.options
        digests = [reviewed.versions.inputs.get(name) for name in TERRAIN.input_files(options)]
        if (key := (basis_of(TERRAIN, options, Study()), digests)) == self._key:
            return
        self._key = self._routed = None
        dem = open_dem(options.placed_dem, options.z_unit, options.nodata, Feedback())
        if options.regional_dem is None and dem.cells <= dem.cells_that_fit(options.memory_gb):
            known = [] if options.road else [reviewed.study]  # its crossings stand for the road
            quiet = Feedback(feedback.on_progress)
            self._routed = route_site(SiteOptions.part(options), quiet, *known, memory_gb=options.memory_gb)
        self._key = key

    def probe(self, reviewed: ReviewedStudy, x: float, y: float, feedback: Feedback) -> PointDetails:
        """The point is in the results' coordinate system. Ditch water and the range of the area are left out."""
        self.prepare(reviewed, feedback)
        point = Crossing(0, Position(geometry=shapely.Point(x, y)))
        study = Study((point,), crs=reviewed.study.crs, label="The point")
        options = step_options_of(reviewed.options)
        quiet = Feedback(feedback.on_progress)
        study = run_steps(study, POINT_STEPS, options, Purpose.POINT, quiet, routed=self._routed).study
        (crossing,) = study.crossings
        if crossing.position.area_km2 is None:
            raise InputError(f"The point lies outside the data of {options.dem}. Click on the DEM.")
        study = replace(study, presentation=reviewed.study.presentation)
        outlet = [present(crossing.position.outlet_x), present(crossing.position.outlet_y)]
        return PointDetails(hydrology_of(study, crossing), formats_of(study).facts(crossing, KEY_FACTS), outlet)
