"""CrossDrain beside its peers and against itself: bench.py PEERS_PYTHON [PART ...]. The parts are those of `PARTS`."""

import os
import shutil
import sqlite3
import sys
import tempfile
from contextlib import closing
from functools import cached_property
from pathlib import Path

import numpy as np
import pyogrio
from terrains import EXTENT_M, IDF, Corridor, enlarged, write_dem, write_mosaic, write_road
from timing import Process, Resident, timed

HERE = Path(__file__).resolve().parent
SAMPLE = HERE.parent / "sample_gis"
SIDE, CORRIDOR_KM = 4000, 200
ROAD_KM = [(4, 12), (13, 15), (19, 21), (28, 29)]  # 30 km
ZIGZAG_KM = [(east, 1 + 1.5 * row) for row in range(20) for east in ((1, 31), (31, 1))[row % 2]]
CROSSDRAIN = (sys.executable, "-m", "crossdrain")
HEADING = "\n| Process | Streams + relief | Seconds | Processor s | Peak MB | Ratio |\n|---|---|---|---|---|---|\n"


class Bench:
    def __init__(self, folder: Path, peers_python: str) -> None:
        self.folder, self.peers_python, self.out = folder, peers_python, folder / "out"
        self.road = write_road(folder / "road.gpkg", ROAD_KM)

    @cached_property
    def dems(self) -> dict[str, Path]:
        noise_m = {"smooth": 0.0, "rough": 0.6}
        return {
            key: write_dem(self.folder / f"{key}.tif", enlarged(SIDE, noise_m[key]), EXTENT_M / SIDE) for key in noise_m
        }

    def fresh(self, tool: str, *flags: object, runs: int = 1) -> Process:
        """Each time into an empty folder, so that nothing is reused."""
        command = (*CROSSDRAIN, tool, "--idf", IDF, "--out", self.out, "--quiet", *flags)
        return timed(*command, runs=runs, before=lambda: shutil.rmtree(self.out, ignore_errors=True))

    def study(self, dem: Path, road: Path, *flags: object, runs: int = 1) -> Process:
        return self.fresh("run", "--dem", dem, "--road", road, "--cn", 75, *flags, runs=runs)

    def crossings(self) -> str:
        table = pyogrio.read_dataframe(self.out / "crossdrain.gpkg", layer="crossings", columns=["origin", "flags"])
        streams, cut_off = (
            (table["origin"] == "stream").sum(),
            table["flags"].str.contains("incomplete_catchment").sum(),
        )
        return f"{streams:,} + {len(table) - streams:,}, {cut_off} incomplete"

    def routing_s(self, heights: np.ndarray, cells: int) -> float:
        """What routing so many cells of such ground would take in memory."""
        sample = write_dem(self.folder / "sample.tif", heights, 1)
        process = timed(sys.executable, HERE / "peers.py", "crossdrain", sample, self.folder / "areas.npy", 3)
        return float(process.printed) * cells / heights.size


def row(label: str, process: Process, crossings: str = "", ratio: str = "") -> None:
    figures = f"{process.seconds:.1f} | {process.processor_s:.1f} | {process.peak_mb:,.0f}"
    print(f"| {label} | {crossings} | {figures} | {ratio} |", flush=True)


def agreement(ours: np.ndarray, theirs: np.ndarray) -> float:
    """Of our stream cells, with 5,000 or more upstream, the share with an area within 5 % at most 3 cells away."""
    rows, columns = np.nonzero(ours[3:-3, 3:-3] >= 5000)
    wanted = ours[rows + 3, columns + 3]
    near = (
        np.abs(theirs[rows + down, columns + across] / wanted - 1) < 0.05 for down in range(7) for across in range(7)
    )
    return float(np.any(list(near), axis=0).mean())


