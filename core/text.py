"""Text and numbers as people and spreadsheets write them."""

import codecs
import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

import pandas as pd

# Arabic separators and letter forms, the minus sign, and marks that cannot be seen.
_PLAIN = str.maketrans(
    {"٫": ".", "٬": " ", "،": ",", "−": "-", "ي": "ی", "ك": "ک"}
    | dict.fromkeys("\u200b\u200e\u200f\u202a\u202b\u202c\u2066\u2067\u2069\u061c\ufeff\x1a")
)
_BLANK = {"", "-", "--", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none"}
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+") for mark in ".,"}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_LETTER = rb"[\xc1-\xed\x81\x8d\x8e\x90\x98]"
_PERSIAN_WORD = re.compile(rb"%b{3}|(?<![A-Za-z\x80-\xff])%b{2}(?![A-Za-z\x80-\xff])" % (_LETTER, _LETTER))
_SLASHED = re.compile(r"\s*-?[۰-۹٠-٩]{1,15}/[۰-۹٠-٩]{1,15}\s*")


def decode(data: bytes) -> tuple[str, str | None]:
    """The text, and the code page if one had to be guessed."""
    for mark, encoding in ((codecs.BOM_UTF32_LE, "utf-32"), (b"\xff\xfe", "utf-16"), (b"\xfe\xff", "utf-16")):
        if data.startswith(mark):
            return data.decode(encoding, "replace"), None
    if data[:2000].count(0) > len(data[:2000]) / 5:
        little = data[1:2000:2].count(0) > data[:2000:2].count(0)
        return data.decode("utf-16-le" if little else "utf-16-be", "replace"), None
    try:
        return data.decode("utf-8-sig"), None
    except UnicodeDecodeError:
        patched = data.decode("utf-8-sig", "replace")
        if len(patched) - len(patched.encode("ascii", "ignore")) > 4 * patched.count("\ufffd"):  # a stray byte
            return patched, "UTF-8 with damage"
        # Persian words are whole runs of high bytes; Western ones have an accent here and there.
        encoding = "windows-1256" if _PERSIAN_WORD.search(data) else "windows-1252"
        return data.decode(encoding, "replace"), encoding


@lru_cache(maxsize=4096)
def _plain(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_PLAIN)
        text = "".join(str(unicodedata.decimal(letter, letter)) for letter in text)
    return " ".join(text.split())


def plain(value: object) -> str:
    """Trimmed text with Western digits. A whole number has no `.0`, and a missing value is empty."""
    if isinstance(value, str):
        return _plain(value)
    if value is None or pd.isna(value):
        return ""
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def key(heading: object) -> str:
    """`Duration (min)` and `duration_min` have one key."""
    return re.sub(r"[\W_]+", "", plain(heading).casefold())


def code(value: object) -> str:
    """A class code in the form in which codes are compared: 10, 10.0 and `010` are one, as are `op` and `OP`."""
    text = plain(value).removeprefix("'")
    whole = re.fullmatch(r"(-?\d+)([.,]0*)?", text)
    return str(int(whole[1])) if whole else text.upper()


def is_blank(value: object) -> bool:
    return plain(value).casefold() in _BLANK


def has_decimal_slash(value: object) -> bool:
    """Persian writes 12.5 as ۱۲/۵. In Western digits that would be a fraction or a date."""
    return isinstance(value, str) and not value.isascii() and bool(_SLASHED.fullmatch(value))


def _digits(value: str) -> str:
    text = re.sub(r'^="(.*)"$|^\'', r"\1", plain(value))  # how spreadsheets keep a number as text
    return re.sub(r"(?<=\d)[ '’](?=\d{3}(\D|$))", "", text)


def decimal_mark(cells: Iterable[object]) -> str | None:
    """The decimal mark that these cells show beyond doubt: `.`, `,`, `mixed`, or None."""
    seen = set()
    for text in {_digits(cell) for cell in cells if isinstance(cell, str)}:
        marks = re.fullmatch(r"[+-]?[\d.,]*([.,])\d+(?:[eE][+-]?\d+)?", text)
        if marks and not _GROUPED[marks[1]].fullmatch(text) and text.count(marks[1]) == 1:
            seen.add(marks[1])
    return "mixed" if len(seen) > 1 else next(iter(seen), None)


def number(value: object, mark: str | None = None) -> float:
    """NaN for a blank. Raises ValueError with the reason if it is no number, or could be two."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if is_blank(value):
        return math.nan
    if has_decimal_slash(value):
        return float(plain(value).replace("/", "."))
    text = _digits(str(value))
    last = max(".,", key=text.rfind)
    if _GROUPED[last].fullmatch(text):
        if text.count(last) > 1 or mark not in (last, None, "mixed"):
            text = text.replace(last, "")
        elif mark == "mixed" or (mark is None and last == ","):
            raise ValueError(f"could be {text.replace(last, '')} or {float(text.replace(',', '.')):g}")
    elif "." in text and "," in text:
        other = "," if last == "." else "."
        if _GROUPED[other].fullmatch(text.rpartition(last)[0]):
            text = text.replace(other, "")
    text = text.replace(",", ".")
    if not _NUMBER.fullmatch(text) or math.isinf(float(text)):
        raise ValueError("is not a number")
    return float(text)


def spreadsheet_safe(text: str) -> str:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    return f"'{text}" if text.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")) else text


def find_column(frame: pd.DataFrame, name: str) -> str | None:
    return _by_lower_case(tuple(frame.columns.tolist())).get(name.strip().lower())


@lru_cache(maxsize=16)
def _by_lower_case(columns: tuple[str, ...]) -> dict[str, str]:
    return {column.strip().lower(): column for column in reversed(columns)}


def capitalised(words: str) -> str:
    """Unlike `str.capitalize`, this leaves the other letters as they are."""
    return words[:1].upper() + words[1:]
