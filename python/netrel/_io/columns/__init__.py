"""What the columns of a table, or the attributes in a graph, say about links and nodes.

Every reader of such files gives a `table.Table`. `_network.meanings` knows each column by its
title, and `cells` reads single values. Each other module takes one kind of meaning out of a table,
and marks the columns that it has used. `data` keeps the rest as the user's own.
"""