def routing(bench: Bench) -> None:
    folder, dems, peers_python = bench.folder, bench.dems, bench.peers_python
    print("| Terrain | Program | Routing s | Times CrossDrain's | Peak MB | Agreement |\n|---|---|---|---|---|---|")
    for terrain, dem in dems.items():
        ours = None
        for name in ("crossdrain", "whitebox", "topotoolbox", "richdem", "pyflwdir"):
            python, areas = sys.executable if name == "crossdrain" else peers_python, folder / f"{name}.npy"
            process = timed(python, HERE / "peers.py", name, dem, areas, 2 if name in ("richdem", "pyflwdir") else 3)
            seconds = float(process.printed)
            ours = ours or seconds
            same = agreement(np.load(folder / "crossdrain.npy"), np.load(areas))
            print(f"| {terrain} | {name} | {seconds:.2f} | {seconds / ours:.1f} | {process.peak_mb:.0f} | {same:.0%} |")


def whole_run(bench: Bench) -> None:
    for terrain, dem in bench.dems.items():
        peer = timed(bench.peers_python, HERE / "peers.py", "richdem", dem, "-", 0, runs=2)
        row(f"richdem's fill and accumulation, {terrain}", peer)
        process = bench.study(dem, bench.road, runs=2)
        row(f"`run`, {terrain}", process, bench.crossings(), f"{process.seconds / peer.seconds:.2f} of richdem")
    maps = ("--landcover", SAMPLE / "landcover.tif", "--cn-table", "worldcover", "--soils", SAMPLE / "soils.gpkg")
    process = bench.fresh("run", "--dem", SAMPLE / "dem.tif", "--road", SAMPLE / "road.gpkg", *maps, runs=2)
    row("The sample study", process, bench.crossings())


def update(bench: Bench) -> None:
    whole = bench.study(bench.dems["rough"], bench.road, runs=2)
    row("`run`, rough", whole, bench.crossings())
    numbers = iter(range(80, 100))

    def type_a_curve_number() -> None:
        with closing(sqlite3.connect(bench.out / "crossdrain.gpkg")) as database, database:
            for name in ("ST_IsEmpty", "ST_MinX", "ST_MaxX", "ST_MinY", "ST_MaxY"):  # of triggers that will not fire
                database.create_function(name, 1, lambda _: None)
            database.execute("UPDATE crossings SET cn = ? WHERE crossing_id = 1", (next(numbers),))

    command = (*CROSSDRAIN, "update", "--study", bench.out, "--no-report", "--quiet")
    typed = timed(*command, runs=2, before=type_a_curve_number)
    row("`update --no-report` after one typed CN", typed, ratio=f"{typed.seconds / whole.seconds:.2f} of `run`")
    kept = timed(*command, "--min-area-ha", 6)
    row("The same with another `--min-area-ha`", kept, ratio=f"{kept.seconds / whole.seconds:.2f} of `run`")
    shutil.rmtree(bench.out / ".routing")
    lost = timed(*command, "--min-area-ha", 6.1)
    row("The same, with the kept routing deleted", lost, ratio=f"{lost.seconds / whole.seconds:.2f} of `run`")


def panel(bench: Bench) -> None:
    """What the panel asks of its engine. QGIS's own redrawing is not counted."""
    whole = bench.study(bench.dems["rough"], bench.road, runs=2)
    row("`run`, rough", whole, bench.crossings())
    places = pyogrio.read_dataframe(bench.out / "crossdrain.gpkg", layer="crossings").query("origin == 'stream'")
    with closing(Resident(bench.out)) as engine:
        engine.seconds("Review")
        waits = {"The first click, which reads the ground": [engine.seconds("ReadGround")]}
        waits["A clicked catchment"] = [engine.seconds("Probe", x=at.x, y=at.y) for at in places.geometry]
        changes = [{"decide": [int(places["crossing_id"].iloc[0]), "cn", str(cn)]} for cn in range(80, 86)]
        first, *later = (engine.seconds("Revise", change=change) + engine.seconds("Review") for change in changes)
        waits |= {"The first changed CN": [first], "A later one": later}
    for label, seconds in waits.items():
        usual, most = np.median(seconds), f"; at most {max(seconds) / whole.seconds:.2f}" * (len(seconds) > 1)
        print(f"| {label} | | {usual:.2f} | | | {usual / whole.seconds:.2f} of `run`{most} |", flush=True)


