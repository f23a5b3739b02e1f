#include "beam/expander.hpp"

#include <bit>
#include <cmath>

#include "beam/tuning.hpp"

namespace bap::beam {
namespace {

// Of two vessels with one shape, the one that comes first and is no less urgent goes first.
bool goes_before(const Vessel& a, const Vessel& b) {
  return a.length == b.length && a.duration == b.duration && a.release <= b.release &&
         a.waiting_rate >= b.waiting_rate && b.tardiness_rate == 0 && !b.pinned &&
         a.stretches == b.stretches;
}

}  // namespace

Expander::Expander(const Setting& setting)
    : setting_(setting),
      reach_(static_cast<Time>(std::ceil(setting.problem.mean_duration() * setting.options.reach))),
      roughness_(setting.options.roughness * setting.problem.mean_length()),
      idle_price_(kTuning.idle_price * setting.mean_rate / setting.problem.mean_length() +
                  kTuning.least_idle_price),
      has_pins_(setting.problem.has_pins()),
      most_candidates_(kTuning.candidates_per_place * setting.options.width +
                       kTuning.spare_candidates),
      too_many_candidates_(static_cast<int>(kTuning.candidate_slack * most_candidates_)),
      goes_after_(setting.problem.size(), -1) {
  const std::vector<Vessel>& vessels = setting.problem.vessels;
  for (int i = 0; i < std::ssize(vessels); ++i) {
    shortest_ = std::min(shortest_, vessels[i].length);
    for (int other = std::max(0, i - kChoices); other < i; ++other) {
      if (goes_before(vessels[other], vessels[i])) goes_after_[i] = other;
    }
  }
}

// What counts against a lineup beyond the room that it takes: neighbours that leave at different
// times, free length that is in pieces or useless until the next one leaves, and lost leeway.
double Expander::untidiness(Lineup lineup, Time now) const {
  const auto height = [&](Time time) { return setting_.tables.worth(time) - idle_price_ * time; };
  const double ground = height(now);
  double uneven = 0, previous = ground, share = setting_.options.edges, leeway = 0;
  Position free = setting_.width, widest = 0, floor = 0;
  Time next = kNever;
  for (const Moored& moored : lineup) {
    const double own = height(moored.end);
    uneven += share * std::abs(own - previous);
    previous = own;
    share = 1;
    free -= moored.length;
    widest = std::max(widest, moored.highest - floor);
    floor = moored.lowest + moored.length;
    next = std::min(next, moored.end);
    leeway += moored.highest - moored.lowest;
  }
  widest = std::max(widest, setting_.width - floor);
  uneven += setting_.options.edges * (ground - previous);
  const double lost = widest < shortest_
                          ? free * (setting_.tables.worth(now) - setting_.tables.worth(next))
                          : kTuning.split_penalty * (free - widest) * (ground - height(next));
  const double stiffness = free - leeway / static_cast<double>(lineup.size());
  return roughness_ * uneven + lost + kTuning.stiffness_penalty * stiffness * idle_price_ * reach_;
}

// Fills moorings_ and waiting_. Returns the time before which the next vessel must start.
Time Expander::list_moorings(const Node& node, Lineup lineup) {
  const int choices = std::min(kChoices, setting_.problem.size() - node.base);
  list_gaps(lineup, node.now, setting_.width, gaps_);
  moorings_.clear();
  waiting_.clear();
  Time horizon = kNever;
  for (auto open = ~node.placed & (~0ull >> (kChoices - choices)); open; open &= open - 1) {
    const int i = node.base + std::countr_zero(open);
    const Vessel& vessel = setting_.problem.vessels[i];
    if (vessel.release >= horizon && !(has_pins_ && vessel.pinned && vessel.release < node.end)) {
      continue;
    }
    const int leader = goes_after_[i];
    const bool its_turn = leader < node.base || (node.placed >> (leader - node.base) & 1);
    Time earliest = kNever;
    std::uint64_t used = 0;  // there is no point in waiting for a gap that it fits to widen
    for (const Gap& gap : gaps_) {
      if (gap.opens >= std::max(horizon, earliest)) break;
      const std::uint64_t span =
          gap.above < 63 ? (2ull << gap.above) - (1ull << (gap.below + 1)) : 0;
      if (gap.ceiling - gap.floor < vessel.length || (used & span)) continue;
      for_each_range(gap, vessel, setting_.obstacles, boxes_, [&](Time start, Stretch range) {
        earliest = std::min(earliest, start);
        used |= span;
        if (its_turn && start < horizon)
          moorings_.push_back({i, start, gap.below, gap.above, range, 0});
      });
    }
    waiting_.push_back({i, earliest});
    if (vessel.pinned) horizon = earliest > vessel.release ? 0 : std::min(horizon, earliest + 1);
    if (its_turn) horizon = std::min(horizon, earliest + std::min(vessel.duration, reach_));
  }
  return horizon;
}

// The part of a move's score that follows from its start alone.
double Expander::score_of_start(Lineup lineup, Time start) const {
  double score = -setting_.tables.worth(start) * setting_.width;
  for (const Moored& moored : lineup) {
    score +=
        moored.length * setting_.tables.rent(moored.vessel, start, std::max(moored.end, start));
  }
  for (auto [i, earliest] : waiting_) score += setting_.tables.regret(i, std::max(earliest, start));
  return score;
}

void Expander::expand(const Node& node, Lineup lineup, int index) {
  const Time horizon = list_moorings(node, lineup);
  scratch_.resize(node.count + 2);
  Time end = node.end, start = -1;
  for (auto [i, earliest] : waiting_)
    end = std::max(end, earliest + setting_.problem.vessels[i].duration);
  double start_score = 0;
  for (Mooring mooring : moorings_) {
    if (mooring.start >= horizon) continue;
    if (mooring.start != start) start_score = score_of_start(lineup, start = mooring.start);
    const Vessel& vessel = setting_.problem.vessels[mooring.vessel];
    const double bound =
        estimate_after(setting_, node, mooring) + start_score +
        vessel.length * setting_.tables.rent(mooring.vessel, start, start + vessel.duration) -
        setting_.tables.regret(mooring.vessel, start) +
        setting_.problem.makespan_cost(std::max(end, start + vessel.duration));
    if (bound >= cutoff_) continue;
    const auto consider = [&] {
      const int count = moor(lineup, mooring, vessel, scratch_.data());
      if (count == 0) return;
      const double score = bound + untidiness(Lineup(scratch_).first(count), start);
      if (score < cutoff_) candidates_.push_back({score, {index, mooring}});
    };
    consider();
    // The vessel may instead keep to the upper side of a gap that is wider than it is.
    mooring.spare_below = spare_length(lineup, mooring.below, mooring.above, vessel.length);
    if (mooring.spare_below > 0) consider();
  }
  if (std::ssize(candidates_) >= too_many_candidates_) drop_worst_candidates();
}

void Expander::drop_worst_candidates() {
  if (std::ssize(candidates_) <= most_candidates_) return;
  const auto cut = candidates_.begin() + most_candidates_;
  std::nth_element(candidates_.begin(), cut, candidates_.end());
  cutoff_ = cut->score;
  candidates_.erase(cut, candidates_.end());
}

std::span<const Candidate> Expander::best_moves(const Level& level, Stop& stop) {
  candidates_.clear();
  cutoff_ = kInfiniteCost;
  for (int index = 0; index < std::ssize(level.nodes); ++index) {
    if (index % 32 == 31 && stop.due()) return {};
    expand(level.nodes[index], level.lineup(level.nodes[index]), index);
  }
  drop_worst_candidates();
  std::sort(candidates_.begin(), candidates_.end());
  return candidates_;
}

}  // namespace bap::beam
