"""JMA's VXSE53 bulletin: a hypocentre, and each station's class with no position."""

import math
import re
from datetime import datetime
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from intensity._text import clean_text
from intensity.errors import InputError, Message, Problem
from intensity.formats._encoding import to_utf8
from intensity.formats._limits import check_size
from intensity.formats._stations.event import Event
from intensity.formats._times import JST
from intensity.formats.source import Source
from intensity.scale import CLASSES
from intensity.stations import Origin, Station

_COORDINATE = re.compile(r"([+-]\d\d?(?:\.\d+)?)([+-]\d{1,3}(?:\.\d+)?)([+-]\d{1,6})?/")
_NOT_RECEIVED = "未入電"
_LONGEST_NAME = 100
_LARGEST_MB = 20


def recognises(head: bytes) -> bool:
    return head.lstrip().startswith(b"<")


def read_bulletin(source: Source) -> Event:
    check_size(len(source.data), _LARGEST_MB)
    try:
        root = fromstring(to_utf8(source.data)[0].decode().lstrip())
    except (ParseError, DefusedXmlException) as error:
        raise InputError(Message("This is not valid XML: %(reason)s.", reason=error)) from None
    if _text(root, "Head/InfoType") == "取消" or _text(root, "Control/Status") not in ("通常", ""):
        raise InputError(Message("This bulletin is a drill, a test or a cancellation."))
    quake = root.find("{*}Body/{*}Earthquake")
    try:
        time = datetime.fromisoformat(_text(quake, "OriginTime") if quake is not None else "")
    except ValueError:
        time = None
    if quake is None or time is None or not 1900 < time.year < 2200:
        raise InputError(Message("This is not a JMA bulletin of hypocentre and intensities (VXSE53)."))
    # An unknown hypocentre is an empty element, and an unknown magnitude is NaN.
    place = _COORDINATE.fullmatch(_text(quake, "Hypocenter/Area/Coordinate"))
    magnitude = _text(quake, "Magnitude")
    return Event(
        time=time.replace(tzinfo=time.tzinfo or JST),
        region=_text(quake, "Hypocenter/Area/Name"),
        latitude=float(place[1]) if place else None,
        longitude=float(place[2]) if place else None,
        depth_km=math.fabs(int(place[3])) / 1000 if place and place[3] else None,
        magnitude=float(magnitude) if re.fullmatch(r"\d(\.\d)?", magnitude) else None,
        stations=[_station(element, source.name) for element in root.iterfind(".//{*}IntensityStation")],
    )


def _text(parent: Element, path: str) -> str:
    return clean_text(
        parent.findtext("/".join(f"{{*}}{name}" for name in path.split("/")), ""), _LONGEST_NAME
    )


def _station(element: Element, file: str) -> Station:
    name, reported = _text(element, "Name"), _text(element, "Int")
    if reported not in CLASSES and _NOT_RECEIVED not in reported:
        raise InputError(
            Problem(Message('"%(value)s" is not an intensity or a class.', value=reported), field=name)
        )
    # The letter keeps this apart from the catalogue, which gives the same digits to other stations.
    code = f"B{_text(element, 'Code') or name}"[:64]
    return Station(code, name, Origin.BULLETIN, file, reported_class=reported if reported in CLASSES else "")
