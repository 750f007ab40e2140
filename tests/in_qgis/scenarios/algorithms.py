"""What a user does with the algorithms."""

import os
import signal
import sys
from pathlib import Path

import processing
import qgis.utils
from qgis import core as q


class Log(q.QgsProcessingFeedback):
    def __init__(self, on_text=None):
        super().__init__()
        self.texts, self.warnings, self.on_text = [], [], on_text

    def setProgressText(self, text):
        self.texts.append(text)
        if self.on_text:
            self.on_text(self, text)

    def pushWarning(self, text):
        self.warnings.append(text)


def upper(arguments):
    return {name.upper(): value for name, value in arguments.items()}


def column(source, name):
    values = (feature[name] for feature in q.QgsVectorLayer(source).getFeatures())
    return [None if value == q.NULL else value for value in values]


def error_of(algorithm, parameters, feedback=None):
    try:
        processing.run(algorithm, parameters, feedback=feedback)
    except q.QgsProcessingException as error:
        return str(error)
    return None


def provider():
    return q.QgsApplication.processingRegistry().providerById("crossdrain")


def describe():
    described = {
        algorithm.name(): {each.name(): each.help() for each in algorithm.parameterDefinitions()}
        for algorithm in provider().algorithms()
        if algorithm.shortHelpString()
    }
    loaded = sorted({"numba", "rasterio", "geopandas", "shapely", "pyogrio"} & set(sys.modules))
    qgis.utils.unloadPlugin("crossdrain")
    return {"algorithms": described, "libraries": loaded, "unloaded": provider() is None}


def run(study):
    log = Log()
    results = processing.run("crossdrain:run", {**upper(study), "OUT": "TEMPORARY_OUTPUT"}, feedback=log)
    return {"q_design": column(results["OUT_CROSSINGS"], "q_design"), "texts": log.texts, "progress": log.progress()}


def agency_files(rain, peaks, folder):
    """As a dialog sends them: with the default unit, and the rain as a loaded layer."""
    log, notes = Log(), []
    log.pushInfo = notes.append
    layer = q.QgsVectorLayer(rain, "rain", "ogr")
    storm = {"IDF": layer, "IDF_UNIT": "mm/h", "RETURN_PERIOD": 100, "OUT": f"{folder}/storm.csv"}
    processing.run("crossdrain:design_storm", storm, feedback=log)
    floods = {"SERIES": peaks, "OUT": f"{folder}/floods.csv", "OUT_POINTS": f"{folder}/points.csv"}
    processing.run("crossdrain:frequency", floods, feedback=log)
    return notes


def bulletin_17c(peaks, intervals, folder):
    """Send every parameter as the dialog does, with the intervals as a loaded layer."""
    algorithm = provider().algorithm("frequency")
    shown = {parameter.name(): parameter.defaultValue() for parameter in algorithm.parameterDefinitions()}
    chosen = {
        "SERIES": peaks,
        "BULLETIN": "17c",
        "INTERVALS": q.QgsVectorLayer(intervals, "intervals", "ogr"),
        "OUT": f"{folder}/floods.csv",
    }
    processing.run("crossdrain:frequency", {**shown, **chosen})


def steps_as_their_dialogs_open(crossings):
    """A dialog sends every parameter, with the default that it showed."""
    for step in ("peak_flows", "hydrographs", "size_culverts"):
        shown = {each.name(): each.defaultValue() for each in provider().algorithm(step).parameterDefinitions()}
        results = processing.run(f"crossdrain:{step}", {**shown, "CROSSINGS": crossings, "OUT": "TEMPORARY_OUTPUT"})
        crossings = results["OUT_CROSSINGS"]
    return {name: column(results["OUT_CULVERTS"], name) for name in ("flow_m3s", "length_m")}


def stored_model(path, study, folder):
    model = q.QgsProcessingModelAlgorithm()
    assert model.fromFile(path) and model.validate() == (True, []), model.validate()
    (out,) = model.destinationParameterDefinitions()
    processing.run(model, {**upper(study), out.name(): f"{folder}/out.gpkg"})
    return column(f"{folder}/out.gpkg", "culvert")


