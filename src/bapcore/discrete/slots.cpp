#include "discrete/slots.hpp"

#include <map>

namespace bap::discrete {
namespace {

constexpr double kMostEntries = 2e6;  // vessels or obstacles, times slots

}  // namespace

std::optional<Slots> Slots::of(const Problem& problem) {
  if (problem.is_terminal()) return std::nullopt;
  std::map<Position, Position> lengths;
  for (const Vessel& vessel : problem.vessels) {
    for (const Mode& mode : vessel.modes) {
      for (const auto [first, last] : mode.stretches) {
        if (first != last || lengths.try_emplace(first, mode.length).first->second != mode.length)
          return std::nullopt;
      }
    }
  }
  const std::size_t rows = problem.vessels.size() + problem.obstacles.size();
  if (static_cast<double>(rows) * static_cast<double>(lengths.size()) > kMostEntries)
    return std::nullopt;

  Slots slots;
  slots.problem_ = &problem;
  Position reached = 0;
  for (const auto& [position, length] : lengths) {
    if (position < reached) return std::nullopt;
    reached = position + length;
    slots.positions_.push_back(position);
    std::vector<Box> boxes = problem.obstacles;
    std::erase_if(boxes, [&, low = position](const Box& box) {
      return box.low >= reached || box.high <= low;
    });
    slots.closed_.emplace_back(std::move(boxes));
  }
  slots.modes_.resize(problem.vessels.size() * lengths.size());
  for (int i = 0; i < problem.size(); ++i) {
    std::vector<int>& usable = slots.usable_.emplace_back();
    for (const Mode& mode : problem.vessels[i].modes) {
      for (const Stretch stretch : mode.stretches) {
        usable.push_back(slots.slot_at(stretch.first));
        if (slots.mode(i, usable.back())) return std::nullopt;
        slots.modes_[i * slots.size() + usable.back()] = &mode;
      }
    }
  }
  for (int slot = 0; slot < slots.size(); ++slot) {
    const auto group = std::find_if(slots.groups_.begin(), slots.groups_.end(),
                                    [&](const auto& g) { return slots.alike(g[0], slot); });
    slots.group_of_.push_back(static_cast<int>(group - slots.groups_.begin()));
    (group == slots.groups_.end() ? slots.groups_.emplace_back() : *group).push_back(slot);
  }
  return slots;
}

int Slots::slot_at(Position position) const {
  return static_cast<int>(std::lower_bound(positions_.begin(), positions_.end(), position) -
                          positions_.begin());
}

bool Slots::alike(int a, int b) const {
  if (!closed_[a].empty() || !closed_[b].empty()) return false;
  for (int i = 0; i < problem_->size(); ++i) {
    if (mode(i, a) != mode(i, b)) return false;
  }
  return true;
}

}  // namespace bap::discrete
