"""JSON files, whose content shows which program has written them."""

from netrel._base.errors import InputError
from netrel._io.draft import Draft, Options
from netrel._io.graphs.geojson import geojson_draft, is_geojson
from netrel._io.graphs.node_link import node_link_draft
from netrel._io.json_text import parsed_json
from netrel._io.netrel_json.reader import netrel_json_draft
from netrel._io.utilities.pandapower.forms import is_pandapower_json, pandapower_json_draft
from netrel._io.utilities.wntr_models import is_wntr_json, wntr_json_draft


def read_json(text: str, options: Options) -> Draft:
    """Read netrel's own JSON, that of WNTR or pandapower, GeoJSON, or else a node-link graph."""
    document = parsed_json(text)
    if not isinstance(document, dict):
        raise InputError("the JSON must be an object: a netrel network, or a node-link graph")
    if document.get("format") == "netrel":
        return netrel_json_draft(document, options)
    if is_wntr_json(document):
        return wntr_json_draft(document, options)
    if is_pandapower_json(document):
        return pandapower_json_draft(document, options)
    if "format" in document and "version" in document:
        raise InputError(f"the format is {document['format']!r:.40}, not 'netrel'")
    if is_geojson(document):
        return geojson_draft(document, options)
    return node_link_draft(document, options)
