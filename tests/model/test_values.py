from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from dateutil import tz

import bap
from bap._values.clock import find_zone, name_of_zone
from bap._values.values import bare_ship_name, hours_in_text, imo_number, number, time

pytz = pytest.importorskip("pytz")

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("hours", "texts"),
    [
        (28, ["1 days 04:00:00", "1 day, 4:00:00", "1d 04:00", "1.04:00:00", "P1DT4H", "1d 4h"]),
        (7.5, ["PT7H30M", "pt7.5h", "P0DT7H30M0S", "7:30", "7h30"]),
        (7.5 + 0.5 / 3600, ["0 days 07:30:00.5"]),
        (None, ["P1M", "P1Y", "P", "PT", "P1DT", "-1 days +23:00:00", "1.04:00", "7"]),
    ],
)
def test_durations(hours, texts):
    assert [hours_in_text(text) for text in texts] == [hours] * len(texts)


def test_imo_numbers():
    assert set(map(imo_number, ["IMO 9321483", "9321483", 9321483.0, 9321483])) == {"9321483"}
    assert set(map(imo_number, [0, "0000000", None, True, "93214830", 9321483.5])) == {None}


def test_ship_prefixes():
    prefixes = ["MV ", "M/V ", "M.V. ", "M.V.", "mt ", "M/T ", "MS ", "M/S ", "SS ", "M/N ", ""]
    assert {bare_ship_name(f"{prefix}Río Uno") for prefix in prefixes} == {"río uno"}
    for name in ("MSC Anna", "MV", "Mvuli", "My Way"):
        assert bare_ship_name(name) == name.lower()


def test_a_narrow_float_is_its_shortest_decimal():
    assert number(np.float32(10.1), "draft") == number(np.float16(10.1), "draft") == 10.1


def test_kinds_may_be_an_array():
    assert bap.Section(0, 9, kinds=np.array(["b", "a"])).kinds == ("a", "b")


@pytest.mark.parametrize(
    ("zone", "name"),
    [
        ("Europe/Madrid", "Europe/Madrid"),
        (ZoneInfo("Europe/Madrid"), "Europe/Madrid"),
        (pytz.timezone("Europe/Madrid"), "Europe/Madrid"),
        (tz.gettz("Europe/Madrid"), "Europe/Madrid"),
        (timezone(timedelta(hours=1), "CET"), "UTC+01:00"),
        (tz.tzoffset("EST", 36_000), "UTC+10:00"),
        (pytz.FixedOffset(-210), "UTC-03:30"),
        (UTC, "UTC"),
        (tz.UTC, "UTC"),
        (pytz.utc, "UTC"),
    ],
)
def test_a_zone_goes_by_its_offsets(zone, name):
    assert name_of_zone(zone) == name
    assert find_zone(zone) == find_zone(name)


def test_clock_changes_without_a_name_are_refused():
    with pytest.raises(bap.InputError, match="clock changes but no name"):
        name_of_zone(tz.tzstr("EST5EDT"))


@pytest.mark.parametrize("zone", ["Europe/Madrid", pytz.timezone("Europe/Madrid")])
def test_a_timestamp_keeps_its_zone_and_fold(zone):
    stamp = pytest.importorskip("pandas").Timestamp("2027-10-31 01:30Z").tz_convert(zone)
    arrival = time(stamp, "arrival")
    assert (type(arrival), arrival.tzinfo.key) == (datetime, "Europe/Madrid")
    assert (arrival.hour, arrival.fold) == (2, 1)
    assert bap.Instance([bap.Vessel(stamp, 1, 1)], 9).timezone == "Europe/Madrid"
