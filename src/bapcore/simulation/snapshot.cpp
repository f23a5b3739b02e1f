#include "simulation/snapshot.hpp"

#include "model/pace.hpp"

namespace bap::simulation {
namespace {

// Of the vessels to come: so many for each that can lie abreast, within these limits.
constexpr double kSightByWidth = 4, kLeastSight = 24, kMostSight = 60;

std::vector<int> vessels_in_sight(const Playout& playout) {
  const Rules& rules = playout.rules;
  const double sight =
      std::clamp(kSightByWidth * rules.width / rules.mean_length, kLeastSight, kMostSight);
  std::vector<int> members(playout.waiting().begin(), playout.waiting().end());
  for (const Stay& stay : playout.alongside()) {
    if (stay.stage != Stay::kLeaving) members.push_back(stay.vessel);
  }
  for (int to_come = 0; const int i : rules.by_estimate) {
    if (playout.has_arrived(i)) continue;
    const bool is_near = rules.situation.estimates[i].arrival <= rules.situation.opening;
    if (!is_near && ++to_come > sight) break;
    members.push_back(i);
  }
  std::ranges::sort(members);
  return members;
}

// Its one mode is now where and when it lies.
void pin_down(const Playout& playout, int vessel, Vessel& own, Estimate& estimate,
              CraneWork* work) {
  const Placement placement = playout.placement(vessel);
  const Time buffer = playout.rules.situation.buffer, start = placement.start;
  Mode mode = own.modes[placement.mode];
  mode.moored = true, mode.entries = nullptr;
  own.release = mode.release = mode.latest = start;
  mode.late_after = std::max(mode.late_after, start);
  mode.fee = mode.distance_rate = 0;
  mode.stretches = {{placement.position, placement.position}};
  mode.lowest_crane = mode.highest_crane = placement.crane, mode.reach = nullptr;
  if (work) {
    Spot spot = work->spot_at(placement.position);
    spot.first = spot.last = placement.position;
    work->spots = {spot};
  }
  if (const Time ready = playout.ready(vessel); ready != Playout::kNotYet) {
    mode.duration = working_time(mode, start, ready) + buffer;
    estimate.handling_errors = {};
    if (work) work->pace.clear();
  } else if (work && work->needs_cranes()) {
    work->since = std::max({work->since, start, playout.now()});
    work->left = playout.work_left(vessel);
    mode.duration = working_time(mode, start, work->since) + buffer +
                    std::max(1, static_cast<Time>(work->left / work->top_pace()));
  }
  own.modes = {std::move(mode)};
}

// What the vessels that are out of sight, or have booked their ends, still take of the port.
void add_fixtures(const Playout& playout, std::span<const int> members, Problem& problem) {
  const Rules& rules = playout.rules;
  const Situation& whole = rules.situation;
  for (const Stay& stay : playout.alongside()) {
    if (stay.stage == Stay::kLeaving) problem.obstacles.push_back(stay.box);
  }
  for (int i = 0; i < whole.size(); ++i) {
    const Mode& first = rules.vessel(i).modes[0];
    if (first.moored && !playout.has_moored(i))
      problem.obstacles.push_back(
          first.box({first.release, first.lowest(), 0, first.lowest_crane}));
    if (!playout.has_moored(i) || !rules.has_traffic()) continue;
    const Placement placement = playout.placement(i);
    for (const Use& use : rules.vessel(i).modes[placement.mode].uses) {
      if (use.anchor != Anchor::kStart && playout.end(i) == Playout::kNotYet) continue;
      const Booking booking = use.booking(placement.start, playout.end(i));
      if (booking.end > playout.now() - whole.buffer - problem.coupling->reach)
        problem.bookings.push_back(booking);
    }
  }
  for (int k = 0; k < 2 * std::ssize(members); ++k) {
    for (const auto& [from, to, lag] :
         rules.links_into[start_event(members[vessel_of(k)]) + is_end(k)]) {
      if (from == Link::kTimeZero || std::ranges::binary_search(members, from)) continue;
      const Time likely_end =
          std::max(playout.now(), whole.estimates[from].arrival) + rules.vessel(from).duration();
      const Time end = playout.end(from) == Playout::kNotYet ? likely_end : playout.end(from);
      problem.links.push_back({Link::kTimeZero, k, end + lag});
    }
  }
  std::erase_if(problem.links, [&](const Link& link) {
    return !is_end(link.to) && problem.vessels[vessel_of(link.to)].is_moored();
  });
  std::erase_if(problem.obstacles, [&](const Box& box) { return box.end <= playout.now(); });
}

}  // namespace

Snapshot::Snapshot(const Playout& playout) : members(vessels_in_sight(playout)) {
  const Situation& whole = playout.rules.situation;
  situation = {
      whole.problem.restricted_to(members),  {}, whole.samples, whole.buffer, playout.now(),
      std::max(playout.now(), whole.opening)};
  Problem& problem = situation.problem;
  std::shared_ptr<MovingCranes> cranes;
  if (const auto& all = whole.problem.moving_cranes) {
    problem.moving_cranes = cranes = std::make_shared<MovingCranes>(
        MovingCranes{all->interval, all->phase, all->buffer, {}, all->idle, all->gangs});
    for (Vessel& vessel : problem.vessels) {
      for (Mode& mode : vessel.modes) {
        cranes->works.push_back(all->works[mode.work]);
        mode.work = static_cast<int>(cranes->works.size()) - 1;
      }
    }
  }
  for (int k = 0; const int i : members) {
    Vessel& vessel = problem.vessels[k++];
    Estimate& estimate = situation.estimates.emplace_back(whole.estimates[i]);
    if (playout.has_arrived(i)) {
      if (estimate.laytime_rate > 0) estimate.laytime_end += playout.arrival(i) - estimate.arrival;
      estimate.arrival = playout.arrival(i), estimate.arrival_errors = {};
    }
    if (!playout.has_moored(i)) continue;
    const int work = vessel.modes[playout.placement(i).mode].work;
    pin_down(playout, i, vessel, estimate, cranes ? &cranes->works[work] : nullptr);
  }
  add_fixtures(playout, members, problem);
}

}  // namespace bap::simulation
