"""What a user sees in the project, and does to it."""

import processing
from algorithms import column, upper
from processing.gui.Postprocessing import handleAlgorithmResults
from qgis import core as q
from qgis.PyQt.QtCore import QCoreApplication, QSize, QTranslator
from qgis.PyQt.QtGui import QColor

MARKER_COLOURS = {"#1f6fb2", "#b2182b", "#e68a00"}


def run_and_load(algorithm, parameters):
    return processing.run(algorithm, parameters, onFinish=handleAlgorithmResults)


def evaluated(expression, layer, feature):
    context = layer.createExpressionContext()
    context.setFeature(feature)
    if "[%" in expression:
        return q.QgsExpression.replaceExpressionText(expression, context)
    return q.QgsExpression(expression).evaluate(context)


def label_of(layer, feature):
    return evaluated(layer.labeling().settings().fieldName, layer, feature)


def legend_of(layer):
    """The crossings that each entry draws."""
    rules = layer.renderer().rootRule().children()
    return {
        rule.label(): [feature["crossing_id"] for feature in layer.getFeatures(rule.filterExpression())]
        for rule in rules
        if not rule.isElse()
    }


def drawn_colours(layers):
    settings = q.QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[0].crs())
    settings.setExtent(layers[0].extent().buffered(1500))
    settings.setOutputSize(QSize(600, 600))
    job = q.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    return sorted({QColor(image.pixel(x, y)).name() for x in range(600) for y in range(600)} & MARKER_COLOURS)


def styled_results(study, folder):
    from crossdrain.plugin.report_pages import sheet_address

    for changes in (
        {"RETURN_PERIODS": "5", "MIN_AREA_HA": 60, "NO_REPORT": True},
        {},
    ):  # a second run into the folder renews the layers
        run_and_load("crossdrain:run", {**upper(study), **changes, "OUT": folder})
    (group,) = q.QgsProject.instance().layerTreeRoot().findGroups()
    layers = {node.name(): node.layer() for node in group.findLayers()}
    crossings = layers["Crossings"]
    second = next(crossings.getFeatures("crossing_id = 2"))
    relations = q.QgsProject.instance().relationManager().referencedRelations(crossings)
    with open(sheet_address(crossings, second.id()).toLocalFile()) as page:
        leads_to = page.read()
    return {
        "layers": [node.name() for node in group.findLayers()],
        "q10_scs": [feature["q10_scs"] for feature in crossings.getFeatures()],
        "count": crossings.featureCount(),
        "in_project": len(q.QgsProject.instance().mapLayers()),
        "orders": [category.value() for category in layers["Streams"].renderer().categories()],
        "alias": crossings.attributeDisplayName(crossings.fields().indexOf("q25_scs")),
        "tabs": [tab.name() for tab in crossings.editFormConfig().tabs()],
        "legend": legend_of(crossings),
        "label": label_of(crossings, second),
        "related": {each.name(): len(list(each.getRelatedFeatures(second))) for each in relations},
        "ditches": [category.value() for category in layers["Ditches"].renderer().categories()],
        "actions": [action.name() for action in crossings.actions().actions()],
        "leads_to": leads_to,
        "colours": drawn_colours([crossings]),
    }


def revised_study(study, folder):
    from crossdrain.plugin.open_studies import study_parameters

    project = q.QgsProject.instance()
    run_and_load("crossdrain:run", {**upper(study), "OUT": folder})
    (layer,), count = project.mapLayersByName("Crossings"), len(project.mapLayers())
    layer.setRenderer(q.QgsNullSymbolRenderer())
    layer.startEditing()
    ids = {feature["crossing_id"]: feature.id() for feature in layer.getFeatures()}
    for name, value in (("cn", 88), ("name", "Mill Creek")):
        layer.changeAttributeValue(ids[2], layer.fields().indexOf(name), value)
    layer.deleteFeature(ids[7])
    found, parameters = {}, study_parameters(None, project)
    for tool, given in (("update", parameters), ("run", {**upper(study), "OUT": folder})):
        try:
            processing.run(f"crossdrain:{tool}", given)
        except q.QgsProcessingException as error:
            found[f"unsaved_{tool}"] = str(error)
    layer.commitChanges(False)
    run_and_load("crossdrain:update", {**parameters, "UNITS": "us"})
    layer.selectByExpression("crossing_id = 5")
    decision = {**study_parameters(layer, project), "FIELD": "culvert", "VALUE": "4 x 2.5 m box"}
    processing.run("crossdrain:decide", decision)
    rows = {feature["crossing_id"]: feature for feature in layer.getFeatures()}
    return found | {
        "numbers": sorted(rows),
        "typed": [rows[2]["cn"], rows[5]["culvert"]],
        "labels": [label_of(layer, rows[number]) for number in (2, 5)],
        "related": [each.isValid() for each in project.relationManager().referencedRelations(layer)],
        "style": layer.renderer().type(),
        "new_layers": len(project.mapLayers()) - count,
        "decisions": project.mapLayersByName("Decisions")[0].featureCount(),
    }


