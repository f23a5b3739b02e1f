#include "beam/level.hpp"

#include <bit>
#include <utility>

#include "beam/tuning.hpp"
#include "support/random.hpp"

namespace bap::beam {

LevelBuilder::LevelBuilder(const Setting& setting)
    : setting_(setting),
      lookahead_(setting),
      newest_of_kind_(std::bit_ceil(kTuning.buckets_per_place * setting.options.width)),
      look_alikes_(kTuning.counters_per_bucket * newest_of_kind_.size()) {}

void LevelBuilder::begin(std::size_t most_moves) {
  next_.nodes.clear();
  next_.pool.clear();
  summaries_.clear();
  std::fill(newest_of_kind_.begin(), newest_of_kind_.end(), -1);
  std::fill(look_alikes_.begin(), look_alikes_.end(), 0);
  traces_.reserve(std::min<std::size_t>(setting_.options.width + 1, most_moves));
}

bool LevelBuilder::dominated(const Node& node, Lineup lineup, const Summary& own) const {
  for (int k = own.older, tests = 0; k >= 0 && tests < kTuning.most_dominance_tests;
       k = summaries_[k].older, ++tests) {
    const Summary& its = summaries_[k];
    if ((its.cost > own.cost) | (its.now > own.now) | (its.ends > own.ends) |
        (its.stiffness > own.stiffness))
      continue;
    const Node& other = next_.nodes[k];
    if (other.end > node.end) continue;
    if (other.placed != node.placed || other.base != node.base) continue;
    if (allows_as_much(next_.lineup(other), lineup)) return true;
    if (setting_.symmetric && allows_as_much(next_.lineup(other), lineup, setting_.width))
      return true;
  }
  return false;
}

void LevelBuilder::admit(const Level& parents, const Move& move, bool wary) {
  const Mooring& mooring = move.mooring;
  const Mode& mode = setting_.ways[mooring.way];
  Node node = parents.nodes[move.parent];
  const Lineup before = parents.lineup(node);
  node.cost += mode.cost(mooring.start);
  node.estimate = estimate_after(setting_, node, mooring);
  node.now = mooring.start;
  node.end = std::max(node.end, mode.end(mooring.start));
  node.placed |= 1ull << (setting_.ways.vessels[mooring.way] - node.base);
  for (; node.placed & 1; ++node.base) node.placed >>= 1;
  scratch_.resize(node.count + 2);
  node.count = moor(before, mooring, mode, scratch_.data());
  const Lineup lineup = Lineup(scratch_).first(node.count);

  // The order counts from either end alike, so that mirror images meet.
  std::uint64_t timing = Random::derive(node.placed, node.base), order = timing;
  Summary summary{node.cost, 0, 0, node.now, -1};
  for (int k = 0; k < node.count; ++k) {
    summary.ends += lineup[k].end;
    summary.stiffness += lineup[k].lowest - lineup[k].highest;
    timing += Random::scramble(lineup[k].end) * lineup[k].length;
    order += Random::scramble(64 * lineup[k].length + std::min(k, node.count - 1 - k));
  }
  int& look_alikes = look_alikes_[(timing >> 32) & (look_alikes_.size() - 1)];
  if (look_alikes >= setting_.options.look_alikes) return;
  int& newest = newest_of_kind_[order & (newest_of_kind_.size() - 1)];
  summary.older = newest;
  if (dominated(node, lineup, summary)) return;
  if (wary && !lookahead_.has_room(lineup, node.now, node.base, node.placed)) return;
  ++look_alikes;
  summaries_.push_back(summary);
  newest = static_cast<int>(next_.nodes.size());
  node.first = static_cast<int>(next_.pool.size());
  next_.pool.insert(next_.pool.end(), lineup.begin(), lineup.end());
  next_.nodes.push_back(node);
  const auto way_at = [&](int k) { return k >= 0 && k < std::ssize(before) ? before[k].way : -1; };
  traces_.push_back({move.parent,
                     mooring.way,
                     way_at(mooring.below),
                     way_at(mooring.above),
                     {mooring.start, mooring.range.first}});
}

std::vector<Trace> LevelBuilder::finish(Level& level) {
  std::swap(level, next_);
  return std::exchange(traces_, {});
}

}  // namespace bap::beam
