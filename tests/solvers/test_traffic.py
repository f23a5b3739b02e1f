"""The channel, pools, links, stoppages and demurrage, in every solver."""

import itertools
import math
import random
from datetime import datetime

import pytest

import bap
from hunt.ports import draw
from support import assert_the_milp_and_the_search_agree

WAITING = bap.Objective(makespan=0)
ONE_WAY = bap.Channel([bap.Leg(2, one_way=True)])


def port(vessels, quay=100, **rules):
    return bap.Instance(vessels, quay, **{"objective": WAITING, **rules})


def call(arrival, handling, name=None, **more):
    return bap.Vessel(arrival, handling, 10, name=name, **more)


def times(plan):
    return list(zip(plan.start.tolist(), plan.end.tolist(), strict=True))


def test_a_passage_is_no_waiting(solver):
    plan = solver(port([call(1, 5)], channel=bap.Channel(bap.Leg(2))))
    assert (times(plan), plan.objective) == ([(3, 8)], 0)


def test_windows_hold_for_the_whole_passage(solver):
    windows = [bap.Window(0, 2.5), bap.Window(4, 10), bap.Window(12, 20)]
    plan = solver(port([call(1, 3)], channel=bap.Channel(bap.Leg(2)), windows=windows))
    assert times(plan) == [(6, 12)]


def test_the_tide_holds_for_the_whole_passage(solver):
    tide = bap.Tide([0, 6, 12, 18, 24], [0, 6, 0, 6, 0], depth=10, curve="linear")
    plan = solver(port([call(0, 1, draft=14)], channel=bap.Channel(bap.Leg(2)), tide=tide))
    assert times(plan) == [(6, 16)]


def test_work_pauses_in_a_stoppage(solver):
    plan = solver(port([call(0, 5)], stoppages=[bap.Stoppage(2, 6, stops="cargo")]))
    assert (plan.end.tolist(), plan.objective) == ([9], 4)


def test_a_weekly_ban_goes_by_the_ports_clock(solver):
    """The clocks go back in this night."""
    ban = bap.Stoppage("Sat 20:00", "06:00", stops="movements")
    instance = port([call("2027-10-30 21:00", 1)], stoppages=[ban], timezone="Europe/London")
    assert solver(instance).waiting.tolist() == [10]


def test_a_pool_has_no_units_outside_its_shifts(solver):
    pilots = bap.Pool("pilots", 0, period=1, needs=1, shifts=[bap.Shift("06:00", "12:00", 1)])
    assert times(solver(port([call(0, 5)], pools=[pilots]))) == [(7, 30)]


def test_one_ship_is_never_at_two_berths(solver):
    calls = [call(0, 5, "Ada", call_id="1"), call(0, 3, "Ada", after={"1": 1})]
    assert times(solver(port(calls))) == [(0, 5), (6, 9)]


def test_a_feeder_holds_its_mainliner(solver):
    calls = [call(0, 8, "Feeder"), call(0, 3, leaves_after={"feeder": 2})]
    assert solver(port(calls)).end.tolist() == [8, 10]


def test_a_vessel_stays_on_for_one_that_comes_in():
    result = bap.solve(port([call(0, 3), call(4, 9, weight=5)], channel=ONE_WAY), iterations=50)
    assert (times(result.plan), result.status) == ([(2, 6), (6, 15)], "optimal")


def test_vessels_meet_where_the_channel_is_wide():
    legs = [bap.Leg(1, one_way=True), bap.Leg(1), bap.Leg(1, one_way=True)]
    instance = port([call(0, 3), call(6, 9)], channel=bap.Channel(legs))
    assert bap.solve(instance, iterations=50).objective == 0


