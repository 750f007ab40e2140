"""Design files as inputs, and open data through the proxy."""

import processing
from algorithms import column, upper
from qgis import core as q


def stations(study, road, **more):
    results = processing.run("crossdrain:run", {**upper(study), "ROAD": road, **more, "OUT": "TEMPORARY_OUTPUT"})
    return column(results["OUT_CROSSINGS"], "station")


def design_files(study, crs, landxml, drawing, surface, tiles, out):
    layer = q.QgsVectorLayer(f"{drawing}|layername=entities|geometrytype=LineString")
    layer.setCrs(q.QgsCoordinateReferenceSystem.fromWkt(crs))
    run = q.QgsApplication.processingRegistry().algorithmById("crossdrain:run")
    processing.run("crossdrain:surface_dem", {"SURFACE": surface, "SURFACE_CRS": "EPSG:32632", "OUT": out})
    return {
        "landxml": stations(study, landxml, ROAD_CRS=crs),
        "dxf": stations(study, drawing, ROAD_CRS=crs, ALIGNMENT="CL"),
        "dxf layer": stations(study, layer, ALIGNMENT="CL"),
        "tiles": stations(study | {"dem": tiles}, landxml, ROAD_CRS=crs),
        "filters": [run.parameterDefinition(name).createFileFilter() for name in ("ROAD", "DEM")],
    }


def surveys(contours, spots, cloud, grid, out):
    """A loaded layer with a filter and a layer in memory; a file that is not loaded; one that is, as a raster."""
    lines = q.QgsVectorLayer(contours)
    lines.setSubsetString("ELEV < 900")
    points = q.QgsVectorLayer(spots).materialize(q.QgsFeatureRequest())
    given = {"SURFACE": lines, "SPOT_HEIGHTS": points, "CELL_M": "2"}
    first = processing.run("crossdrain:surface_dem", {**given, "OUT": f"{out}/contours.tif"})
    second = processing.run("crossdrain:surface_dem", {"SURFACE": cloud, "CELL_M": "10", "OUT": f"{out}/cloud.tif"})
    shown = q.QgsProject.instance().addMapLayer(q.QgsRasterLayer(grid))
    given = {"SURFACE": shown.source(), "SURFACE_CRS": "EPSG:32632", "OUT": f"{out}/grid.tif"}
    context = q.QgsProcessingContext()
    context.setProject(q.QgsProject.instance())
    third = processing.run("crossdrain:surface_dem", given, context=context)
    layers = [q.QgsRasterLayer(result["OUT"]) for result in (first, second, third)]
    return [layer.dataProvider().bandStatistics(1).maximumValue for layer in layers]


def open_data(road, addresses, out, proxy):
    for name, value in proxy.items():
        q.QgsSettings().setValue(f"proxy/{name}", value)
    q.QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
    processing.runAndLoadResults("crossdrain:get_data", {"ROAD": road, "ADDRESSES": addresses, "OUT": out})
    return sorted(layer.name() for layer in q.QgsProject.instance().mapLayers().values())
