"""Networks from and to files, and the objects of other libraries.

`reading.read` finds a file's format, and that format's reader turns the content into a
`draft.Draft`. `building` makes the network of it: it reads the draft's `columns` by their titles,
joins the user's tables, and has `inspection` look the result over. `writing.write` goes the other
way. Each other subpackage holds a family of formats, and the modules beside them are shared.
"""

from pathlib import Path

EXAMPLE = Path(__file__).with_name("example.csv")
