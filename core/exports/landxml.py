"""The barrels as a LandXML 1.2 pipe network. Every length, level and size is in the unit of the map."""

from datetime import datetime
from math import isclose
from xml.etree.ElementTree import Element, SubElement, indent, tostring  # nosec B405 - only writes

import numpy as np

from .. import __version__
from ..catalog.quantities import FOOT
from ..errors import InputError
from ..feedback import Feedback
from ..hydraulics.culvert import Culvert
from ..study.barrel_section import laid_culvert
from ..study.crossing import Crossing
from ..study.study import Study
from .map_frame import MapFrame
from .wording import NO_CULVERT, Caveats, one_line, title_of

NAMESPACE = "http://www.landxml.org/schema/LandXML-1.2"
LINEAR_UNITS = {"meter": 1.0, "foot": FOOT, "USSurveyFoot": 1200 / 3937}
METRIC = {"areaUnit": "squareMeter", "volumeUnit": "cubicMeter", "temperatureUnit": "celsius", "pressureUnit": "HPA"}
IMPERIAL = {
    "areaUnit": "squareFoot",
    "volumeUnit": "cubicYard",
    "temperatureUnit": "fahrenheit",
    "pressureUnit": "inchHG",
}
# By shape: the element, and the names that it gives to the rise and to the span.
ELEMENTS = {
    "circle": ("CircPipe", ["diameter"]),
    "ellipse": ("ElliPipe", ["height", "span"]),
    "box": ("RectPipe", ["height", "width"]),
}
MATERIALS = {"metal-pipe": "Corrugated metal", "plastic-pipe": "Plastic"}


def pipe_network(study: Study, frame: MapFrame, feedback: Feedback) -> str:
    root = _document(study, frame)
    network = SubElement(SubElement(root, "PipeNetworks"), "PipeNetwork", name="Culverts", pipeNetType="storm")
    structs = SubElement(network, "Structs")
    pipes = SubElement(network, "Pipes")
    caveats = Caveats("The LandXML file")
    for crossing in study.crossings:
        if (laid := laid_culvert(crossing.culvert)) is None:
            caveats.add(crossing, NO_CULVERT)
        elif crossing.id not in frame.barrels:
            caveats.add(crossing, "leaves out {}, where the barrel has no line on the map.")
        elif (shape := laid.opening.inlet.shape.name) not in ELEMENTS:
            caveats.add(crossing, f"leaves out {{}}: the format has no {shape}.")
        else:
            if laid.opening.buried_m:
                caveats.add(crossing, "has the whole barrel and its floor at {}, without the bed that is laid in it.")
            for index, ends in enumerate(frame.barrels[crossing.id], 1):
                name = f"C{crossing.id}-{index}" if laid.opening.barrels > 1 else f"C{crossing.id}"
                _add_ends(structs, name, laid, ends, frame.unit_m)
                _add_pipe(pipes, name, crossing, laid, frame)
    caveats.tell(feedback)
    if not len(pipes):
        raise InputError(f"{study.label}: has no barrel that LandXML can hold. Size the culverts, with a DEM.")
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _document(study: Study, frame: MapFrame) -> Element:
    unit = next((name for name, size_m in LINEAR_UNITS.items() if isclose(size_m, frame.unit_m, rel_tol=1e-8)), None)
    if unit is None:
        raise InputError(f"{study.label}: LandXML has no unit {frame.unit}. Give a --crs in metres or feet.")
    now = datetime.now()
    root = Element("LandXML", xmlns=NAMESPACE, version="1.2", date=f"{now:%Y-%m-%d}", time=f"{now:%H:%M:%S}")
    # One unit for all, so that it does not matter which of these a reader applies to a box.
    # Civil 3D knows only one foot for sizes, and the two differ by 2 parts in a million.
    sizes = dict.fromkeys(("diameterUnit", "widthUnit", "heightUnit"), "meter" if unit == "meter" else "foot")
    lengths = {"linearUnit": unit, **sizes}
    system, others = ("Metric", METRIC) if unit == "meter" else ("Imperial", IMPERIAL)
    SubElement(SubElement(root, "Units"), system, lengths | others)
    place = SubElement(root, "CoordinateSystem", desc=frame.crs.name, ogcWktCode=frame.crs.to_wkt("WKT1_GDAL") or "")
    if code := frame.crs.to_epsg():
        place.set("epsgCode", str(code))
    SubElement(root, "Project", name=one_line(study.presentation.project) or "Culverts")
    SubElement(root, "Application", name="CrossDrain", version=__version__)
    return root


def _add_ends(structs: Element, pipe: str, laid: Culvert, ends: np.ndarray, unit_m: float) -> None:
    floors = (("inlet", "out", laid.inlet_invert_m), ("outlet", "in", laid.outlet_invert_m))
    for (end, way, floor_m), (x, y) in zip(floors, ends, strict=True):
        floor = f"{floor_m / unit_m:.4f}"
        crown = f"{(floor_m + laid.opening.rise_m) / unit_m:.4f}"
        struct = SubElement(structs, "Struct", name=f"{pipe} {end}", elevRim=crown, elevSump=floor)
        SubElement(struct, "Center").text = f"{y:.4f} {x:.4f}"  # northing first
        SubElement(struct, f"{end.title()}Struct")
        SubElement(struct, "Invert", elev=floor, flowDir=way, refPipe=pipe)  # the way is the structure's


def _add_pipe(pipes: Element, name: str, crossing: Crossing, laid: Culvert, frame: MapFrame) -> None:
    culvert = crossing.culvert
    opening = laid.opening
    rise, span, length = (f"{size_m / frame.unit_m:.4f}" for size_m in (opening.rise_m, opening.span_m, laid.length_m))
    words = (title_of(crossing), crossing.place, frame.study.presentation.units.size(culvert.culvert))
    pipe = SubElement(pipes, "Pipe", name=name, refStart=f"{name} inlet", refEnd=f"{name} outlet", length=length)
    pipe.attrib |= {"slope": f"{laid.slope:.6f}", "desc": ", ".join(one_line(part) for part in words if part)}
    tag, names = ELEMENTS[opening.inlet.shape.name]
    sizes = dict(zip(names, (rise, span), strict=False))
    usual = "Concrete" if "concrete" in opening.inlet.family else MATERIALS["metal-pipe"]
    material = MATERIALS.get(culvert.structure, usual)
    SubElement(pipe, tag, sizes | {"material": material, "mannings": f"{opening.manning_n:g}"})