def model_of_steps(study, folder):
    """The steps wired in a model, which is saved and opened again."""
    model = q.QgsProcessingModelAlgorithm("steps", "tests")
    steps = {
        "crossings": ("dem", "road"),
        "catchments": ("dem",),
        "drain_road": ("idf",),
        "curve_number": ("landcover", "cn_table", "soils"),
        "concentration_time": (),
        "peak_flows": ("idf",),
        "hydrographs": ("idf",),
    }
    source, before = q.QgsProcessingModelChildParameterSource, None
    for step, inputs in steps.items():
        child = q.QgsProcessingModelChildAlgorithm(f"crossdrain:{step}")
        child.setChildId(step)
        for name in inputs:
            child.addParameterSources(name.upper(), [source.fromStaticValue(study[name])])
        if before:
            output = "OUT" if step != "curve_number" else "OUT_CROSSINGS"
            child.addParameterSources("CROSSINGS", [source.fromChildOutput(before, output)])
        if step == "hydrographs":
            final = q.QgsProcessingModelOutput("result")
            final.setChildOutputName("OUT")
            child.setModelOutputs({"result": final})
        model.addChildAlgorithm(child)
        before = step
    model.updateDestinationParameters()
    model.toFile(f"{folder}/steps.model3")
    opened = q.QgsProcessingModelAlgorithm()
    opened.fromFile(f"{folder}/steps.model3")
    (destination,) = opened.destinationParameterDefinitions()
    processing.run(opened, {destination.name(): f"{folder}/steps.gpkg"})
    return {name: column(f"{folder}/steps.gpkg", name) for name in ("q_design", "q25_pgiuh")}


def model_with_criteria(crossings, folder):
    """One step writes the criteria that the next takes. The width is a number of the model's, in metres."""
    model, source = q.QgsProcessingModelAlgorithm("criteria", "tests"), q.QgsProcessingModelChildParameterSource
    width = q.QgsProcessingParameterNumber("WIDTH", "", q.QgsProcessingParameterNumber.Type.Double)
    model.addModelParameter(width, q.QgsProcessingModelParameter("WIDTH"))
    for step, wired in {
        "write_criteria": {"BASED_ON": source.fromStaticValue("us")},
        "size_culverts": {
            "CROSSINGS": source.fromStaticValue(crossings),
            "CRITERIA": source.fromChildOutput("write_criteria", "OUT"),
            "ROAD_WIDTH_M": source.fromModelParameter("WIDTH"),
            "FREEBOARD_M": source.fromStaticValue("18 in"),
        },
    }.items():
        child = q.QgsProcessingModelChildAlgorithm(f"crossdrain:{step}")
        child.setChildId(step)
        for name, given in wired.items():
            child.addParameterSources(name, [given])
        if step == "size_culverts":
            final = q.QgsProcessingModelOutput("result")
            final.setChildOutputName("OUT")
            child.setModelOutputs({"result": final})
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    (destination,) = model.destinationParameterDefinitions()
    processing.run(model, {"WIDTH": 12.5, destination.name(): f"{folder}/sized.gpkg"})
    sizing = {"CROSSINGS": crossings, "OUT": "TEMPORARY_OUTPUT"}
    return [
        error_of("crossdrain:size_culverts", {**sizing, **wrong})
        for wrong in ({"ROAD_WIDTH_M": "3 cfs"}, {"CRITERIA": f"{folder}/gone.toml"})
    ]


