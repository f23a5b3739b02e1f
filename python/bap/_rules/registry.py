"""All rules. Where several hold a vessel up, the first of them here is named."""

from bap._rules import (
    bollards,
    channel,
    closures,
    cranes,
    laytime,
    links,
    outages,
    pools,
    stoppages,
    tide,
    windows,
)

RULES = tuple(
    module.RULE
    for module in (
        links, closures, stoppages, windows, tide, cranes, outages, bollards, channel, pools,
        laytime,
    )
)  # fmt: skip
