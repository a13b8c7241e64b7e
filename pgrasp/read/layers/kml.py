"""KML, as a GIS or Google Earth saves it."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement

from pgrasp.geometry import earth
from pgrasp.read.layers import markup
from pgrasp.read.layers.layer import Layer, table_of_records
from pgrasp.read.layers.markup import local
from pgrasp.read.source import Source
from pgrasp.read.tables.table import as_column

_SHAPES = ("Point", "LineString", "LinearRing", "Polygon", "MultiGeometry")
_PARTS = (*_SHAPES, "outerBoundaryIs", "innerBoundaryIs", "coordinates")


def read(source: Source) -> Layer:
    with source.damaged_as("KML"):
        root = markup.parse(source)
        if root.find(".//{*}NetworkLink") is not None:
            raise source.error(
                "has a network link, which pgrasp does not follow; save the linked places instead"
            )
        marks = _placemarks(source, root)
        table = table_of_records(source, [_fields(mark) for mark in marks])
        if all(names := [mark.findtext("{*}name") for mark in marks]):
            table.add_feature_ids(as_column(names))
        document = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
        folder = SubElement(document, "Document")
        for row, mark in enumerate(marks):
            shapes = [child for child in mark if local(child.tag) in _SHAPES]
            if len(shapes) != 1:
                raise table.error(
                    row, "geometry", f"expected one shape, but there are {len(shapes)}"
                )
            SubElement(folder, "Placemark").append(_plain(shapes[0]))
        return Layer(table, markup.with_shapes(table, ".kml", document).shapes, earth.LONLAT)


def _placemarks(source: Source, root: Element) -> list[Element]:
    """Folders alike in fields and kind of shape are parts of one map, and others are layers."""
    folders: dict[str, list[Element]] = {}
    for name, mark in _in_folders(root, ""):
        folders.setdefault(name, []).append(mark)
    kinds = {
        (frozenset(_fields(marks[0])), marks[0].find(".//{*}Polygon") is None)
        for marks in folders.values()
    }
    if source.part is None and len(kinds) == 1 < len(folders):
        source.note(f"read its {len(folders):,} folders as one map")
        return [mark for marks in folders.values() for mark in marks]
    return folders[source.choose(list(folders), "folders of places")]


def _in_folders(parent: Element, name: str) -> Iterator[tuple[str, Element]]:
    for child in parent:
        if local(child.tag) == "Placemark":
            yield name, child
        elif local(child.tag) in ("Folder", "Document"):
            yield from _in_folders(child, (child.findtext("{*}name") or name).strip())


def _fields(mark: Element) -> dict[str, str | None]:
    fields = {
        name: text for name in ("name", "description") if (text := mark.findtext(f"{{*}}{name}"))
    }
    simple = {one.get("name", ""): one.text for one in mark.iterfind(".//{*}SimpleData")}
    loose = {one.get("name", ""): one.findtext("{*}value") for one in mark.iterfind(".//{*}Data")}
    return fields | simple | loose


def _plain(shape: Element) -> Element:
    copy = Element(local(shape.tag))
    if copy.tag == "coordinates":
        copy.text = shape.text
        # GDAL would read a faulty number as 0, or end the ring there.
        for position in (shape.text or "").replace(", ", ",").split():
            if len([float(number) for number in position.rstrip(",").split(",")]) not in (2, 3):
                raise ValueError(f"{position[:40]!r} is no position")
    copy.extend(_plain(child) for child in shape if local(child.tag) in _PARTS)
    return copy
