#include "beam/incumbent.hpp"

#include <utility>

namespace bap::beam {

IncumbentPath::IncumbentPath(const Setting& setting, Plan plan, bool valid)
    : setting_(setting),
      plan_(std::move(plan)),
      later_end_(plan_.size() + 1),
      node_(valid ? 0 : -1),
      positions_(setting.ways.size()) {
  for (int i = setting.problem.size() - 1; i >= 0; --i) {
    later_end_[i] = std::max(later_end_[i + 1], setting.problem.vessels[i].box(plan_[i]).end);
  }
}

Placement IncumbentPath::placement_of(int vessel, bool mirrored) const {
  Placement placement = plan_[vessel];
  const Position highest =
      setting_.width - setting_.problem.vessels[vessel].modes[placement.mode].length;
  if (mirrored) placement.position = highest - placement.position;
  return placement;
}

Move IncumbentPath::step(const Level& level, int i) {
  const Lineup lineup = level.lineup(level.nodes[node_]);
  const auto [start, position, mode, crane, hold, profile] = placement_of(i, mirrored_);
  const int way = setting_.ways.first[i] + mode;
  Mooring mooring{way, start, -1, static_cast<int>(lineup.size()), {position, position}, 0};
  for (int k = 0; k < mooring.above; ++k) {
    if (lineup[k].end <= start) continue;
    (positions_[lineup[k].way] < position ? mooring.below : mooring.above) = k;
  }
  const Position spare =
      spare_length(lineup, mooring.below, mooring.above, setting_.ways[way].length);
  if (spare > 0) {
    const Moored& below = lineup[mooring.below];
    mooring.spare_below = std::min(spare, position - positions_[below.way] - below.length);
  }
  positions_[way] = position;
  return {std::exchange(node_, 0), mooring};
}

// Slides each vessel of the node to the lowest position that is out of the remainder's way, and
// leaves these in fitted_.
bool IncumbentPath::remainder_fits(const Node& node, Lineup lineup, bool mirrored) {
  if (node.base < setting_.problem.size() && plan_[node.base].start < node.now) return false;
  fitted_.clear();
  for (const Moored& moored : lineup) {
    Position position = moored.lowest;
    if (!fitted_.empty()) position = std::max(position, fitted_.back() + moored.pitch);
    for (int i = node.base; i < setting_.problem.size() && plan_[i].start < moored.end; ++i) {
      const Box box = setting_.problem.vessels[i].box(placement_of(i, mirrored));
      if (box.low >= position + moored.length || box.high <= position) continue;
      position = box.high;
      i = node.base - 1;
    }
    if (position > moored.highest) return false;
    fitted_.push_back(position);
  }
  return true;
}

void IncumbentPath::adopt_better_beginning(const Level& level, int placed) {
  if (!exists() && placed < setting_.problem.size()) return;
  const auto total = [&](const Node& node) {
    return node.cost + setting_.problem.makespan_cost(std::max(node.end, later_end_[placed]));
  };
  for (int index = 0; index < std::ssize(level.nodes); ++index) {
    const Node& node = level.nodes[index];
    if (node.base != placed) continue;
    if (exists() && total(node) >= total(level.nodes[node_])) continue;
    const Lineup lineup = level.lineup(node);
    const bool as_it_is = remainder_fits(node, lineup, false);
    if (!as_it_is && !(setting_.symmetric && remainder_fits(node, lineup, true))) continue;
    node_ = index;
    mirrored_ = !as_it_is;
    for (int k = 0; k < node.count; ++k) positions_[lineup[k].way] = fitted_[k];
  }
}

}  // namespace bap::beam
