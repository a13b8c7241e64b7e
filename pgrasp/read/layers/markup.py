"""What KML and GML share. GDAL sees only their geometry, so never a link, schema or entity."""

from collections.abc import Callable
from xml.etree.ElementTree import Element, tostring

import numpy as np

from pgrasp.read.layers import gdal
from pgrasp.read.layers.layer import Layer
from pgrasp.read.tables.table import Table
from pgrasp.read.tables.xml import local


def bare(element: Element, prefix: str, keeps: Callable[[str], bool]) -> Element:
    """A copy with one prefix on all tags, and with only some of the attributes."""
    attributes = {local(name): value for name, value in element.items() if keeps(local(name))}
    copy = Element(prefix + local(element.tag), attributes)
    copy.text = element.text
    copy.extend(bare(child, prefix, keeps) for child in element)
    return copy


def with_shapes(
    table: Table, placed: list[int], suffix: str, document: Element, **options: str
) -> Layer:
    """`document` has a feature for each of the `placed` rows."""
    table.is_untyped = True
    if not placed:
        return Layer(table)
    content = tostring(document, "utf-8", xml_declaration=True)
    with gdal.staged(table.source, {suffix: content}) as path:
        layer = gdal.read_layer(table.source, path, None, list, **options)
    if len(layer.table) != len(placed) or layer.shapes is None:
        raise table.source.error(f"the shapes of its {len(table):,} features cannot all be read")
    blank = None if layer.shapes.ndim == 1 else np.nan
    shapes = np.full((len(table), *layer.shapes.shape[1:]), blank)
    shapes[placed] = layer.shapes
    return Layer(table, shapes, layer.crs)
