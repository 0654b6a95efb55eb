"""Tables in delimited text and in xlsx workbooks.

`delimited` and `workbook` split a file into `rows`. `link_files` finds the links in them, with the
help of `header`, and `link_table` and `link_list` turn those into a draft. `joins` matches the rows
of a further table with a draft's links or nodes.
"""
