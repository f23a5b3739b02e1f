#include "improve/relaxed.hpp"

#include <map>
#include <tuple>
#include <utility>

#include "construct/first_plan.hpp"
#include "construct/stack.hpp"
#include "improve/event_list.hpp"
#include "model/validity.hpp"
#include "state/traffic.hpp"

namespace bap {
namespace {

struct UncouplingTuning {
  double lookahead = 3;        // in stays: how far after its start a vessel heeds small resources
  double link_noise = 0.3;     // in stays: how far a link is cut from where its first vessel leaves
  double mending_share = 0.1;  // of the work
  double mending_heat = 0.03;
  int sample = 150;            // vessels, on which the resources are tried
  double deciding_loss = 0.3;  // the share of a plan's cost from which on they decide
};
constexpr UncouplingTuning kUncoupling;

// The starts, of those up to `last`, at which some resource is too small for the mode.
std::vector<Period> starts_without_resources(const Coupling& coupling, const Mode& mode,
                                             Time last) {
  std::vector<Period> closed;
  for (const Use& use : mode.uses) {
    const Booking own = use.booking(0, mode.duration);
    if (use.anchor == Anchor::kEnd || own.end <= own.begin) continue;
    const std::vector<Resource::Level>& levels = coupling.resources[use.resource].levels;
    auto level =
        std::ranges::upper_bound(levels, mode.release + own.begin, {}, &Resource::Level::from) - 1;
    for (; level + 1 != levels.end() && level->from < last + own.end; ++level) {
      if (level->capacity < own.amount)
        closed.push_back({std::max(mode.release + own.end - 1, level->from) - own.end + 1,
                          level[1].from - own.begin - 1});
    }
  }
  return closed;
}

// For each longest run of a family's modes that are open together: the starts at which it is.
using Runs = std::map<std::pair<int, int>, std::vector<Period>>;
Runs open_runs(std::span<const std::vector<Period>> closed, Time release) {
  std::vector<Time> times{release, kNever};
  for (const std::vector<Period>& own : closed) {
    for (const Period period : own) times.insert(times.end(), {period.first, period.last + 1});
  }
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  Runs runs;
  for (auto time = times.begin(); time + 1 != times.end(); ++time) {
    const auto has = [&](Period period) { return period.first <= *time && *time <= period.last; };
    for (int first = 0, beyond; first < std::ssize(closed); first = beyond + 1) {
      beyond = first;
      while (beyond < std::ssize(closed) && std::ranges::none_of(closed[beyond], has)) ++beyond;
      if (beyond > first) runs[{first, beyond - 1}].push_back({*time, time[1] - 1});
    }
  }
  return runs;
}

// The part of these periods that a calendar allows too. One without an end is left to the rule that
// all is open after a calendar's last period.
Calendar within(const Calendar* calendar, std::span<const Period> periods) {
  Calendar both;
  const Time tail = calendar ? calendar->last_listed() + 1 : 0;
  const auto add = [&](Time first, Time last) {
    if (first <= last) both.periods.push_back({first, last == kNever - 1 ? first : last});
  };
  for (const Period period : periods) {
    for (const Period other : calendar ? std::span(calendar->periods) : std::span<const Period>())
      add(std::max(period.first, other.first), std::min(period.last, other.last));
    add(std::max(period.first, tail), period.last);
  }
  return both;
}

// The family's mode that has this placement, with a miss only if there is no other.
int mode_for(const Vessel& vessel, std::span<const int> families, int family, Placement placement) {
  int found = -1;
  for (int m = 0; m < std::ssize(families); ++m) {
    const Mode& mode = vessel.modes[m];
    if (families[m] == family && mode.allows_cranes(placement) &&
        mode.first_start(placement.start) == placement.start &&
        (found < 0 || placement.start <= mode.latest))
      found = m;
  }
  BAP_ASSERT(found >= 0);
  return found;
}

bool differ_only_in_first_cranes(const Mode& a, const Mode& b) {
  const auto rest = [](const Mode& m) {
    return std::tie(m.cranes, m.release, m.duration, m.length, m.late_after, m.latest, m.fee,
                    m.waiting_rate, m.tardiness_rate, m.hold_rate, m.entries, m.exits, m.latest_end,
                    m.preferred, m.distance_rate, m.stretches, m.reach);
  };
  return a.cranes > 0 && a.highest_crane + 1 == b.lowest_crane && rest(a) == rest(b);
}

// Each link to a start becomes a time. The second vessel waits for that, and the first pays for
// leaving later what the second would lose. The plan stays valid.
void cut_links(Problem& problem, const Plan& plan, Random& random) {
  const double noise = kUncoupling.link_noise * problem.mean_duration();
  for (Link& link : problem.links) {
    if (link.from == Link::kTimeZero || is_end(link.to)) continue;
    Vessel& first = problem.vessels[link.from];
    const int second = vessel_of(link.to);
    const Time last = plan[second].start - link.lag;
    const Time near = random.next() & 1 ? first.box(plan[link.from]).end : last;
    const Time time = std::clamp(near + static_cast<Time>(noise * (2 * random.unit() - 1)),
                                 std::min(first.earliest_end(), last), last);
    for (Mode& mode : first.modes) {
      if (mode.tardiness_rate > 0) continue;
      mode.tardiness_rate = problem.vessels[second].rate();
      mode.late_after = std::max(mode.release, time - mode.duration);
      mode.fee += mode.tardiness_rate * (mode.late_after - (time - mode.duration));
    }
    link = {Link::kTimeZero, link.to, time + link.lag};
  }
}

}  // namespace

Relaxed::Relaxed(const Problem& original, const Plan* near)
    : own_calendars_(std::make_shared<std::deque<Calendar>>()) {
  Problem whole = original;
  if (original.moving_cranes) {
    problem = std::move(whole);
    problem.moving_cranes = nullptr, problem.crane_bookings.clear();
    members = order_by(problem.size(), std::identity{});
    return;
  }
  std::vector<std::vector<Link>> into_start(whole.size());
  for (const Link& link : whole.links) {
    if (!is_end(link.to)) into_start[vessel_of(link.to)].push_back(link);
  }
  for (const int i : with_predecessors_first(whole, order_by_release(whole))) {
    Vessel& vessel = whole.vessels[i];
    Time first = 0;
    for (const auto [from, to, lag] : into_start[i])
      first =
          std::max(first, lag + (from == Link::kTimeZero ? 0 : whole.vessels[from].earliest_end()));
    if (first > vessel.release) delay_constant += vessel.postpone(first);
  }
  makespan_constant = whole.makespan_cost(whole.earliest_end());
  whole.makespan_floor = std::max(whole.makespan_floor, whole.earliest_end());
  whole.coupling = nullptr;
  whole.bookings.clear();
  whole.links.clear();
  for (int i = 0; i < whole.size(); ++i) {
    if (!whole.vessels[i].is_moored()) members.push_back(i);
  }
  problem = whole.restricted_to(members);
  const auto lookahead = static_cast<Time>(kUncoupling.lookahead * problem.mean_duration());
  for (std::size_t k = 0; Vessel& vessel : problem.vessels) {
    const auto last = near ? std::optional((*near)[members[k++]].start + lookahead) : std::nullopt;
    families_.push_back(regroup(vessel, *original.coupling, last));
  }
  problem.makespan_floor = std::max(problem.makespan_floor, problem.earliest_end());
  problem.settle_costs();
}

// A family's modes were apart for the cranes that are ever out of service. Now each start and first
// crane is in one mode, which has all the first cranes next to it that are as good at that start.
Relaxed::Families Relaxed::regroup(Vessel& vessel, const Coupling& coupling,
                                   std::optional<Time> last) {
  const std::vector<Mode> modes = std::exchange(vessel.modes, {});
  Families families;
  bool has_calendars = false;
  for (std::size_t first = 0, beyond; first < modes.size(); first = beyond) {
    std::vector<std::vector<Period>> closed;
    for (beyond = first;
         beyond < modes.size() &&
         (beyond == first || differ_only_in_first_cranes(modes[beyond - 1], modes[beyond]));
         ++beyond) {
      families.of_original.push_back(static_cast<int>(first));
      closed.push_back(last ? starts_without_resources(coupling, modes[beyond], *last)
                            : std::vector<Period>());
    }
    for (const auto& [run, starts] : open_runs(closed, modes[first].release)) {
      Mode mode = modes[first + run.first];
      mode.highest_crane = modes[first + run.second].highest_crane;
      mode.coupled = false, mode.hold_surcharge = 0, mode.uses = {};
      if (last && mode.latest_end < kNever)
        mode.latest = std::min(mode.latest, mode.latest_end - mode.duration);
      if (starts[0].first > mode.release || starts[0].last < kNever - 1) {
        Calendar entries = within(mode.entries, starts);
        if (entries.periods.empty()) continue;
        if (starts.back().last < kNever - 1)
          mode.latest = std::min(mode.latest, entries.periods.back().last);
        mode.entries = &own_calendars_->emplace_back(std::move(entries));
        has_calendars = true;
      }
      vessel.modes.push_back(std::move(mode));
      families.of_own.push_back(static_cast<int>(first));
    }
  }
  vessel.safe.reset();
  if (has_calendars) vessel.postpone(0);
  return families;
}

Plan Relaxed::plan_of(const Plan& original) const {
  Plan plan = gather(original, members);
  for (std::size_t k = 0; Placement& own : plan) {
    own.profile = 0;
    if (problem.is_coupled()) continue;
    const Families& families = families_[k];
    own.mode = mode_for(problem.vessels[k++], families.of_own, families.of_original[own.mode], own);
    own.hold = 0;
  }
  BAP_ASSERT(fits(problem, plan));
  return plan;
}

Plan Relaxed::coupled_plan(const Problem& original, const Plan& plan, Stop& stop) const {
  Plan wishes(original.size(), {-1, -1});
  for (std::size_t k = 0; k < plan.size(); ++k) {
    Placement& wish = wishes[members[k]] = plan[k];
    if (problem.is_coupled()) continue;
    const Vessel& vessel = original.vessels[members[k]];
    const int family = families_[k].of_own[wish.mode];
    // A miss may lie beyond the end of its own calendar, at a time that the real one forbids.
    wish.start = vessel.modes[family].first_start(wish.start);
    wish.mode = mode_for(vessel, families_[k].of_original, family, wish);
  }
  if (problem.size() == original.size() && fits(original, wishes)) return wishes;
  const auto turn = [&](int i) { return original.vessels[i].is_moored() ? -1 : wishes[i].start; };
  return stack(original, order_by(wishes.size(), turn), stop, &wishes);
}

Improve without_coupling(Improve improve) {
  return [=](const Subproblem& part, Work work, Random& random, Stop& stop) {
    if (!part.problem.is_coupled()) return improve(part, work, random, stop);
    Problem cut = part.problem;
    cut_links(cut, part.plan, random);
    const Relaxed relaxed(cut, &part.plan);
    if (relaxed.members.size() <= static_cast<std::size_t>(part.keep_last)) return part.plan;
    const Subproblem own{relaxed.problem, relaxed.members, relaxed.plan_of(part.plan),
                         part.keep_last};
    const Work mending = kUncoupling.mending_share * work;
    const Plan found = improve(own, work - mending, random, stop);
    const Plan plan = relaxed.coupled_plan(part.problem, found, stop);
    const auto is_as_found = [&](Placement a, Placement b) {
      return a.start == b.start && !a.hold;
    };
    if (std::ranges::equal(gather(plan, relaxed.members), found, is_as_found)) return plan;
    return anneal_events(part.problem, plan, kUncoupling.mending_heat, mending, random, stop);
  };
}

double looseness(const Problem& problem) {
  if (!problem.is_coupled()) return 1;
  std::vector<int> sample = order_by_release(problem);
  sample.resize(std::min(problem.size(), kUncoupling.sample));
  Problem part = problem.restricted_to(sample);
  part.links.clear();
  part.makespan_rate = 0;
  Stop stop;
  const Plan near = dispatch_by_urgency(part, stop);
  const Relaxed relaxed(part, &near);
  if (relaxed.members.empty()) return 0;
  const Plan plan = dispatch_by_urgency(relaxed.problem, stop);
  const Plan mended = relaxed.coupled_plan(part, plan, stop);
  Cost without = 0, with = 0;  // a miss would outweigh all else
  for (std::size_t k = 0; const int i : relaxed.members) {
    const Mode& mode = part.vessels[i].modes[mended[i].mode];
    with += mode.cost_if_allowed(mended[i].start, mode.box(mended[i]).end);
    const Mode& own = relaxed.problem.vessels[k].modes[plan[k].mode];
    without += own.cost_if_allowed(plan[k].start, own.box(plan[k]).end);
    ++k;
  }
  return with > without ? std::max(0.0, 1 - (1 - without / with) / kUncoupling.deciding_loss) : 1;
}

}  // namespace bap
