"""study.toml: a study's inputs, and the options that are not defaults."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import tomlkit

from ... import text
from ...catalog.checking import checked
from ...catalog.parameters import INPUT_KINDS, Parameter, Source
from ...catalog.study import StudyOptions
from ...errors import InputError
from ..addresses import SERVICE, URL, is_remote
from ..problems import one_line

FORMAT = 1
HEADING = "A CrossDrain study. Paths are relative to this folder. After an edit, run: crossdrain update --study FOLDER"
SOURCE_KEYS = ("path", "layer", "crs", "nodata", "label")


def read_text(path: Path) -> str:
    try:
        return text.decode(path.read_bytes())[0]
    except OSError as error:
        raise InputError(f"{path}: cannot be opened ({error.strerror}). Check your right to read it.") from None


def parse(content: str, path: Path) -> dict[str, Any]:
    """The checked value of each option that it holds."""
    try:
        document = tomllib.loads(content)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{path}: is not valid TOML ({one_line(error)}). Correct it; write text in quotes, and paths with /."
        ) from None
    if document.pop("format", FORMAT) != FORMAT:
        raise InputError(f"{path}: is from a later CrossDrain. Update CrossDrain.")
    parameters, values = StudyOptions.parameters(), {}
    for section, entries in document.items():
        is_section = section in ("inputs", "options") and isinstance(entries, dict)
        for key, value in entries.items() if is_section else [(section, entries)]:
            name = key.replace("-", "_")
            if name not in parameters or name in values:
                near = get_close_matches(name, parameters, 1, 0.7)
                remedy = "Keep one" if name in values else f"Write {near[0]} if that is meant" if near else "Remove it"
                raise InputError(f"{path}: {key} is {'there twice' if name in values else 'no option'}. {remedy}.")
            try:
                values[name] = _value(parameters[name], value, path.parent)
            except InputError as error:
                raise InputError(f"{path}: {error}") from None
    return values


def _value(parameter: Parameter, value: object, folder: Path) -> object:
    if isinstance(value, dict) and parameter.kind in INPUT_KINDS:
        nodata = value.get("nodata", [])
        texts = [each for key, each in value.items() if key != "nodata"]
        is_sound = all(isinstance(each, str) for each in texts) and isinstance(nodata, list)
        if not is_sound or "path" not in value or set(value) - set(SOURCE_KEYS):
            raise InputError(f"{parameter.name} must be a path, or a table with {', '.join(SOURCE_KEYS)}.")
        value = Source(value["path"], value.get("layer"), value.get("crs"), tuple(nodata), value.get("label"))
    elif isinstance(value, list) and parameter.name == "methods":
        value = ",".join(map(str, value))
    value = checked(parameter, value)
    if isinstance(value, Source) and not (value.path.startswith("/vsi") or is_remote(value.path)):
        return replace(value, path=os.path.normpath(folder.resolve() / value.path))
    return value


def _relative(path: str, folder: Path) -> str:
    if path.startswith("/vsi") or URL.search(path) or SERVICE.match(path) or not os.path.lexists(Path(path).parent):
        return path
    whole = Path(path).parent.resolve() / Path(path).name
    try:
        return Path(os.path.relpath(whole, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return whole.as_posix()


def _entry(value: object, folder: Path) -> object:
    if isinstance(value, tuple):
        return [_entry(each, folder) for each in value]
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if not isinstance(value, Source):
        return value
    source = replace(value, path=_relative(value.path, folder))
    if not (source.crs or source.nodata or source.label):
        return str(source) if "/" in source.path or "." in source.path else f"./{source}"
    table = tomlkit.inline_table()
    table.update({key: each for key in SOURCE_KEYS if (each := getattr(source, key))})
    return table


def dumps(values: Mapping[str, Any], folder: Path, earlier: str = "") -> str:
    """The comments and the order of the earlier text are kept."""
    document = tomlkit.parse(earlier or f"# {HEADING}\nformat = {FORMAT}\n\n[inputs]\n\n[options]\n")
    sections = [document.setdefault(name, tomlkit.table()) for name in ("inputs", "options")]
    for name, parameter in StudyOptions.parameters().items():
        value, keys = values.get(name), (name, name.replace("_", "-"))
        usual = sections[parameter.kind not in INPUT_KINDS], name
        table, key = next(((each, key) for each in (*sections, document) for key in keys if key in each), usual)
        if value is None or (value == parameter.default and key not in table):
            table.pop(key, None)
        elif table.get(key) != (entry := _entry(value, folder)):
            table[key] = entry
    return tomlkit.dumps(document)
