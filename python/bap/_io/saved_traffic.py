"""An instance's channel, pools and stoppages as the rows of a saved file."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from bap._io.saved_rows import Rows
from bap._model.instance import Instance
from bap._model.pools import Pool


def spelt_duration(instance: Instance, hours: float, in_cells: bool) -> Any:
    """In minutes for a sheet with clock times, if that loses nothing."""
    minutes = round(hours * 60)
    is_exact = minutes * (1 / 60) == hours and instance.clock.style.dated
    return f"{minutes} min" if in_cells and is_exact else hours


def traffic_tables(instance: Instance, in_cells: bool) -> dict[str, Rows]:
    def pool_rows(pool: Pool) -> Iterator[dict[str, Any]]:
        period = pool.period
        if period is not None and not isinstance(period, str):
            period = spelt_duration(instance, period, in_cells)
        first, *others = [
            {"need": need.units, "kinds": need.kinds, "min_length": need.min_length or None}
            for need in pool.needs
        ] or [{}]
        yield {"size": pool.size, "period": period, "berths": pool.berths} | first
        yield from (*others, *map(asdict, pool.shifts))

    return {
        "channel": [
            {
                "leg": leg.name,
                "time": spelt_duration(instance, leg.time, in_cells),
                "one_way": ("yes" if leg.one_way else "no") if in_cells else leg.one_way,
            }
            for leg in (instance.channel.legs if instance.channel else ())
        ],
        "pools": [{"pool": pool.name} | row for pool in instance.pools for row in pool_rows(pool)],
        "stoppages": [asdict(stoppage) for stoppage in instance.stoppages],
    }
