"""Other spirals, Japanese designs, and a sound plan under a faulty grade line."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from crossdrain import InputError
from designs import LOCAL_CRS, SAG, alignment, landxml, profile
from support import write_text

# The share of its curvature that each has reached at the share u of its length.
CURVATURES = {
    "bloss": lambda u: 3 * u**2 - 2 * u**3,
    "sinusoid": lambda u: u - np.sin(2 * np.pi * u) / (2 * np.pi),
    "cosine": lambda u: (1 - np.cos(np.pi * u)) / 2,
    "sineHalfWave": lambda u: np.sin(np.pi * u / 2) ** 2,
    "biquadratic": lambda u: 2 * u**2 if u < 0.5 else 1 - 2 * (1 - u) ** 2,
}


@pytest.mark.parametrize("kind", CURVATURES)
@pytest.mark.parametrize("radii", [(np.inf, 200), (200, np.inf), (600, 200)])
def test_a_spiral_follows_scipys_integration_of_its_curvature(roads, kind, radii):
    def rates(along_m, state):
        curvature = 1 / radii[0] + (1 / radii[1] - 1 / radii[0]) * CURVATURES[kind](along_m / 100)
        return np.cos(state[2]), np.sin(state[2]), curvature

    middle, end = solve_ivp(rates, (0, 100), (0, 0, 0), t_eval=(40, 100), rtol=1e-9, atol=1e-9).y[:2].T
    spiral = (
        f'<Spiral spiType="{kind}" rot="ccw" length="100" radiusStart="{radii[0]}" radiusEnd="{radii[1]}">'
        f"<Start>0 0</Start><PI>0 60</PI><End>{end[1]} {end[0]}</End></Spiral>"
    )
    (road,) = roads(landxml(alignment(spiral, start=0)))
    assert road.point_at(np.array([40.0]))[0] == pytest.approx(middle, abs=0.001)


def test_a_japanese_design_names_its_zone_and_its_rivers_datum(roads, feedback):
    """Zone 8 of JGD2011 is EPSG:6676, and the datum Y.P. lies 0.8402 m under T.P."""
    system = (
        '<CoordinateSystem horizontalDatum="JGD2011" verticalDatum="Y.P" horizontalCoordinateSystemName="8(X,Y)">'
        '<Feature><Property label="differTP" value="-0.8402"/></Feature></CoordinateSystem>'
    )
    (road,) = roads(landxml(alignment(more=SAG), more=system), crs="EPSG:6676", road_crs=None)
    assert road.xy[0] == pytest.approx((250, -1200))
    assert road.height_m[0] == pytest.approx(192.1 - 0.8402)
    assert "Y.P" in feedback.warnings[0]


def test_overlapping_curves_do_not_refuse_the_plan(study, tmp_path):
    curves = (f'<ParaCurve length="106">{station} 186</ParaCurve>' for station in (1300, 1400))
    design = landxml(alignment(more=profile("<PVI>1000 192</PVI>", *curves, "<PVI>1710 192</PVI>")))
    given = {"road": write_text(tmp_path / "road.xml", design), "road_crs": LOCAL_CRS}
    with pytest.raises(InputError, match="--profile or --road-z-unit ignore"):
        study(**given)
    levels = write_text(tmp_path / "levels.csv", "chainage_m,elev_m\n1000,192\n1355,186\n1710,192\n")
    for other in ({"road_z_unit": "ignore"}, {"profile": levels}):
        assert study(**given, **other).read().station[0] == "1+355.0"
