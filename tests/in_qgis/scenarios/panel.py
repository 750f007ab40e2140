"""The panel on a real canvas, driven by the mouse and the keyboard."""

import os
import signal
import time
from pathlib import Path

from qgis import core as q
from qgis.gui import QgsMapCanvas
from qgis.PyQt import QtWidgets as w
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest

LEFT = Qt.MouseButton.LeftButton
OPEN = []  # as in QGIS, where the window outlives the plugin


class Bench:
    def __init__(self):
        from crossdrain.plugin.workbench.panel import Panel

        self.project, self.window, self.canvas = q.QgsProject.instance(), w.QMainWindow(), QgsMapCanvas()
        OPEN.append(self)
        self.window.setCentralWidget(self.canvas)
        self.panel = Panel(self.canvas, self.project, self.window)
        self.window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        self.window.resize(1300, 1000)
        self.window.show()
        self.window.activateWindow()
        self.session, self.page, self.boxes = self.panel.session, self.panel.crossings, self.panel.set_up.boxes
        self.details = self.page.details
        self.settle()

    def wait(self, condition):
        end = time.monotonic() + 300
        while not condition():
            assert time.monotonic() < end, self.panel.status.text.text()
            QTest.qWait(20)

    def settle(self):
        QTest.qWait(50)
        self.wait(lambda: self.session.link.is_idle)
        return self.panel.status.state

    def press(self, action):
        (button,) = (each for each in self.panel.findChildren(w.QToolButton) if each.defaultAction() is action)
        QTest.mouseClick(button, LEFT)

    def type(self, box, text):
        box.selectAll()
        QTest.keyClicks(box, text)
        QTest.keyClick(box, Qt.Key.Key_Return)
        return self.settle()

    def choose(self, row):
        listed = self.page.list
        QTest.mouseClick(listed.viewport(), LEFT, pos=listed.visualItemRect(listed.topLevelItem(row)).center())
        self.settle()

    def click_map(self, tool, *places):
        self.canvas.setExtent(q.QgsRectangle(0, -1500, 1210, 0))
        QTest.mouseClick(self.page.buttons[tool], LEFT)
        for x, y in places:
            pixel = self.canvas.getCoordinateTransform().transform(x, y)
            QTest.mouseClick(self.canvas.viewport(), LEFT, pos=QPoint(round(pixel.x()), round(pixel.y())))
        self.settle()

    def rows(self, *names):
        return [[each[name] for name in names] for each in self.session.layers.find("crossings").getFeatures()]

    @property
    def engine(self):
        return self.session.link.resident.child.process.pid


def pick(choices, text):
    choices.setCurrentIndex(choices.findText(text))
    choices.activated.emit(choices.currentIndex())


