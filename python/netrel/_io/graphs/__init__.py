"""Graph files: GML, GraphML, node-link JSON and GeoJSON.

The first three are parsed into nodes and edges with attributes, which `graph` interprets.
"""
