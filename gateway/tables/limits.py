"""The most that is read from one file."""

MIB = 1024 * 1024

FILE_BYTES = 64 * MIB
UNPACKED_BYTES = 256 * MIB  # an XLSX file is a ZIP archive
ROWS = 250_000
COLUMNS = 256
SHEET_CELLS = 10_000_000  # the rectangle that holds a sheet's values
HEADER_ROW = 50  # among the rows that are not blank