def test_dangerous_goods_keep_a_berth_empty():
    needs = [bap.Need(1), bap.Need(2, kinds="lpg")]
    zone = bap.Pool("gas zone", 2, period="stay", needs=needs, berths=["A", "B"])
    calls = [call(0, 4, kind="lpg", berths="A"), call(0, 5, berths="B"), call(0, 9, berths="C")]
    result = bap.solve(port(calls, [bap.Berth(n) for n in "ABC"], pools=[zone]), iterations=50)
    assert result.plan.start.tolist() == [0, 4, 0]


def test_the_dearer_vessel_goes_first_and_the_score_is_money():
    def chartered(name, rate):
        return call(datetime(2027, 1, 4), 12, name, laytime=12, demurrage=rate)

    money = bap.Objective(waiting=0, makespan=0, demurrage=1)
    instance = port([chartered("Cheap", 9000), chartered("Dear", 40000)], 10, objective=money)
    result = bap.solve(instance, iterations=50)
    assert (result.plan.demurrage.tolist(), result.objective) == ([4500, 0], 4500)
    assert "4,500 (demurrage)" in str(result)
    assert "Cheap: 4,500 for 12 h beyond its laytime" in str(result)


@pytest.mark.parametrize(
    ("vessels", "rules", "words"),
    [
        ([call(0, 1, needs={"tugs": 1})], {}, "no such pool"),
        ([call(0, 1, needs={"tugs": 3})], {"pools": [bap.Pool("tugs", 2, period=1)]}, "tugs"),
        ([], {"pools": [bap.Pool("pilots", 2)]}, "there is no channel"),
        ([call(0, 1, after={"Nobody": 1})], {}, "no other call has that name"),
        ([call(0, 1, "A", after={"B": 0}), call(0, 1, "B", after={"A": 0})], {}, "in a circle"),
        ([call(0, 1, demurrage=5)], {}, "no laytime"),
        ([call(0, 1)], {"stoppages": [bap.Stoppage("20:00", 5)]}, "a date in only one"),
        ([call(0, 1)], {"stoppages": [bap.Stoppage("00:00", "00:00")]}, "vessel 1"),
    ],
)
def test_what_cannot_be_is_refused(vessels, rules, words):
    with pytest.raises(bap.InputError, match=words):
        bap.solve(port(vessels, **rules), iterations=20)


@pytest.mark.parametrize(
    ("rules", "start", "end", "words"),
    [
        ({"channel": ONE_WAY}, [2, 6], [5, 9], "coming in, meets vessel 1"),
        ({"channel": bap.Channel(bap.Leg(0), headway=2)}, [0, 1], [3, 9], "moor 1 apart"),
        ({"channel": bap.Channel(bap.Leg(0), headway=2)}, [0, 2], [5, 5], "leave 0 apart"),
        ({"channel": bap.Channel(bap.Leg(2))}, [1, 5], None, "vessel 1"),
        ({"pools": [bap.Pool("tugs", 1, period=2, needs=1)]}, [0, 4], None, "2 of tugs at 3"),
        ({"stoppages": [bap.Stoppage(2, 4, stops="movements")]}, [0, 3], None, "the ban from 2"),
        ({"stoppages": [bap.Stoppage(1, 2, stops="cargo")]}, [0, 9], [3, 12], "vessel 1"),
    ],
)
def test_the_checker_finds_each_fault(rules, start, end, words):
    instance = port([call(0, 3), call(0, 3)], **rules)
    (fault,) = bap.check(instance, bap.Plan(instance, start, [0, 10], end=end))
    assert words in fault


def tiny_harbour(seed):
    rng = random.Random(seed)
    return {
        "calls": [(rng.randint(0, 4), rng.randint(1, 4), rng.randint(1, 2)) for _ in range(3)],
        "legs": [(rng.randint(1, 2), rng.random() < 0.7) for _ in range(rng.randint(1, 2))],
        "headway": rng.randint(0, 2),
        "tugs": rng.randint(2, 3),
        "gap": rng.choice([None, 0, 2]),
        "gale": (begin := rng.randint(2, 8), begin + rng.randint(0, 3)),
    }


