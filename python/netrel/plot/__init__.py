"""Pictures of networks and of results. They need `pip install 'netrel[plot]'`.

Each function draws on `ax`, or else on a new pyplot figure, and returns the axes. Matplotlib is
loaded by the first call.
"""

from netrel.plot._charts import importance, over_p, over_time
from netrel.plot._map import network
from netrel.plot._signature import survival_signature

__all__ = ["importance", "network", "over_p", "over_time", "survival_signature"]
