#include "simulation/rules.hpp"

namespace bap::simulation {
namespace {

// A vessel that is under way has its place already.
std::vector<Box> with_promised_places(const Situation& situation) {
  std::vector<Box> boxes = situation.problem.obstacles;
  for (const Vessel& vessel : situation.problem.vessels) {
    const Mode& mode = vessel.modes[0];
    if (mode.moored && mode.release > situation.opening)
      boxes.push_back(mode.box({mode.release, mode.lowest(), 0, mode.lowest_crane}));
  }
  return boxes;
}

}  // namespace

Rules::Rules(const Situation& known)
    : situation(known),
      obstacles(with_promised_places(known)),
      links_into(2 * known.estimates.size()),
      mean_rate(known.problem.mean_rate()),
      mean_duration(known.problem.mean_duration()),
      mean_length(known.problem.mean_length()),
      width(known.problem.width()) {
  const Problem& problem = situation.problem;
  for (const Link& link : problem.links) links_into[link.to].push_back(link);
  for (const int i : order_by(known.size(), [&](int k) { return known.estimates[k].arrival; })) {
    if (vessel(i).is_moored()) continue;
    by_estimate.push_back(i);
    if (vessel(i).is_limited()) limited.push_back(i);
  }
  keeps_times = problem.moving_cranes || !problem.coupling->uses.empty();
  for (const Vessel& own : problem.vessels) {
    shortest.push_back(own.length());
    keeps_times |= own.modes[0].hold_surcharge > 0;
  }
  if (problem.coupling->uses.empty()) return;

  without_links.vessels.resize(problem.size());
  without_links.coupling = problem.coupling;
  without_links.bookings = problem.bookings;
  std::map<const Use*, std::span<const Use>> groups;
  for (const Vessel& own : problem.vessels) {
    passages.emplace_back();
    for (const Mode& mode : own.modes) {
      const auto [group, is_new] = groups.try_emplace(mode.uses.data());
      if (is_new) {
        std::ranges::copy_if(mode.uses, std::back_inserter(event_uses_.emplace_back()),
                             [](const Use& use) { return use.anchor != Anchor::kStay; });
        group->second = event_uses_.back();
      }
      Mode& passage = passages.back().emplace_back();
      passage.release = mode.release, passage.entries = mode.entries, passage.exits = mode.exits;
      passage.uses = group->second;
    }
  }
}

}  // namespace bap::simulation
