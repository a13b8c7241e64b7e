"""What KML and GML share. GDAL sees only their geometry, so never a link, schema or entity."""

import re
from collections.abc import Callable
from xml.etree.ElementTree import Element, tostring

import defusedxml
from defusedxml.ElementTree import fromstring

from pgrasp.model import limits
from pgrasp.read.layers import gdal
from pgrasp.read.layers.layer import Layer
from pgrasp.read.source import Source
from pgrasp.read.tables.table import Table
from pgrasp.read.tables.text import read_text


def parse(source: Source) -> Element:
    data = source.read(limits.TABLE_BYTES)
    # An editor may save it in another encoding, and leave a declaration of UTF-8 standing.
    is_declared = re.match(rb"<\?xml[^>]*encoding=.(?!utf)", data, re.IGNORECASE)
    try:
        return fromstring(data if is_declared else read_text(source).lstrip(), forbid_dtd=True)
    except defusedxml.DefusedXmlException:
        raise source.error(
            "declares a document type or entities, which may name other files; "
            "export the layer again from a GIS"
        ) from None


def local(name: str) -> str:
    """A tag or attribute without its namespace."""
    return name.rpartition("}")[2]


def bare(element: Element, prefix: str, keeps: Callable[[str], bool]) -> Element:
    """A copy with one prefix on all tags, and with only some of the attributes."""
    attributes = {local(name): value for name, value in element.items() if keeps(local(name))}
    copy = Element(prefix + local(element.tag), attributes)
    copy.text = element.text
    copy.extend(bare(child, prefix, keeps) for child in element)
    return copy


def with_shapes(table: Table, suffix: str, document: Element, **options: str) -> Layer:
    """`document` has a feature for each row of the table."""
    content = tostring(document, "utf-8", xml_declaration=True)
    with gdal.staged(table.source, {suffix: content}) as path:
        layer = gdal.read_layer(table.source, path, None, list, **options)
    if len(layer.table) != len(table) or layer.shapes is None:
        raise table.source.error(f"the shapes of its {len(table):,} features cannot all be read")
    table.is_untyped = True
    return Layer(table, layer.shapes, layer.crs)
