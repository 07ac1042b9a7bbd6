"""Reads tables as people, loggers and other programs save them.

A file passes through these stages, each of which uses only those above it.

=========  ======================================================================================
Stage      Modules
=========  ======================================================================================
bytes      `sheet_file` tells the format. A `workbook` gives its rows at once. For other files,
           `decoding` finds the encoding, and gives the text.
text       `delimited` finds the separator, and cuts the text into `rows` of cells.
rows       `margins` sets aside metadata and legends. A `sheet` knows where the data begins.
header     `header` finds the row of names, and the columns that only label the rows.
columns    `chooser` gives each column its role, by the rules of `table_columns` for a table and
           of `series_columns` for a data file. `extraction` cuts each `column` out of the sheet.
values     `numerals` reads numbers, `stamps`, `date_parts` and `dates` read times, and `gaps`
           finds the readings that are missing.
formulas   `column_formulas` finds the columns of a formula, and `row_arithmetic` evaluates it. A
           table reads its axis and its values each as a `table_side`, and merges its `repeats`.
=========  ======================================================================================

Two readers run the stages. `table_file.read_table` gives a function of time or position, for a
problem file. `data_file.read_points` gives results or measurements, for `compare` and `fit`.
It joins any `time_blocks`, makes a `selection` of `sources` from the `layout`, with the times that
`time_column` finds, and has `source_numbers` read them. `species_column` divides the rows among
the species.

Cells stay text until their values are read, and carry the number of their row. So a numeral is read
exactly, and a refusal can quote the cell and say where it is. Whatever could be read in two ways
is refused or draws a warning.

Another file format needs only to make rows for `sheet.sheet_of_rows`. A format with fixed columns,
such as `epw`, also takes the place of the stages "header" and "columns".
"""