def many_crossings(bench: Bench) -> None:
    few = bench.study(bench.dems["rough"], bench.road, "--no-report", "--min-area-ha", 4.5, runs=2)
    row("`run --no-report`, rough", few, bench.crossings())
    road = write_road(bench.folder / "zigzag.gpkg", ZIGZAG_KM)
    many = bench.study(bench.dems["rough"], road, "--no-report", "--min-area-ha", 1.55)
    row("The same on 630 km of road", many, bench.crossings(), f"{many.seconds / few.seconds:.1f} of the above")


def batch(bench: Bench) -> None:
    """Eight roads on one DEM."""
    roads = [write_road(bench.folder / f"{at}.gpkg", [(x, y - at) for x, y in ROAD_KM]) for at in range(8)]
    table = bench.folder / "studies.csv"
    table.write_text("study,road\n" + "".join(f"road {road.stem},{road}\n" for road in roads))
    flags = ("--studies", table, "--dem", bench.dems["rough"], "--cn", 75, "--workers")
    one, two = (bench.fresh("batch", *flags, workers) for workers in (1, 2))
    row("A batch of eight studies, one worker", one)
    row("The same on two workers", two, ratio=f"{two.seconds / one.seconds:.2f} of the above")


def large(bench: Bench) -> None:
    side = round(SIDE * 10**0.5)
    dem = write_dem(bench.folder / "large.tif", enlarged(side, 0.6 / 10**0.5), EXTENT_M / side)
    whole = bench.study(dem, bench.road, "--memory-gb", 10)
    row("160 million cells, held whole", whole, bench.crossings(), f"{whole.peak_mb * 1e6 / side**2:.0f} bytes a cell")
    tiled = bench.study(dem, bench.road)
    row("The same in tiles", tiled, bench.crossings(), f"{tiled.seconds / whole.seconds:.1f} of the above")
    dem.unlink()


def corridor(bench: Bench) -> None:
    ground = Corridor(CORRIDOR_KM)
    tiles, road, cells = ground.write(bench.folder)
    routing_s = bench.routing_s(ground.heights(0, 1500, 6000, 2700), cells)
    process = bench.study(tiles, road)
    label = f"A corridor of {CORRIDOR_KM} km, {cells / 1e6:,.0f} million cells"
    row(label, process, bench.crossings(), f"{process.seconds / routing_s:.1f} of its routing, {routing_s:.0f} s")
    shutil.rmtree(tiles)


def mosaic(bench: Bench) -> None:
    dem, heights = write_mosaic(bench.folder, SIDE)
    routing_s = bench.routing_s(heights, 64 * heights.size)
    process = bench.study(dem, write_road(bench.folder / "diagonal.gpkg", [(1, 2), (31, 30)]))
    label = f"41 km on a mosaic of {64 * heights.size / 1e6:,.0f} million cells"
    row(label, process, bench.crossings(), f"{process.seconds / routing_s:.1f} of its routing, {routing_s:.0f} s")


PARTS = {
    "routing": routing,
    "run": whole_run,
    "update": update,
    "panel": panel,
    "crossings": many_crossings,
    "batch": batch,
    "large": large,
    "corridor": corridor,
    "mosaic": mosaic,
}


def main(peers_python: str, *parts: str) -> None:
    if unknown := set(parts) - PARTS.keys():
        raise SystemExit(f"There is no part {min(unknown)}. The parts are {', '.join(PARTS)}.")
    print(f"{SIDE:,} × {SIDE:,} cells, {os.cpu_count()} cores")
    with tempfile.TemporaryDirectory() as name:
        bench, heading = Bench(Path(name), peers_python), HEADING
        for memory_gb in (3, 0.005):  # so that no kernel is compiled on the clock
            bench.study(SAMPLE / "dem.tif", SAMPLE / "road.gpkg", "--memory-gb", memory_gb)
        for part in (each for each in PARTS if each in parts or not parts):
            if part != "routing":
                print(heading, end="")
                heading = ""
            PARTS[part](bench)


if __name__ == "__main__":
    main(*sys.argv[1:])
