"""Remote addresses in a study's inputs. A study may come from someone else, so only known ones are followed."""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from html import unescape
from pathlib import Path

from ..catalog.parameters import Source
from ..errors import InputError
from .open_data.cache import usual_folder

URL = re.compile(r"(?i)\b(?:https?|ftps?|s3|gs|az)://|/vsi(?:curl|s3|gs|az|adls|oss|swift|webhdfs|hdfs)")
SHARE = re.compile(r"^(?:/vsi\w+/\{?)*([/\\]{2}[^/\\?.][^/\\]*[/\\][^/\\]+)")
SERVICE = re.compile(
    r"(?i)^(?:pg|postgresql|mysql|mssql|odbc|oci|wfs|wms|wmts|wcs|oapif|eedai?|daas|ngw|carto|mongodbv3):"
)
# In GDAL's own XML files, these elements name the data that the file stands for.
NAMING = re.compile(
    r"(?is)<(SourceFilename|SourceDataset|SrcDataSource|IndexDataset|ServerUrl|ServiceURL|GetCapabilitiesUrl|URL)\b"
    r"[^>]*>(?:\s*<!\[CDATA\[)?(.*?)(?:\]\]>\s*)?</\1"
)
GDAL_XML = re.compile(
    rb"(?i)<(VRTDataset|OGRVRTDataSource|GDAL_WMS|GDAL_WMTS|WCS_GDAL|OGRWFSDataSource|GDALTileIndexDataset)"
)
# With these settings GDAL fails before it connects, also for an address that `addresses_in` does not find.
OFFLINE = {
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "GDAL_HTTP_PROXY": "offline://none",
    "GDAL_HTTPS_PROXY": "offline://none",
    "no_proxy": "none.invalid",
}
_lifted: ContextVar[ExitStack | None] = ContextVar("lifted", default=None)


def is_remote(name: str) -> bool:
    return bool(URL.search(name) or SERVICE.match(name) or SHARE.match(name))


def addresses_in(name: str, near: Path | None = None, seen: set[str] | None = None) -> list[str]:
    """Lists the addresses that reading this input would call on. The network share that holds `near` is none."""
    seen = set() if seen is None else seen
    if share := _share_of(name):
        if near is None or share != _share_of(str(near.resolve())):
            return [share]
    elif is_remote(name):
        return [name]
    if (real := os.path.realpath(name)) in seen:
        return []
    seen.add(real)
    return [address for inner in _named_in(Path(name)) for address in addresses_in(inner, near, seen)]


def _share_of(name: str) -> str:
    match = SHARE.match(name)
    return match[1].replace("\\", "/").lower() if match else ""


def _named_in(path: Path) -> list[str]:
    try:
        if path.is_dir():
            return [str(file) for file in path.iterdir() if file.is_file()]
        if not path.is_file():
            return []
        with path.open("rb") as file:
            start = file.read(4096)
            content = (start + file.read()).decode(errors="replace") if GDAL_XML.search(start) else ""
    except (OSError, ValueError):
        return []
    names = [unescape(inner).strip() for _, inner in NAMING.findall(content)]
    return [name if is_remote(name) else str(path.parent / name) for name in names if name]


def _list_file() -> Path:
    return usual_folder().with_name("known_addresses.txt")


def _key(address: str) -> str:
    """An address may hold a password, so only its digest is kept."""
    return hashlib.sha256(address.encode(errors="replace")).hexdigest()


def _unknown(addresses: Sequence[str]) -> list[str]:
    known = set()
    with suppress(OSError):
        known = set(_list_file().read_text(encoding="ascii", errors="replace").split()) if addresses else set()
    return [address for address in addresses if _key(address) not in known]


def accept(sources: Iterable[Source]) -> None:
    """The user has given these inputs, or allowed them, so their addresses are followed from now on."""
    addresses = [address for source in sources for address in addresses_in(source.path)]
    if new := _unknown(addresses):
        with suppress(OSError):
            _list_file().parent.mkdir(parents=True, exist_ok=True)
            with _list_file().open("a", encoding="ascii") as file:
                file.writelines(f"{_key(address)}\n" for address in new)
    if addresses:
        go_online()


def require_known(source: Source, near: Path | None = None) -> None:
    """Refuses a stored input that names an address which this user has not given on this computer."""
    addresses = addresses_in(source.path, near)
    if unknown := _unknown(addresses):
        raise InputError(
            f"{source.path}: the study would read from {unknown[0]}, an address that you have not given on this "
            "computer. If you trust it, update the study once with --allow-remote. Otherwise give a local file in "
            "its place."
        )
    if addresses:
        go_online()


def go_online() -> None:
    if stack := _lifted.get():
        stack.close()


@contextmanager
def offline() -> Iterator[None]:
    """Keeps GDAL off the network, until an input has an address that may be followed."""

    def restore(name: str, value: str | None) -> None:
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value

    go_online()  # an outer block's settings must not be taken for the user's
    with ExitStack() as stack:
        for name, value in OFFLINE.items():
            stack.callback(restore, name, os.environ.get(name))
            os.environ[name] = value
        token = _lifted.set(stack)
        try:
            yield
        finally:
            _lifted.reset(token)
