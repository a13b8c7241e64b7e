"""Reading pgrasp's workbooks with another library."""


def records(sheet):
    """The rows of the table that the sheet's filter covers."""
    titles, *rows = ([cell.value for cell in row] for row in sheet[sheet.auto_filter.ref])
    return [dict(zip(titles, row, strict=True)) for row in rows]
