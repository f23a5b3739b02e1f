#include "discrete/berths.hpp"

#include <map>
#include <utility>

namespace bap::discrete {
namespace {

constexpr double kMostEntries = 2e7;  // vessels or obstacles, times berths

// By position. None unless the problem is nothing but berths.
std::optional<std::map<Position, Position>> lengths_of_berths(const Problem& problem) {
  std::map<Position, Position> lengths;
  for (const Vessel& vessel : problem.vessels) {
    for (const Mode& mode : vessel.modes) {
      for (const auto [first, last] : mode.stretches) {
        if (mode.is_terminal() || first != last ||
            lengths.try_emplace(first, mode.length).first->second != mode.length)
          return std::nullopt;
      }
    }
  }
  for (Position reached = 0; const auto& [position, length] : lengths) {
    if (position < std::exchange(reached, position + length)) return std::nullopt;
  }
  const std::size_t rows = problem.vessels.size() + problem.obstacles.size();
  if (static_cast<double>(rows) * static_cast<double>(lengths.size()) > kMostEntries)
    return std::nullopt;
  return lengths;
}

}  // namespace

int Berths::count(const Problem& problem) {
  const auto lengths = lengths_of_berths(problem);
  return lengths ? static_cast<int>(lengths->size()) : 0;
}

std::optional<Berths> Berths::of(const Problem& problem) {
  const auto lengths = lengths_of_berths(problem);
  if (!lengths) return std::nullopt;
  Berths berths;
  berths.problem_ = &problem;
  for (const auto& [position, length] : *lengths) {
    berths.positions_.push_back(position);
    std::vector<Box> boxes = problem.obstacles;
    std::erase_if(boxes, [low = position, high = position + length](const Box& box) {
      return box.low >= high || box.high <= low;
    });
    berths.closed_.emplace_back(std::move(boxes));
  }
  std::vector<std::vector<const Mode*>> by_berth(berths.size());
  berths.firsts_ = {0};
  for (const Vessel& vessel : problem.vessels) {
    std::vector<int>& usable = berths.usable_.emplace_back();
    for (const Mode& mode : vessel.modes) {
      for (const Stretch stretch : mode.stretches) {
        const int berth = berths.berth_at(stretch.first);
        if (by_berth[berth].empty()) usable.push_back(berth);
        by_berth[berth].push_back(&mode);
      }
    }
    for (std::vector<const Mode*>& own : by_berth) {
      berths.modes_.insert(berths.modes_.end(), own.begin(), own.end());
      berths.firsts_.push_back(static_cast<int>(berths.modes_.size()));
      own.clear();
    }
  }
  for (int berth = 0; berth < berths.size(); ++berth) {
    const auto group = std::find_if(berths.groups_.begin(), berths.groups_.end(),
                                    [&](const auto& g) { return berths.alike(g[0], berth); });
    berths.group_of_.push_back(static_cast<int>(group - berths.groups_.begin()));
    (group == berths.groups_.end() ? berths.groups_.emplace_back() : *group).push_back(berth);
  }
  return berths;
}

int Berths::berth_at(Position position) const {
  return static_cast<int>(std::lower_bound(positions_.begin(), positions_.end(), position) -
                          positions_.begin());
}

// There may be a mode for every tide. Those that are over count only if the vessel misses in all.
Berths::Service Berths::serve_best(std::span<const Mode* const> modes, int berth, Time time) const {
  Service best{nullptr, kNever, kNever, kInfiniteCost};
  for (const bool with_misses : {false, true}) {
    for (const Mode* const mode : modes) {
      if (mode->fee > best.cost || (time > mode->latest && !with_misses)) continue;
      const Service other = serve(*mode, berth, time);
      if (std::pair(other.cost, other.end) < std::pair(best.cost, best.end)) best = other;
    }
    if (best.mode && best.start <= best.mode->latest) break;
  }
  return best;
}

bool Berths::alike(int a, int b) const {
  if (!closed_[a].empty() || !closed_[b].empty()) return false;
  for (int i = 0; i < problem_->size(); ++i) {
    if (!std::ranges::equal(modes(i, a), modes(i, b))) return false;
  }
  return true;
}

}  // namespace bap::discrete
