"""The ground returns of a LAS or LAZ file, read some at a time."""

import logging
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from pyproj.exceptions import CRSError

from ...catalog.parameters import Source
from ...errors import InputError
from ..height_units import upward_unit
from ..problems import unreadable
from .part import Part, Reading

ENDINGS = (".las", ".laz")
BYTES_AT_ONCE = 30_000_000
MOST_RECORDS, MOST_RECORD_BYTES = 10_000, 200_000_000  # that describe the cloud, beside its points
MOST_CHUNKS, MOST_CHUNK_POINTS = 10_000_000, 10_000_000
# ASPRS's classes: ground, and model key points or road surface, which are taken out of the ground.
GROUND_CLASSES, GROUND_CLASSES_FROM_FORMAT_6 = (2, 8), (2, 11)
VERTICAL_CRS_KEY, VERTICAL_UNIT_KEY = 4096, 4099  # of GeoTIFF
UNIT_CODES = {9001: "m", 9002: "ft", 9003: "us-ft"}


def read_cloud(source: Source, reading: Reading) -> Part:
    with _opened(source) as reader:
        declared, stated = _declared_crs(reader.header), _key_unit(reader.header)
    crs, unit = reading.placing(source, declared, stated)
    return Part(
        source, crs, points=lambda: (points * unit.factors for points in _ground_returns(source, reading)), unit=unit
    )


@contextmanager
def _opened(source: Source) -> Iterator[Any]:
    """A failure to read, at any point in the block, names the file."""
    import laspy  # seldom needed

    logging.getLogger("laspy").setLevel(logging.CRITICAL)
    try:
        with Path(source.path).open("rb") as file:
            _check_records(file)
            file.seek(0)
            with laspy.open(file, closefd=False) as reader:
                if reader.header.are_points_compressed and reader.header.point_count:
                    _check_chunks(file, reader.header)
                yield reader
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a panic in the decompressor is no Exception
        raise unreadable(source, "LAS or LAZ point cloud", error) from None


def _check_records(file: BinaryIO) -> None:
    """The library reserves memory for whatever sizes the header states."""
    header = file.read(247)
    if not header.startswith(b"LASF"):
        raise ValueError("it does not start as one")
    size, count = struct.unpack_from("<II", header, 96)
    if header[25] >= 4:
        start, extended = struct.unpack_from("<QI", header, 235)
        count += extended
        for _ in range(min(extended, MOST_RECORDS)):
            file.seek(start + 20)
            (length,) = struct.unpack("<Q", file.read(8))
            start += 60 + length
            size += length
    if count > MOST_RECORDS or size > MOST_RECORD_BYTES:
        raise ValueError("its header is too large")


def _check_chunks(file: BinaryIO, header: Any) -> None:
    """The decompressor ends the whole process if it cannot reserve the memory that a damaged file asks for."""
    import lazrs

    start, end = file.tell(), file.seek(0, 2)
    file.seek(start)
    (table,) = struct.unpack("<q", file.read(8))
    if table == -1:  # written as a stream, with the table's place at the end
        file.seek(end - 8)
        (table,) = struct.unpack("<q", file.read(8))
    if not start < table <= end - 8:
        raise ValueError("its end is missing")
    file.seek(table + 4)
    (count,) = struct.unpack("<I", file.read(4))
    layout = lazrs.LazVlr(header.vlrs.get("LasZipVlr")[0].record_data)
    if count > min(MOST_CHUNKS, end) or layout.item_size() != header.point_format.size:
        raise ValueError("its compression does not fit its header")
    file.seek(start)
    chunks = lazrs.read_chunk_table(file, layout)
    if sum(size for _, size in chunks) > end or any(points > MOST_CHUNK_POINTS for points, _ in chunks):
        raise ValueError("its chunks are too large")
    if header.point_format.id >= 6:
        _check_layers(file, start + 8, chunks, header.point_format)
    file.seek(start)


def _check_layers(file: BinaryIO, start: int, chunks: list[tuple[int, int]], point_format: Any) -> None:
    """From format 6 on, a chunk holds its first point, its count of points, and then the size of each layer."""
    layers = {6: 9, 7: 10, 8: 11, 9: 10, 10: 12}[point_format.id] + point_format.num_extra_bytes
    for _, size in chunks:
        file.seek(start + point_format.size + 4)
        if size and sum(struct.unpack(f"<{layers}I", file.read(4 * layers))) > size:
            raise ValueError("a chunk is larger than its place")
        start += size


def _declared_crs(header: Any) -> list[str]:
    try:
        crs = header.parse_crs()
    except CRSError:
        return ["not understood"]
    # Keys that spell out a projection of their own are read as its latitude and longitude.
    if crs is not None and crs.is_geographic and np.abs([*header.mins[:2], *header.maxs[:2]]).max() > 360:
        return ["not understood"]
    return [] if crs is None else [crs.to_wkt()]


def _key_unit(header: Any) -> str | None:
    """The unit of heights in the GeoTIFF keys, which files before version 1.4 have in place of WKT."""
    keys = {key.id: key.value_offset for record in header.vlrs.get("GeoKeyDirectoryVlr") for key in record.geo_keys}
    return UNIT_CODES.get(keys.get(VERTICAL_UNIT_KEY, 0)) or upward_unit(f"EPSG:{keys.get(VERTICAL_CRS_KEY)}")


def _ground_returns(source: Source, reading: Reading) -> Iterator[np.ndarray]:
    count = ground_count = 0
    with _opened(source) as reader:
        header = reader.header
        classes = GROUND_CLASSES if header.point_format.id < 6 else GROUND_CLASSES_FROM_FORMAT_6
        for chunk in reader.chunk_iterator(BYTES_AT_ONCE // header.point_format.size):
            is_ground = np.isin(np.asarray(chunk.classification), classes) & (np.asarray(chunk.withheld) == 0)
            with np.errstate(all="ignore"):
                points = np.column_stack([chunk.X, chunk.Y, chunk.Z])[is_ground] * header.scales + header.offsets
                _check_within(points, header, source)
            count += len(chunk)
            ground_count += len(points)
            yield points
    if count < header.point_count:
        raise InputError(
            f"{source}: is cut off after {count:,} of its {header.point_count:,} points. Copy or download it again."
        )
    if count and not ground_count:
        reading.feedback.warn(
            f"{source}: none of its {count:,} points is classed as ground, so none was used. Classify the ground "
            "first, as with PDAL's filter smrf. If it holds only bare earth, export it as XYZ."
        )
    else:
        reading.feedback.note(f"{source}: {ground_count:,} of its {count:,} points are ground.")


def _check_within(points: np.ndarray, header: Any, source: Source) -> None:
    """The format has no checksum, so only the header's extent shows that points were damaged."""
    slack = np.maximum(0.01 * (header.maxs - header.mins), 2 * np.abs(header.scales))
    if not (np.isfinite(slack).all() and ((points >= header.mins - slack) & (points <= header.maxs + slack)).all()):
        raise InputError(
            f"{source}: has points beyond the extent that its header states, so one of the two is damaged. Copy it "
            "again, or rewrite its header with pdal translate."
        )
