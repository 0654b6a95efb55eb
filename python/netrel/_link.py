"""Where the pickles of the first release look for `Link`."""

from netrel._components import Link

__all__ = ["Link"]
