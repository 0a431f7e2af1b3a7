"""Users' files in, numbers in mm, N and MPa out.

Bytes become rows (`encoding`, `delimited`, `workbook`), rows become tables (`layout`, `headings`, `table`), and
`curve`, `tests` and `path` each take from those the columns that they need. A curve goes on through `curve_columns`,
`sizes`, `recording`, `record` and `figures`; a table of tests through `roles`, `repeats` and `screening`.
"""
