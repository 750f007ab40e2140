"""An engineer who edits a study at random, and what must hold after each edit."""

import shutil
import sqlite3
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from shapely.ops import substring

import crossdrain
from study_folder import Folder

VALUES = {"cn": (55, 95), "tc_min": (6, 60), "q_design": (1, 9), "return_period": (10, 100)}


def with_coordinates(layer):
    """Points become numbers, which may differ in their last digits."""
    if "geometry" not in layer:
        return layer
    return pd.DataFrame(layer.drop(columns="geometry")).assign(x=layer.geometry.x % 1e4, y=layer.geometry.y % 1e4)


class Engineer:
    """`inputs` are those of `run`, with a road of one line. `dems` show the same ground."""

    def __init__(self, inputs, dems, work, seed):
        self.rng = np.random.default_rng(seed)
        self.work = work
        self.dems = dems
        self.inputs = inputs | {"no_report": True}
        self.folder = Folder(crossdrain.run(**self.inputs, out=work / "study").outputs["out"])
        self.first_road = gpd.read_file(inputs["road"]).to_crs(self.folder.read().crs)
        self.road = self.first_road
        self.reaching_km2 = self.folder.read("water_balance").area_km2.sum()
        self.decided = {}  # the values, by crossing and field
        self.known = {}  # each crossing's kind and catchment, as last seen
        self.placed = set()
        self.done = []
        self._check_streams()

    def work_through(self, rounds):
        edits = [getattr(self, name) for name in dir(self) if name.startswith("edit_")]
        for _ in range(rounds):
            for edit in self.rng.permutation(edits):
                self.done.append(edit.__name__)
                edit()
                self._check_decisions()
                self._check_streams()
                self._check_balance()
                self._check_fresh_run()

    def _any(self, rows=None):
        rows = self.folder.read() if rows is None else rows
        return rows.iloc[self.rng.integers(len(rows))]

    def _new_value(self):
        field = str(self.rng.choice(list(VALUES)))
        number = int(self._any().crossing_id)
        value = float(self.rng.choice(VALUES[field]) if field == "return_period" else self.rng.integers(*VALUES[field]))
        self.decided[number, field] = value
        return number, field, value

    def edit_decide(self):
        number, field, value = self._new_value()
        self.folder.decide(f"#{number}", field, value)

    def edit_table(self):
        for number, field, value in (self._new_value() for _ in range(3)):
            self.folder.type("crossings", number, **{field: value})
        self.folder.update()

    def edit_numbers(self):
        numbers = self.folder.read().crossing_id.tolist()
        entered = self.rng.permutation(numbers).tolist()
        with closing(sqlite3.connect(self.folder.file)) as database, database:
            for name in ("ST_IsEmpty", "ST_MinX", "ST_MaxX", "ST_MinY", "ST_MaxY"):  # no geometry changes
                database.create_function(name, 1, lambda _: None)
            database.executemany(
                "UPDATE crossings SET crossing_id = ? WHERE fid = ?", zip(entered, numbers, strict=True)
            )
        self.folder.update()
        self.decided |= {(old, "name"): str(new) for old, new in zip(numbers, entered, strict=True) if old != new}
        assert self.folder.read().crossing_id.tolist() == numbers

    def _on_road(self, along):
        point = self.road.geometry[0].interpolate(along)
        return f"{point.x} {point.y}"

    def edit_add(self):
        before = set(self.folder.read().crossing_id)
        place = self._on_road(self.rng.uniform(0.1, 0.9) * self.road.length[0])
        self.folder.decide(None, "added", place)
        (number,) = (
            key[0] for key, row in self.folder.decisions().items() if key[1] == "added" and key not in self.decided
        )
        assert number not in before | self.known.keys()
        self.decided[number, "added"] = None
        self.placed.add(number)

    def edit_move(self):
        crossing = self._any(self.folder.read().query("crossing_id not in @self.placed"))
        along = self.road.geometry[0].project(crossing.geometry) + self.rng.choice([-1, 1]) * self.rng.uniform(15, 100)
        self.folder.decide(f"#{crossing.crossing_id}", "moved", self._on_road(max(along, 1)))
        self.decided[crossing.crossing_id, "moved"] = None
        self.placed.add(crossing.crossing_id)

    def edit_remove(self):
        number = self._any(self.folder.read().query("crossing_id not in @self.placed")).crossing_id
        self.folder.write(self.folder.read().query("crossing_id != @number"))
        self.folder.update()
        self.decided[number, "removed"] = "yes"

    def _change_input(self, **changed):
        self.inputs |= changed
        self.folder.update(**changed)
        plain = crossdrain.run(**self.inputs, out=self.work / "plain")
        self.reaching_km2 = plain.read("water_balance").area_km2.sum()

    def edit_dem(self):
        self._change_input(dem=next(dem for dem in self.dems if dem != self.inputs["dem"]))

    def _change_road(self, line):
        self.road = self.first_road.set_geometry([line], crs=self.first_road.crs)
        self.road.to_file(path := self.work / f"road{len(self.done)}.gpkg")
        self._change_input(road=path)

    def edit_shift_road(self):
        self._change_road(self.first_road.translate(*self.rng.uniform(-40, 40, 2))[0])

    def edit_reverse_road(self):
        self._change_road(shapely.reverse(self.road.geometry[0]))

    def edit_shorten_road(self):
        self._change_road(substring(shapely.line_merge(self.road.geometry[0]), 0, 0.8, normalized=True))

    def _check_decisions(self):
        """None is lost, none is made up, and each is in force at a crossing that is there."""
        stored = self.folder.decisions()
        assert stored.keys() == self.decided.keys(), self.done
        crossings = self.folder.read().set_index("crossing_id")
        for (number, field), value in self.decided.items():
            if value is not None:
                assert type(value)(stored[number, field].value) == value, self.done
            if field == "removed":
                assert number not in crossings.index, self.done
            elif value is not None and number in crossings.index:
                assert crossings[field][number] == pytest.approx(value), self.done

    def _check_streams(self):
        """A number stays with its kind of crossing, and a stream's with the ground that it drains."""
        outlines = self.folder.read("catchments").set_index("crossing_id").geometry
        for crossing in self.folder.read().query("crossing_id not in @self.placed").itertuples():
            outline = outlines.get(crossing.crossing_id)
            origin, was = self.known.get(crossing.crossing_id, (crossing.origin, outline))
            assert origin == crossing.origin, self.done
            if origin == "stream":
                assert outline.intersection(was).area > 0.3 * min(outline.area, was.area), self.done
            self.known[crossing.crossing_id] = origin, outline

    def _check_balance(self):
        """Decisions lead the water elsewhere, but the ground that reaches the road is that of a plain run."""
        balance = self.folder.read("water_balance")
        assert set(balance.crossing_id.dropna()) == set(self.folder.read().crossing_id), self.done
        assert balance.area_km2.sum() == pytest.approx(self.reaching_km2, rel=0.01), self.done

    def _check_fresh_run(self):
        copy = Folder(self.work / "copy")
        shutil.rmtree(copy.path, ignore_errors=True)
        shutil.copytree(self.folder.path, copy.path, ignore=shutil.ignore_patterns(".routing", "earlier"))
        copy.update(merge_m=50.000001)  # an option of the first step, so nothing is reused
        for layer in ("crossings", "culverts", "water_balance"):
            ours, theirs = (with_coordinates(folder.read(layer)) for folder in (self.folder, copy))
            pd.testing.assert_frame_equal(
                ours[theirs.columns], theirs, check_dtype=False, obj=f"{layer} after {self.done}"
            )
