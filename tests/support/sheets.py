"""One table as each kind of workbook, with merged cells, hidden rows, errors and dates."""

from datetime import date
from html import escape
from pathlib import Path

import openpyxl
import xlwt
from odf import opendocument
from odf import table as odf_table
from odf import text as odf_text

KINDS = ["xlsx", "xls", "ods", "html", "xml"]


def save_sheet(stem, kind, rows, merged=(), hidden=()):
    """`merged` holds (top, left, bottom, right) and `hidden` rows, all counted from 0."""
    name = f"{stem}.{'xls' if kind in ('html', 'xml') else kind}"
    spans = {(top, left): (bottom - top, right - left) for top, left, bottom, right in merged}
    covered = {
        (row, column)
        for top, left, bottom, right in merged
        for row in range(top, bottom + 1)
        for column in range(left, right + 1)
    } - set(spans)
    cells = [
        [
            (None if (row, column) in covered else cell, *spans.get((row, column), (0, 0)))
            for column, cell in enumerate(line)
        ]
        for row, line in enumerate(rows)
    ]
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods, "html": _html, "xml": _xml}[kind](name, cells, hidden)
    return name


def _each(cells):
    for row, line in enumerate(cells):
        for column, (cell, down, across) in enumerate(line):
            if cell not in (None, ""):
                yield row, column, cell, down, across


def _xlsx(name, cells, hidden):
    book = openpyxl.Workbook()
    for row, column, cell, down, across in _each(cells):
        book.active.cell(row + 1, column + 1, cell)
        if down or across:
            book.active.merge_cells(None, row + 1, column + 1, row + 1 + down, column + 1 + across)
    for row in hidden:
        book.active.row_dimensions[row + 1].hidden = True
    book.save(name)


def _xls(name, cells, hidden):
    book = xlwt.Workbook()
    sheet, plain, dated = book.add_sheet("a"), xlwt.XFStyle(), xlwt.easyxf("", "yyyy-mm-dd")
    for row, column, cell, down, across in _each(cells):
        if str(cell).startswith("#"):
            sheet.row(row).set_cell_error(column, {"#N/A": 42, "#REF!": 23}[cell])
        elif down or across:
            sheet.write_merge(row, row + down, column, column + across, cell)
        else:
            sheet.write(row, column, cell, dated if isinstance(cell, date) else plain)
    for row in hidden:
        sheet.row(row).hidden = True
    book.save(name)


def _ods(name, cells, hidden):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), odf_table.Table(name="a")
    for row, line in enumerate(cells):
        element = odf_table.TableRow(visibility="collapse" if row in hidden else "visible")
        for cell, down, across in line:
            element.addElement(_ods_cell(cell, down, across))
        sheet.addElement(element)
    book.spreadsheet.addElement(sheet)
    book.save(name)


def _ods_cell(cell, down, across):
    if cell in (None, ""):
        return odf_table.CoveredTableCell() if cell is None else odf_table.TableCell()
    about = {"valuetype": "string"}
    if isinstance(cell, date):
        about = {"valuetype": "date", "datevalue": cell}
    elif not isinstance(cell, str) or cell.isdecimal():  # digits are a number with its zeros shown
        about = {"valuetype": "float", "value": float(cell)}
    elif cell.startswith("#"):
        about |= {"stringvalue": "", "formula": "of:=NA()"}
    element = odf_table.TableCell(
        numberrowsspanned=down + 1, numbercolumnsspanned=across + 1, **about
    )
    element.addElement(odf_text.P(text=str(cell)))
    return element


def _html(name, cells, hidden):
    text = "<!DOCTYPE html><h1>Export</h1><table>"
    for row, line in enumerate(cells):
        text += '<tr style="display: none">' if row in hidden else "<tr>"
        for cell, down, across in line:
            if cell is not None:
                text += f"<td rowspan={down + 1} colspan={across + 1}><b>{escape(str(cell))}</b>\n"
    Path(name).write_text(text + "</table>", "utf-8")


def _xml(name, cells, hidden):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    lines = [f'<Row ss:Hidden="{int(row in hidden)}">' for row in range(len(cells))]
    for row, column, cell, down, across in _each(cells):
        kind = "DateTime" if isinstance(cell, date) else "Number"
        if isinstance(cell, str):
            kind = "Error" if cell.startswith("#") else "String"
        lines[row] += (
            f'<Cell ss:Index="{column + 1}" ss:MergeDown="{down}" ss:MergeAcross="{across}">'
            f'<Data ss:Type="{kind}">{escape(str(cell))}</Data></Cell>'
        )
    Path(name).write_text(
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="a"><Table>{"</Row>".join(lines)}</Row></Table></Worksheet>'
        "</Workbook>",
        "utf-8",
    )
