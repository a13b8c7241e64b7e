"""KML, as a GIS or Google Earth saves it."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement, tostring

from pgrasp.geometry import earth
from pgrasp.model.wording import counted
from pgrasp.read.layers import descriptions, markup
from pgrasp.read.layers.descriptions import OF_ANY_PLACE
from pgrasp.read.layers.layer import Layer, table_of_records
from pgrasp.read.source import Source
from pgrasp.read.tables import xml
from pgrasp.read.tables.cells import as_column
from pgrasp.read.tables.spans import Budget
from pgrasp.read.tables.table import Table
from pgrasp.read.tables.xml import local

_SHAPES = ("Point", "LineString", "LinearRing", "Polygon", "MultiGeometry")
_PARTS = (*_SHAPES, "outerBoundaryIs", "innerBoundaryIs", "coordinates")
_Fields = dict[str, str | None]


def read(source: Source) -> Layer:
    with source.damaged_as("KML"):
        root, budget = xml.parse(source), Budget(source)
        if root.find(".//{*}NetworkLink") is not None:
            raise source.error(
                "has a network link, which pgrasp does not follow; save the linked places instead"
            )
        fields = {mark: _fields(mark, budget) for _, mark in _in_folders(root, "")}
        marks = _placemarks(source, root, fields)
        table = table_of_records(source, descriptions.with_lines([fields[one] for one in marks]))
        names = [mark.findtext("{*}name") for mark in marks]
        # Polygons with one name are one area's parts, but points with one name are several sites.
        if all(names) and (len(set(names)) == len(names) or any(map(_is_polygon, marks))):
            table.add_feature_ids(as_column(names))
        return Layer(table, _with_shapes(table, marks).shapes, earth.LONLAT)


def _with_shapes(table: Table, marks: list[Element]) -> Layer:
    document = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    folder, placed = SubElement(document, "Document"), []
    for row, mark in enumerate(marks):
        shapes = [child for child in mark if local(child.tag) in _SHAPES]
        positions = [
            position
            for shape in shapes
            for part in shape.iterfind(".//{*}coordinates")
            for position in (part.text or "").replace(", ", ",").split()
        ]
        if len(shapes) > 1:
            raise table.error(row, "geometry", f"expected one shape, but there are {len(shapes)}")
        faulty = next((one for one in positions if not _is_position(one)), None)
        if len(positions) > 1 and local(shapes[0].tag) == "Point":  # such as "9,25 50,5"
            faulty = " ".join(positions)
        if faulty:
            place = (mark.findtext("{*}name") or "").strip()[:60]
            raise table.error(
                row,
                "geometry",
                f"the place {place!r} has the coordinates {faulty[:60]!r}; expected "
                "longitude,latitude with decimal points, as in 9.25,50.5",
            )
        if positions:
            SubElement(folder, "Placemark").append(_plain(shapes[0]))
            placed.append(row)
    return markup.with_shapes(table, placed, ".kml", document)


def _placemarks(source: Source, root: Element, fields: dict[Element, _Fields]) -> list[Element]:
    folders: dict[str, list[Element]] = {}
    for name, mark in _in_folders(root, ""):
        folders.setdefault(name, []).append(mark)
    if source.part is None and len(folders) > 1 and _are_alike(list(folders.values()), fields):
        source.note(f"read its {len(folders):,} folders as one map")
        return [mark for marks in folders.values() for mark in marks]
    marks = folders[source.choose(list(folders), "folders of places")]
    if others := len(fields) - len(marks):
        source.note(f"left out {counted(others, 'place')} in other folders")
    return marks


def _are_alike(folders: list[list[Element]], fields: dict[Element, _Fields]) -> bool:
    """Parts of one map share a kind of shape and most of their fields, and layers do not."""
    kinds = [set(map(_is_polygon, marks)) for marks in folders]
    names = [{name for mark in marks for name in fields[mark]} - OF_ANY_PLACE for marks in folders]
    common = set.intersection(*names)
    share_fields = bool(common) and 2 * len(common) > min(map(len, names))
    # A field that only some places of a folder have is a remark, and makes no other layer.
    have_fields = any(
        all(fields[mark].keys() - OF_ANY_PLACE for mark in marks) for marks in folders
    )
    return bool(set.intersection(*kinds)) and (share_fields or not have_fields)


def _in_folders(parent: Element, name: str) -> Iterator[tuple[str, Element]]:
    for child in parent:
        if local(child.tag) == "Placemark":
            yield name, child
        elif local(child.tag) in ("Folder", "Document"):
            yield from _in_folders(child, (child.findtext("{*}name") or name).strip())


def _fields(mark: Element, budget: Budget) -> _Fields:
    fields: _Fields = {"name": mark.findtext("{*}name")}
    if (description := mark.find("{*}description")) is not None:
        # Its HTML is mostly text, but may also be a part of the XML.
        text = tostring(markup.bare(description, "", lambda _: False), "unicode")
        text = text if len(description) else description.text or ""
        if tabled := descriptions.tabled(text, budget):
            fields |= tabled
        else:
            fields["description"] = "".join(description.itertext())
    simple = {one.get("name", ""): one.text for one in mark.iterfind(".//{*}SimpleData")}
    loose = {one.get("name", ""): one.findtext("{*}value") for one in mark.iterfind(".//{*}Data")}
    return {name: text for name, text in fields.items() if text} | simple | loose


def _is_polygon(mark: Element) -> bool:
    return mark.find(".//{*}Polygon") is not None


def _is_position(text: str) -> bool:
    """GDAL would read a faulty number as 0, or end the ring there."""
    try:
        return len([float(number) for number in text.rstrip(",").split(",")]) in (2, 3)
    except ValueError:
        return False


def _plain(shape: Element) -> Element:
    copy = Element(local(shape.tag))
    if copy.tag == "coordinates":
        copy.text = shape.text
    copy.extend([_plain(child) for child in shape if local(child.tag) in _PARTS])
    return copy