def layers_of_every_kind(study, crossings, unlabelled_dem, folder):
    """Areas from layers that exist only in QGIS."""
    project, found = q.QgsProject.instance(), {}

    def areas(algorithm, field="area_km2", **parameters):
        return column(
            processing.run(f"crossdrain:{algorithm}", {**parameters, "OUT": "TEMPORARY_OUTPUT"})["OUT"], field
        )

    road = q.QgsVectorLayer(study["road"]).materialize(q.QgsFeatureRequest())
    found["memory"] = areas("crossings", DEM=study["dem"], ROAD=road)

    dem = q.QgsRasterLayer(unlabelled_dem)
    found["no_crs"] = error_of("crossdrain:crossings", {"DEM": dem, "ROAD": road, "OUT": f"{folder}/no.gpkg"})
    dem.setCrs(road.crs())
    found["crs_set"] = areas("crossings", DEM=dem, ROAD=road)

    points = project.addMapLayer(q.QgsVectorLayer(crossings, "my crossings"))
    points.selectByExpression("crossing_id in (2, 3)")
    selected = q.QgsProcessingFeatureSourceDefinition(points.id(), True)
    found["selected"] = areas("peak_flows", "q25_pgiuh", CROSSINGS=selected, IDF=study["idf"])
    points.setSubsetString("crossing_id = 4")
    found["filtered"] = areas("catchments", DEM=study["dem"], CROSSINGS=points)
    points.setSubsetString("")

    points.startEditing()
    points.changeAttributeValue(1, points.fields().indexOf("tc_min"), 60)
    table = q.QgsVectorLayer(study["idf"]).materialize(q.QgsFeatureRequest())
    found["edited"] = areas("peak_flows", "intensity_mm_h", CROSSINGS=points, IDF=table)[0]
    points.rollBack()

    soils = q.QgsVectorLayer(study["soils"]).materialize(q.QgsFeatureRequest())
    found["built_in"] = areas(
        "curve_number",
        "cn",
        CROSSINGS=points,
        LANDCOVER=study["landcover"],
        CN_TABLE_BUILT_IN="worldcover",
        SOILS=soils,
    )
    return found


def children():
    pids = [pid for task in Path("/proc/self/task").iterdir() for pid in (task / "children").read_text().split()]
    return [int(pid) for pid in pids]


def interrupted(study, folder, how):
    def on_text(log, text):
        if text.startswith("Routing"):
            if how == "cancel":
                log.cancel()
            else:
                os.kill(children()[0], signal.SIGKILL)

    error = error_of("crossdrain:run", {**upper(study), "OUT": folder}, Log(on_text))
    return {"error": error, "children": children()}


def rerun_while_open(study, folder):
    path = processing.run("crossdrain:run", {**upper(study), "OUT": folder})["OUT_CROSSINGS"]
    layer = q.QgsVectorLayer(path)
    with q.edit(layer):
        layer.changeAttributeValue(1, layer.fields().indexOf("cn"), 1)
    layer.startEditing()
    processing.run("crossdrain:run", {**upper(study), "OUT": folder, "MIN_AREA_HA": 100, "NO_DITCHES": True})
    layer.rollBack()
    return column(path, "cn")


def without_engine(study):
    errors = {}
    for algorithm in provider().algorithms():
        if hasattr(algorithm, "tool"):
            try:
                algorithm.create().run({}, q.QgsProcessingContext(), Log(), catchExceptions=False)
            except q.QgsProcessingException as error:
                errors[algorithm.name()] = str(error)
    for name, python in (("bare", sys.executable), ("absent", "/no/such/python")):
        q.QgsSettings().setValue("Processing/Configuration/CROSSDRAIN_PYTHON", python)
        errors[name] = error_of("crossdrain:run", {**upper(study), "OUT": "TEMPORARY_OUTPUT"})
    q.QgsSettings().remove("Processing/Configuration/CROSSDRAIN_PYTHON")
    return errors


def install(study, empty_folder):
    python = processing.run("crossdrain:install_engine", {})["ENGINE_PYTHON"]
    failure = error_of("crossdrain:install_engine", {"WHEELS": empty_folder})
    os.environ.update(PROJ_LIB="/wrong", PROJ_DATA="/wrong", PYTHONHOME="/wrong")  # as QGIS sets them on Windows
    engines = sum(path.is_dir() for path in Path(python).parents[2].iterdir())
    check = processing.run("crossdrain:check_engine", {})
    return {"python": python, "failure": failure, "engines": engines, "check": check, **run(study)}