def styled_points(points):
    from crossdrain.processing_algorithms.presentation.styles import apply_style
    from crossdrain.processing_algorithms.presentation.units import note_units

    layer = q.QgsVectorLayer(points)
    apply_style(layer, "crossings")
    note_units(layer)
    return {
        "legend": legend_of(layer),
        "labels": [label_of(layer, feature) for feature in layer.getFeatures()],
        "colours": drawn_colours([layer]),
        "tip": evaluated(layer.mapTipTemplate(), layer, layer.getFeature(1)),
    }


def compared(study, other, out):
    return column(processing.run("crossdrain:compare", {"STUDY": study, "WITH": other, "OUT": out})["OUT"], "field")


def write_back(study, points, folder):
    layer = q.QgsProject.instance().addMapLayer(q.QgsVectorLayer(points, "mine"))
    before = layer.fields().names()
    parameters = {**upper(study), "CROSSINGS": layer, "WRITE_BACK": True, "OUT": folder}
    found = {"expected": column(processing.run("crossdrain:run", parameters)["OUT_CROSSINGS"], "q_design")}

    def values(name):
        return [feature[name] for feature in layer.getFeatures()]

    found |= {name: values(name) for name in ("q_design", "area_km2", "slope", "cd_slope")}
    found["edits"] = layer.undoStack().count()
    layer.undoStack().undo()
    found["undone"] = layer.fields().names() == before and not layer.isModified()
    layer.undoStack().redo()
    found["saved"] = layer.commitChanges() or layer.commitErrors()

    processing.run("crossdrain:run", {**parameters, "RETURN_PERIODS": "25", "CLIMATE_FACTOR": 1.2})
    found |= {
        "again": values("q_design"),
        "slope_again": values("slope"),
        "stale": [bool(q) for q in values("q10_scs")],
    }
    return found


def write_found_crossings(results):
    layer = q.QgsProject.instance().addMapLayer(q.QgsVectorLayer("Point?crs=EPSG:4326", "empty", "memory"))
    for _ in range(2):
        processing.run("crossdrain:write_back", {"RESULTS": results, "LAYER": layer})
    return [feature["q_design"] for feature in layer.getFeatures()]


def bundled_models(study, inventory, folder):
    shared = {name.upper(): study[name] for name in ("dem", "road", "landcover", "soils", "idf")}
    for name, more in (("New road", {}), ("Culvert inventory", {"CULVERTS": inventory})):
        model = q.QgsApplication.processingRegistry().algorithmById(f"crossdrain:{name}")
        assert model.validate() == (True, []), model.validate()
        (out,) = model.destinationParameterDefinitions()
        processing.run(model, {**shared, **more, out.name(): f"{folder}/{name}.gpkg"})


def translated_strings():
    """Every text of every algorithm, with a translation installed that marks what it was asked for."""
    asked = set()

    class Marker(QTranslator):
        def isEmpty(self):
            return False

        def translate(self, context, text, *_):
            if context != "CrossDrain":
                return text
            asked.add(text)
            return f"«{text}»"

    marker = Marker()
    QCoreApplication.installTranslator(marker)
    provider = q.QgsApplication.processingRegistry().providerById("crossdrain")
    provider.refreshAlgorithms()
    algorithms = [each for each in provider.algorithms() if not isinstance(each, q.QgsProcessingModelAlgorithm)]
    shown = [text for each in algorithms for text in (each.displayName(), each.group())]
    shown += [parameter.description() for each in algorithms for parameter in each.parameterDefinitions()]
    return {"untranslated": [text for text in shown if "«" not in text], "asked": sorted(asked)}
