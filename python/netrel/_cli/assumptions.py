"""What a study takes for granted about devices and standby links, which its numbers do not show."""

from typing import Any

import netrel
from netrel._cli.report import NAMES_IN_A_CELL, first_few
from netrel._network.components import short_names
from netrel._network.data import DEVICES
from netrel._studies.isolation import real_devices, standby_links


def assumptions(network: netrel.Network, options: dict[str, Any]) -> list[str]:
    """The notes with which the report of every study ends."""
    kinds = [kind for kind in DEVICES if real_devices(network, [kind])]
    standby = short_names(standby_links(network))
    notes = []
    if not kinds:
        notes.append(
            "the file has no valves, switches or breakers, so each link is assumed to be isolated "
            "by itself; --valves gives the real ones"
        )
    if standby:
        names = first_few(standby, NAMES_IN_A_CELL)
        notes.append(f"standby links are assumed to be brought in where they help: {names}")
    # With one kind of device and nothing to bring in, a fault takes out the same in both stages.
    if options.get("switching") and not standby and len(kinds) < len(DEVICES):
        notes.append(
            "--switching has no effect, since it takes standby links, or both breakers and switches"
        )
    return notes