def least_by_enumeration(calls, legs, headway, tugs, gap, gale):
    """Every start and end at two berths, with each rule tested hour by hour."""
    passage, stopped = sum(time for time, _ in legs), set(range(*gale))
    inward = [k for k, (time, _) in enumerate(legs) for _ in range(time)]

    def stays(arrival, work, _):
        for start, end in itertools.combinations(range(arrival + passage, 42), 2):
            sailing = {*range(start - passage, start), *range(end, end + passage)}
            if len(set(range(start, end)) - stopped) >= work and not sailing & stopped:
                yield end - arrival - passage - work, start, end

    def is_valid(plan):
        for (_, start, end), (_, other_start, other_end) in itertools.permutations(plan, 2):
            coming = {(start - passage + t, leg) for t, leg in enumerate(inward) if legs[leg][1]}
            if coming & set(enumerate(reversed(inward), other_end)):
                return False
            if min(abs(start - other_start), abs(end - other_end)) < headway:
                return False
        jobs = [(t, c[2]) for (_, s, e), c in zip(plan, calls, strict=False) for t in (s - 1, e)]
        if any(sum(units for t, units in jobs if t == hour) > tugs for hour, _ in jobs):
            return False
        return len(plan) < 3 or (
            max(start for _, start, _ in plan) >= min(end for _, _, end in plan)
            and (gap is None or plan[2][2] >= plan[0][2] + gap)
        )

    best, options = math.inf, [sorted(stays(*own)) for own in calls]

    def extend(plan, cost):
        nonlocal best
        for stay in options[len(plan)]:
            if cost + stay[0] >= best:
                break
            if is_valid([*plan, stay]):
                if len(plan) == 2:
                    best = cost + stay[0]
                else:
                    extend([*plan, stay], cost + stay[0])

    extend([], 0)
    return best


def instance_of(calls, legs, headway, tugs, gap, gale):
    link = {} if gap is None else {"leaves_after": {"1": gap}}
    return port(
        [
            call(a, w, needs={"tugs": n}, **link if k == 2 else {})
            for k, (a, w, n) in enumerate(calls)
        ],
        [bap.Berth("A"), bap.Berth("B")],
        channel=bap.Channel([bap.Leg(t, one_way=way) for t, way in legs], headway=headway),
        pools=[bap.Pool("tugs", tugs, period=1)],
        stoppages=[bap.Stoppage(*gale)] if gale[1] > gale[0] else [],
    )


@pytest.mark.parametrize("seed", range(40))
def test_the_search_proves_what_enumeration_finds(seed):
    case = tiny_harbour(seed)
    result = bap.solve(instance_of(**case), iterations=300)
    assert (result.objective, result.status) == (least_by_enumeration(**case), "optimal")


@pytest.mark.parametrize("seed", range(8))
def test_the_milp_proves_it_too(seed):
    case = tiny_harbour(seed)
    result = bap.milp(instance_of(**case), search_bound=False)
    assert (result.objective, result.status) == (least_by_enumeration(**case), "optimal")


def small_ports(count):
    ports = (draw(seed, "small") for seed in itertools.count())
    rules = {"channel", "pools", "stoppages"}
    return itertools.islice((p for p in ports if rules & set(p) and len(p["vessels"]) < 6), count)


@pytest.mark.parametrize("arguments", list(small_ports(20)))
def test_the_milp_and_the_search_agree_under_any_rules(arguments):
    assert_the_milp_and_the_search_agree(bap.Instance(**arguments))


def test_two_bans_that_touch_leave_no_moment_between_them(solver):
    bans = [bap.Stoppage(start, start + 4, stops="movements") for start in (2, 6)]
    plan = solver(instance := port([call(6, 4)], stoppages=bans))
    assert plan.start[0] == 10 and bap.check(instance, bap.Plan(instance, [6], [0])) != []