def a_days_work(folder, idf):
    """The folder holds dem.tif, land_use.tif with the codes 1 and 2, and streams.gpkg and road.gpkg."""
    from crossdrain.plugin.workbench.groups import ESSENTIAL, FURTHER, WAYS

    project, folder, found = q.QgsProject.instance(), Path(folder), {}
    for name in ("dem", "land_use"):
        project.addMapLayer(q.QgsRasterLayer(str(folder / f"{name}.tif"), name))
    for name in ("streams", "road"):
        project.addMapLayer(q.QgsVectorLayer(f"{folder / name}.gpkg", name))
    project.write(str(folder / "job.qgz"))
    bench = Bench()
    panel, boxes, set_up = bench.panel, bench.boxes, bench.panel.set_up
    placed = " ".join([*ESSENTIAL.values(), *FURTHER.values()]).split()
    found["all_placed"] = sorted(placed) == sorted([*boxes, *WAYS])
    found["guessed"] = [boxes[name].list.currentText() for name in ("dem", "road", "landcover", "soils")]
    found["fields"] = boxes["road_field"].names
    found["needed"] = panel.status.text.text()

    boxes["idf"].take_file(idf)
    pick(set_up.ways["soil"], "One group")
    pick(boxes["soil_group"].list, "B")
    found["shown"] = [boxes[name].isVisible() for name in ("soil_group", "soils", "landcover_field", "alignment")]
    QTest.mouseClick(set_up.fill_in["cn_table"], LEFT)
    bench.settle()
    (dialog,) = set_up.findChildren(w.QDialog)
    pick(dialog.table.cellWidget(0, 2), "woods, good")
    for column in range(3, 7):
        dialog.table.item(1, column).setText("85")
    dialog.accept()
    bench.settle()
    bench.press(panel.update_action)
    found["run"] = bench.settle(), bench.rows("cn", "q_design")
    layer, ids = bench.session.layers.find("crossings"), set(project.mapLayers())
    config = layer.attributeTableConfig()
    found["columns"] = [each.name for each in config.columns() if each.name and not each.hidden]
    layer.setRenderer(q.QgsNullSymbolRenderer())
    layer.setFieldAlias(layer.fields().indexOf("cn"), "Mine")

    bench.choose(0)
    found["lit_km2"] = bench.page.marks.lit[0].area() / 1e6
    found["zoomed"] = bench.canvas.extent().contains(bench.page.marks.lit[0].boundingBox())
    values = bench.details.values.rows
    found["refused"] = bench.type(values["cn"].box, "180"), panel.status.text.text()
    found["typed"] = bench.type(values["cn"].box, "88"), bench.rows("cn", "q_design")
    bench.type(values["cn"].note, "Zoned for housing")
    bench.details.tabs.setCurrentIndex(1)
    wanted = bench.details.shown.alternatives[1].size
    QTest.mouseClick(bench.details.use[0], LEFT)
    bench.settle()
    found["used"] = bench.rows("culvert") == [[wanted]]
    for action in (panel.undo, panel.redo):
        bench.press(action)
        bench.settle()
        found[action.text()] = bench.rows("culvert") == [[wanted]]

    first = bench.engine
    os.kill(first, signal.SIGKILL)
    bench.wait(lambda: bench.session.link.resident.child and bench.engine != first)
    bench.settle()
    bench.click_map("probe", (605, -700))
    found["probed"] = bench.details.shown.key_facts[0]
    bench.click_map("add", (400, -1195))
    bench.click_map("move", (450, -1205))
    found["moved"] = [list(each.at) for each in bench.session.overview.crossings]
    bench.click_map("remove", (450, -1200))
    found["removed"] = bench.session.overview.removed, bench.rows("crossing_id")

    bench.type(boxes["design_return_period"].line, "50")
    found["stale"] = panel.status.state
    bench.press(panel.update_action)
    bench.wait(lambda: panel.status.cancel.isVisible())
    QTest.mouseClick(panel.status.cancel, LEFT)
    bench.settle()
    found["cancelled"] = bench.rows("return_period"), panel.status.text.text()
    bench.press(panel.update_action)
    bench.settle()
    found["updated"] = panel.status.text.text(), bench.rows("return_period", "cn")
    found["kept"] = (
        ids <= set(project.mapLayers()),
        layer.renderer().type(),
        layer.attributeAlias(layer.fields().indexOf("cn")),
    )

    bench.choose(0)
    bench.type(boxes["road_width_m"].line, "12")  # and not yet updated
    project.write()
    last = bench.engine
    panel.close()
    bench.settle()
    found["engine_ended"] = not Path(f"/proc/{last}").exists()
    found["layers"] = len(project.mapLayers())
    return found


def reopened(project):
    assert q.QgsProject.instance().read(project)
    bench = Bench()
    bench.wait(lambda: bench.details.shown)
    cn = bench.details.values.rows["cn"]
    return {
        "folder": str(bench.session.folder),
        "state": bench.settle(),
        "set_up": [
            bench.boxes["dem"].list.currentText(),
            bench.boxes["design_return_period"].line.text(),
            bench.boxes["road_width_m"].line.text(),
        ],
        "decision": [cn.box.text(), cn.note.text()],
        "layers": len(bench.project.mapLayers()),
        "engine": bench.engine,
    }


def the_sample():
    from crossdrain.plugin.sample_project import load_sample

    load_sample(q.QgsProject.instance())
    bench = Bench()
    bench.press(bench.panel.update_action)
    bench.settle()
    return [flow for (flow,) in bench.rows("q_design")]
