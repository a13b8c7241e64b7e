"""GML, as a GIS or a web feature service saves it. No schema is needed, and none is opened."""

import re
from typing import Any
from xml.etree.ElementTree import Element, SubElement

from pgrasp.geometry import earth
from pgrasp.model.errors import some
from pgrasp.read.layers import markup
from pgrasp.read.layers.layer import Layer, refuse_cut_off, table_of_records
from pgrasp.read.source import Source
from pgrasp.read.tables import xml
from pgrasp.read.tables.cells import as_column
from pgrasp.read.tables.table import Table
from pgrasp.read.tables.xml import local

_GML = "http://www.opengis.net/gml"
_MEMBERS = ("featureMember", "featureMembers", "member")
_SHAPE = re.compile(r"(Multi|Composite)?(Point|Polygon|Surface|Curve|LineString|Geometry)")
_SYSTEM = re.compile(
    r"(?:urn:[\w:.-]*|http://www\.opengis\.net/(?:def/crs|gml/srs)/[\w/.#]*|EPSG:\d+)", re.ASCII
)
_DEFINITION = re.compile(r"https?://[^?#]*?/((?:def/crs|gml/srs)/[\w/.#]*?)/?", re.ASCII)
# The German surveying offices' name for degrees, which GDAL does not know.
_OTHER_NAMES = {"urn:adv:crs:ETRS89_Lat-Lon": "urn:ogc:def:crs:EPSG::4258"}
_EAST_FIRST = "its own system is unknown, so the first coordinate is taken as east or longitude"
_ATTRIBUTES = ("srsDimension", "dimension", "decimal", "cs", "ts", "uom", "interpolation")


def read(source: Source) -> Layer:
    with source.damaged_as("GML"):
        root = xml.parse(source)
        kinds: dict[str, list[Element]] = {}
        for member in root:
            for feature in member if local(member.tag) in _MEMBERS else ():
                kinds.setdefault(local(feature.tag), []).append(feature)
            if local(member.tag) in _MEMBERS and _links(member) and not len(member):
                raise source.error("has a feature that is a link, which pgrasp does not follow")
        is_cut = root.get("next") or root.find("{*}truncatedResponse") is not None
        refuse_cut_off(source, sum(map(len, kinds.values())), root.attrib, bool(is_cut))
        features = kinds[source.choose(list(kinds), "kinds of feature")]
        table = table_of_records(source, [_fields(feature) for feature in features])
        ids = list(map(xml.attributes, features))
        if all(names := [one.get("id") or one.get("fid") for one in ids]):
            table.add_feature_ids(as_column(names))
        return _with_shapes(table, root, _geometries(table, features))


def _with_shapes(table: Table, root: Element, geometries: dict[int, Element]) -> Layer:
    envelope = root.find("{*}boundedBy/*")
    usual = {} if envelope is None else envelope.attrib
    systems = {part.get("srsName") for one in geometries.values() for part in one.iter()} - {None}
    if len(systems) > 1:
        raise table.source.error(f"mixes the systems {some(sorted(map(str, systems)))}; use one")
    system = _known_system(table.source, next(iter(systems), usual.get("srsName")))
    document = Element("FeatureCollection", {"xmlns:gml": _GML})
    for row, geometry in geometries.items():
        if any(map(_links, geometry.iter())):
            raise table.error(row, "geometry", "a part is a link, which pgrasp does not follow")
        for part in geometry.iter():  # GDAL would read a faulty number as 0
            try:
                if local(part.tag) in ("pos", "posList"):
                    list(map(float, (part.text or "").split()))
            except ValueError as error:
                raise table.error(row, "geometry", f"a coordinate is faulty ({error})") from None
        shape = markup.bare(geometry, "gml:", _ATTRIBUTES.__contains__)
        shape.attrib |= {"srsName": system} if system else {}
        if dimensions := usual.get("srsDimension"):
            shape.attrib.setdefault("srsDimension", dimensions)
        area = SubElement(SubElement(document, "gml:featureMember"), "area")
        SubElement(area, "shape").append(shape)
    layer = markup.with_shapes(
        table, list(geometries), ".gml", document, DOWNLOAD_SCHEMA="NO", WRITE_GFS="NO"
    )
    layer.crs = earth.LONLAT if system and system.endswith("CRS84") else layer.crs
    if system and not layer.crs:
        table.source.note(_EAST_FIRST)
    return layer


def _known_system(source: Source, name: str | None) -> str | None:
    """In a spelling that GDAL knows, since the spelling tells the order of the axes."""
    if not name:
        return None
    if address := _DEFINITION.fullmatch(name.strip()):
        name = f"http://www.opengis.net/{address[1]}"
    name = _OTHER_NAMES.get(name, name)
    name = name.upper() if name.lower().startswith("epsg:") else name
    if _SYSTEM.fullmatch(name):
        return name
    if not source.options.crs:
        raise source.error(f"its system {name[:80]!r} is unknown; name it with --crs")
    source.note(_EAST_FIRST)
    return None


def _geometries(table: Table, features: list[Element]) -> dict[int, Element]:
    found = [
        {local(field.tag): field[0] for field in feature.iter() if _holds_shape(field)}
        for feature in features
    ]
    names = list(dict.fromkeys(name for shapes in found for name in shapes))
    chosen = table.source.options.geometry_column or (names[0] if len(names) == 1 else None)
    if chosen is None or chosen not in names:
        cause = f"has the geometries {some(names)}; choose one, as in --geometry-column "
        raise table.source.error(cause + names[0] if names else "has no geometry")
    return {row: shapes[chosen] for row, shapes in enumerate(found) if chosen in shapes}


def _holds_shape(field: Element) -> bool:
    is_part = _GML in field.tag and not local(field.tag).endswith(("Property", "location"))
    if is_part or len(field) != 1:
        return False
    return _GML in field[0].tag and bool(_SHAPE.fullmatch(local(field[0].tag)))


def _fields(feature: Element) -> dict[str, Any]:
    return {
        local(field.tag): _fields(field) if len(field) else field.text
        for field in feature
        if not _holds_shape(field) and local(field.tag) != "boundedBy"
    }


def _links(element: Element) -> bool:
    return any(local(name) == "href" for name in element.attrib)
