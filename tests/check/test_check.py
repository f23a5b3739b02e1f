import random

import pytest

import bap
from bap import Closure, Instance, Plan, Section, Vessel
from support import TABLE_1, berths, earliest, is_free, places, random_instance


@pytest.mark.parametrize(
    ("start", "position", "words"),
    [
        (1, 0, "before it arrives at 2"),
        (2, -1, "not all on the quay"),
        (2, 38, "not all on the quay"),
        (2, 8, "the depth is 5 and its draft 8"),
        (2, 19, "section for bulk only"),
        (49, 0, "closed from 50 to 60"),
        (19, 1, "overlap"),
        (19, 4.5, "0.5 apart where the clearance is 1"),
        (26, 0, "1 apart where the buffer is 2"),
    ],
)
def test_each_violation_is_put_in_words(start, position, words):
    quay = [
        Section(0, 10),
        Section(10, 15, depth=5),
        Section(15, 20),
        Section(20, 30, kinds="bulk"),
        Section(30, 40),
    ]
    vessels = [Vessel(2, 3, 4, name="Ada", draft=8), Vessel(0, 5, 4, draft=1)]
    instance = Instance(vessels, quay, closures=[Closure(0, 5, 50, 60)], clearance=1, buffer=2)
    (violation,) = bap.check(instance, Plan(instance, [start, 20], [position, 0]))
    assert "'Ada'" in violation
    assert words in violation


def test_it_agrees_with_the_plain_rules_on_disturbed_plans():
    verdicts = []
    for seed in range(300):
        instance, rng = random_instance(seed), random.Random(seed)
        moved = berths(bap.decode(instance, range(len(instance.vessels))))
        i = rng.randrange(len(moved))
        start, quay, low = moved[i]
        start, quay, low = moved[i] = (
            max(0, start + rng.randint(-1, 2)),
            rng.choice([quay, quay, "A"]),
            low + rng.randint(-1, 1),
        )
        vessel = instance.vessels[i]
        others = [
            (v, *berth)
            for k, (v, berth) in enumerate(zip(instance.vessels, moved, strict=True))
            if k != i
        ]
        valid = (
            start >= earliest(instance, vessel)
            and vessel.start in (None, start)
            and (quay, low) in places(instance, vessel)
            and is_free(instance, vessel, start, quay, low, others)
        )
        starts, quays, positions = zip(*moved, strict=True)
        assert (
            bap.check(instance, Plan(instance, starts, positions, quay=quays)) == []
        ) == valid, seed
        verdicts.append(valid)
    assert 40 < sum(verdicts) < 260


def test_a_plan_for_other_vessels_is_a_violation():
    assert (
        "not for this instance"
        in bap.check(bap.example("paper-1"), bap.decode(TABLE_1, [0, 1, 2]))[0]
    )


def test_a_plan_is_judged_by_the_instance_that_is_given():
    assert len(bap.check(TABLE_1.replace(buffer=1), bap.decode(TABLE_1, [0, 1, 2]))) == 2


def test_a_hopeless_plan_gets_a_list_of_bounded_length():
    instance = Instance([Vessel(0, 1, 1)] * 3000, 5)
    assert len(bap.check(instance, Plan(instance, [0] * 3000, [0] * 3000))) == 1001


def test_history_breaks_no_rule_but_others_must_keep_clear_of_it():
    facts = [Vessel(0, 5, 6, moored=0, start=0, position=low) for low in (0, 5)]
    instance = Instance([*facts, Vessel(0, 5, 2)], 9, closures=[Closure(0, 1, 0, 9)])
    assert bap.check(instance, Plan(instance, [0, 0, 5], [0, 5, 2])) == []
    (fault,) = bap.check(instance, Plan(instance, [0, 0, 4], [0, 5, 2]))
    assert "vessel 1 and vessel 3 overlap" in fault
    assert "but is pinned to 0" in bap.check(instance, Plan(instance, [20, 0, 5], [0, 5, 2]))[0]
