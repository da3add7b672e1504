"""Matching a written Japanese address to the one district that it names."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence

_SPELLINGS = str.maketrans(
    "ヶヵがガけ之の澤龍嶋邊邉濱惠櫻國﨑嵜髙舘藪檜曾鶯瀧條",
    "ケケケケケノノ沢竜島辺辺浜恵桜国崎崎高館薮桧曽鴬滝条",
)
_KANJI_DIGITS = str.maketrans("〇一二三四五六七八九", "0123456789")
_KANJI_NUMBER = re.compile(r"[〇一二三四五六七八九十]+(?=丁|条|番|線|号)")
_POSTCODE = re.compile(r"^(?:日本[、,]?)?〒?\d{3}-?\d{4}")
_DASH_AFTER_DIGIT = re.compile(r"(?<=\d)(?:[‐‑‒–—―−ーノ]|\s+)(?=\d)")
_NOTE_IN_BRACKETS = re.compile(r"\(.*\)$")
_AREA_PART = re.compile(r"北海道|東京都|京都府|大阪府|^.{2,3}県|.+?郡(?!山市$)(?=.+[町村]$)|.+市(?=.+区$)|.+")
_PREFECTURE = re.compile(r"北海道|東京都|京都府|大阪府|.{2,3}県")
_COUNTY = re.compile(r".{1,4}郡")
_LEADING_NUMBER = re.compile(r"(\d+)(-\d+)?(-\d+)?(.*)", re.DOTALL)
_SEVERAL_BLOCKS = re.compile(r"[\d一二三四五六七八九](丁目)?([・、,~〜かやと/]|又は|または)\d+丁")
_SUBDIVISION = "字"


def normalise(text: str) -> str:
    """One spelling for the many ways of writing a place. 字 stays, because it marks where a name ends."""
    text = unicodedata.normalize("NFKC", text).translate(_SPELLINGS)
    text = _POSTCODE.sub("", "".join(_DASH_AFTER_DIGIT.sub("-", text).split()))
    text = _KANJI_NUMBER.sub(lambda match: _arabic(match[0]), text)
    return text.replace("大字", _SUBDIVISION)


def search_key(text: str) -> str:
    return normalise(text).replace(_SUBDIVISION, "").casefold()


def _arabic(kanji: str) -> str:
    tens, ten, units = kanji.translate(_KANJI_DIGITS).partition("十")
    return f"{tens or 1}{units or 0}" if ten else tens


class AddressMatcher:
    """Reads an address from its first character, so that a namesake in another town never matches."""

    def __init__(self, areas_and_names: Sequence[tuple[str, str]]) -> None:
        self._towns: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for position, (area, name) in enumerate(areas_and_names):
            key = search_key(name)
            as_block = re.sub(r"(?<=\D)\d{1,2}$", r"\g<0>丁目", key)
            for spelling in {key, as_block, _NOTE_IN_BRACKETS.sub("", key)} - {""}:
                self._towns[area][spelling].append(position)
        self._area_parts = {
            area: [part for word in area.split() for part in _AREA_PART.findall(normalise(word))]
            for area in self._towns
        }
        self._towns_with_blocks = {
            (area, match[1])
            for area, towns in self._towns.items()
            for name in towns
            if (match := re.fullmatch(r"(.+?)\d+丁目?", name))
        }

    def candidates(self, address: str) -> list[int]:
        """Positions of the districts that the address can mean. Exactly one is a match."""
        text = normalise(address)
        if _SEVERAL_BLOCKS.search(text):
            return []
        found: set[int] = set()
        for area, parts in self._area_parts.items():
            for rest in set(_after_area(text, parts)):
                found.update(self._in_area(area, rest))
        return sorted(found)

    def _in_area(self, area: str, text: str) -> list[int]:
        towns = self._towns[area]
        longer: list[int] = []
        for end in range(len(text), 0, -1):
            name, rest = text[:end].replace(_SUBDIVISION, "").casefold(), text[end:]
            if name[-1:].isdigit() and rest:
                continue
            whole_town = towns.get(name, [])
            if whole_town and (not rest or name.endswith("丁目") or rest[0] == _SUBDIVISION):
                # 字東山の上団地 may or may not be in the district 字東山ノ上.
                return whole_town + longer
            number = _LEADING_NUMBER.fullmatch(rest)
            has_blocks = (area, name) in self._towns_with_blocks
            longer += [] if number else whole_town
            if not number or not (whole_town or has_blocks):
                continue
            first, _, third, tail = number.groups()
            # 3条 and 2F are not a block or a lot.
            if tail and not number[2] and not re.match(r"丁|番(?![町丁])|号", tail):
                return []
            if not has_blocks or (tail.startswith("番") and not number[2]):
                return whole_town
            block = towns.get(f"{name}{first}丁目") or towns.get(f"{name}{first}丁", [])
            if tail.startswith("丁") or (third and block):
                return block
            # In a town with both blocks and plain lots, "2-5" is block 2 or lot 2: both stay candidates.
            return block + whole_town
        return []


def _after_area(text: str, parts: list[str]) -> Iterator[str]:
    """The text after each way of writing the area: in full, with parts left out, or not at all."""
    starts = [text]
    if parts and not _PREFECTURE.fullmatch(parts[0]) and (prefecture := _PREFECTURE.match(text)):
        rest = text[prefecture.end() :]
        if any(part in rest for part in parts):
            starts.append(rest)
    has_county = any(part.endswith("郡") for part in parts)
    for part in parts:
        for start in list(starts):
            if not has_county and part.endswith(("町", "村")) and not start.startswith(part):
                county = _COUNTY.match(start)
                start = start[county.end() :] if county else start
            if start.startswith(part):
                starts.append(start[len(part) :])
    yield from starts
