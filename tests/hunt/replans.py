"""Replans a plan at some time, with its list unchanged and changed, and judges by that list."""

from dataclasses import replace

import bap

BUDGET = {"iterations": 5, "threads": 1}
LIFTED = ("hours", "window")  # the rules that the past can leave an open vessel no way to keep


def faults_of(plan, rng):
    instance = plan.instance
    if any((v.moored, v.departed) != (None, None) for v in instance.vessels):
        return []
    now = max(
        instance.not_before or 0, rng.choice([*plan.start, *plan.end]) + rng.choice([-1, 0, 1])
    )
    now = max(0, float(now))
    return [*unchanged(plan, now, rng), *changed(plan, now, rng)]


def as_listed(instance, plan):
    """The same berths, for the user's own instance, which excuses nothing."""
    gangs = {"cranes": plan.cranes, "first_crane": plan.first_crane}
    if instance.crane_interval:
        gangs = {"crane_spells": plan.crane_spells}
    return bap.Plan(instance, plan.start, plan.position, quay=plan.quay, end=plan.end, **gangs)


def unchanged(plan, now, rng):
    instance, price = plan.instance, rng.choice([None, None, 0])
    try:
        result = bap.replan(instance, plan, now=now, move_cost=price, **BUDGET)
    except bap.NoPlanError as error:
        yield f"an unchanged list has no replan at {now}: {error}"
        return
    new = as_listed(instance, result.plan)
    for fault in (*bap.check(instance, new), *(n for n in result.notes if n.startswith("Warning"))):
        yield f"the replan of an unchanged list at {now}: {fault}"
    if new.objective > plan.objective + 1e-6:
        yield f"the replan of an unchanged list at {now} is worse: {new.objective}"
    if result.changes and new.objective > plan.objective - 1e-9 and not instance.crane_interval:
        yield f"the replan of an unchanged list at {now} gains nothing by {result.changes}"


def changed(plan, now, rng):
    try:
        instance = with_news(plan, now, rng)
    except bap.InputError:
        return  # the news may contradict a pin
    try:
        if rng.random() < 0.3 and any(v.moored is not None for v in instance.vessels):
            instance = instance.replace(not_before=now)
            result = bap.solve(instance, **BUDGET)
        else:
            result = bap.replan(instance, plan, now=now, **BUDGET)
    except bap.NoPlanError:
        return
    new, named = result.plan, " ".join(result.notes)
    passage = sum(leg.time for leg in instance.channel.legs) if instance.channel else 0
    for i, vessel in enumerate(instance.vessels):
        if vessel.moored is not None and abs(new.start[i] - vessel.moored) > 1e-6:
            yield f"{vessel.name} has moored at {vessel.moored}, but starts at {new.start[i]}"
    for violation in bap.violations(instance, result):
        is_past = any(new.start[i] <= now + passage + 1e-6 for i in violation.vessels)
        if violation.message not in named or not (is_past or violation.rule in LIFTED):
            yield f"the plan of a changed list at {now}: {violation}"


def with_news(plan, now, rng):
    instance, vessels = plan.instance, []
    stay = float((plan.end - plan.start).mean())
    for vessel, start in zip(instance.vessels, plan.start.tolist(), strict=True):
        news = rng.choice(["none", "none", "late", "slow", "moored", "moored", "dropped"])
        if news == "late" and vessel.start is None:
            vessel = replace(vessel, arrival=vessel.arrival + round(rng.random() * stay))
        elif news == "slow" and not vessel.handling_by_cranes:
            vessel = replace(vessel, handling=vessel.handling + round(rng.random() * stay))
        elif news == "moored" and start <= now and vessel.start is None:
            vessel = replace(vessel, moored=min(now, start + rng.choice([0, 0, 1])))
        is_linked = any(vessel.name in dict((*v.after, *v.leaves_after)) for v in instance.vessels)
        vessels += [vessel] * (news != "dropped" or is_linked)
    closures, outages, k = (
        list(instance.closures),
        list(instance.outages),
        rng.randrange(len(plan.quay)),
    )
    period = (begin := max(0, now + rng.randint(-1, 3))), begin + 1 + round(stay)
    if rng.random() < 0.3:
        low = float(plan.position[k])
        closures.append(bap.Closure(low, low + 1, *period, quay=plan.quay[k]))
    if rng.random() < 0.3 and plan.cranes[k]:
        outages.append(bap.Outage(int(plan.first_crane[k]), *period, quay=plan.quay[k]))
    return instance.replace(vessels=vessels, closures=closures, outages=outages)
