"""The most that is read from one file."""

MIB = 1024 * 1024

FILE_BYTES = 64 * MIB
UNPACKED_BYTES = 256 * MIB  # an XLSX file is a ZIP archive
WORKBOOK_CELLS = 10_000_000  # on each sheet, from A1 to the last row and column that hold a value
SHEETS = 64
LINES = 1_100_000  # blank ones included: a spreadsheet may export all of its 1,048,576 rows
LINE_CHARACTERS = 100_000
ROWS = 250_000
COLUMNS = 256
HEADER_ROW = 50  # among the rows that are not blank
