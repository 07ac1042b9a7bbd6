"""Files in and out.

`problem_file` reads a problem, with the help of `toml_syntax`, `problem_reader`, `sections`,
`species_section`, `table_section`, `output_section` and `readings_section`. The folder `tables`
reads other people's tables, which `results_file` compares with a problem or fits it to.
`comparison_report` words the outcome of the one, and `fit_output` stores that of the other.
`results` is the table that `solve` makes, which `writers` stores and `terminal` shows, with the
help of `line_fitting`. `targets` keeps a file from being written in part, or over an input.
"""
