from datetime import UTC, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from sought import CALLS, cells_of

from bap import InputError
from bap._io.formats.source import open_source

pd = pytest.importorskip("pandas")
pl = pytest.importorskip("polars")
pytz = pytest.importorskip("pytz")

pytestmark = pytest.mark.filterwarnings("error")

MADRID = ZoneInfo("Europe/Madrid")
HALF_PAST_TWO_TWICE = [datetime(2027, 10, 31, hour, 30, tzinfo=UTC) for hour in (0, 1)]


def cells(frame):
    return cells_of(open_source(frame, CALLS, None).table(CALLS))


@pytest.mark.parametrize(
    "zone", [MADRID, pytz.timezone(MADRID.key), "dateutil/Europe/Madrid", None]
)
def test_a_timestamp_keeps_its_zone(zone):
    if zone:
        frame = pd.DataFrame({"eta": pd.to_datetime(HALF_PAST_TWO_TWICE).tz_convert(zone)})
    else:
        frame = pl.DataFrame(pl.Series(HALF_PAST_TWO_TWICE).dt.convert_time_zone(MADRID.key))
    found = [(type(t), t.tzinfo.key, t.hour, t.fold) for (t,) in cells(frame)[1:]]
    assert found == [(datetime, MADRID.key, 2, fold) for fold in (0, 1)]


@pytest.mark.parametrize(
    ("values", "dtype", "cell"),
    [
        ([10.1, None], "float32", 10.1),
        ([10.1, None], "float16", 10.1),
        ([10.1, None], "Float32", 10.1),
        (pd.Categorical(np.array([10.1, np.nan], "float32")), None, 10.1),
        ([np.float32(10.1), pd.NA], object, 10.1),
        ([3, None], "Int64", 3),
        (["a", None], "category", "a"),
        ([Decimal("10.1"), Decimal("nan")], object, 10.1),
        ([timedelta(hours=28), None], "timedelta64[ns]", timedelta(hours=28)),
        (["2027-03-08 04:40", None], "datetime64[ns]", datetime(2027, 3, 8, 4, 40)),
        ([("b", "a"), None], object, ["b", "a"]),
        ([{"b", "a"}, None], object, ["a", "b"]),
        ([np.array(["b", "a"]), None], object, ["b", "a"]),
    ],
)
def test_pandas_cells_are_plain(values, dtype, cell):
    _, first, second = cells(pd.DataFrame({"n": [1, 2], "x": pd.Series(values, dtype=dtype)}))
    assert (repr(first[1]), second[1]) == (repr(cell), None)


@pytest.mark.parametrize("lazy", [False, True])
def test_polars_cells_are_plain(lazy):
    frame = pl.DataFrame(
        {
            "draft": pl.Series([10.1, float("nan")], dtype=pl.Float32),
            "kinds": [["a", "b"], None],
            "stay": [timedelta(hours=28), None],
            "loa": [Decimal("90.5"), None],
            "kind": pl.Series(["a", "b"], dtype=pl.Categorical),
        }
    )
    assert cells(frame.lazy() if lazy else frame)[1:] == [
        [10.1, ["a", "b"], timedelta(hours=28), 90.5, "a"],
        [None, None, None, None, "b"],
    ]


def test_a_lazy_frame_that_fails_is_bad_input():
    with pytest.raises(InputError, match=r"the calls DataFrame.*eta"):
        cells(pl.LazyFrame({"a": [1]}).select("eta"))


def test_an_index_may_repeat_columns():
    frame = pd.DataFrame({"vessel": ["Alder"], "eta": [1]})
    both = frame.set_index(["vessel", "eta"], drop=False)
    for indexed in (both, both.drop(columns="vessel"), frame.set_index("vessel", append=True)):
        assert cells(indexed) == [["vessel", "eta"], ["Alder", 1]]


def test_header_levels_are_joined():
    columns = pd.MultiIndex.from_tuples([("Vessel", "Unnamed: 0_level_1"), ("ETA", "Date")])
    assert cells(pd.DataFrame([["Alder", 1]], columns=columns))[0] == ["Vessel", "ETA Date"]
