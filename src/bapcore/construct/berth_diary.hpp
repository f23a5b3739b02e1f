#pragma once

#include <optional>
#include <vector>

#include "model/obstacles.hpp"
#include "support/stop.hpp"

namespace bap {

// As `Occupancy`, for a port of named berths alone. Each has its own stays, in order of time.
class BerthDiary {
 public:
  static bool suits(const Problem& problem) {
    const auto is_one_cell = [](const Mode& mode) {
      return mode.length == 1 &&
             std::ranges::all_of(mode.stretches, [](Stretch own) { return own.first == own.last; });
    };
    return std::ranges::all_of(problem.vessels, [&](const Vessel& vessel) {
      return std::ranges::all_of(vessel.modes, is_one_cell);
    });
  }

  explicit BerthDiary(const Problem& problem)
      : obstacles_(problem.obstacles), stays_(problem.width()) {}

  void clear() {
    for (const Position berth : used_) stays_[berth].clear();
    used_.clear();
  }

  void take(const Box& box) {
    std::vector<Stay>& own = stays_[box.low];
    if (own.empty()) used_.push_back(box.low);
    own.emplace_back();
    std::size_t k = own.size() - 1;
    for (; k > 0 && own[k - 1].begin > box.begin; --k) own[k] = own[k - 1];
    own[k] = {box.begin, box.end};
  }

  std::optional<Placement> first_fit(const Mode& mode, Pacer& pacer) const {
    const Time soonest = mode.first_start(mode.release);
    Placement best{kNever, 0};
    for (const auto [berth, _] : mode.stretches) {
      const std::vector<Stay>& own = stays_[berth];
      const auto first = own.begin() + count_while(own, [&](Stay s) { return s.end <= soonest; });
      auto next = first;
      Time start = obstacles_.empty() ? soonest : clear_start(mode, soonest, berth);
      // The calendars only make a stay later and longer, so most gaps are too short without them.
      for (; next != own.end() && start < best.start; ++next) {
        if (start + mode.duration <= next->begin) {
          start = clear_start(mode, start, berth);
          if (mode.end(start) <= next->begin) break;
        }
        start = std::max(start, next->end);
      }
      if (next == own.end() && next != first) start = clear_start(mode, start, berth);
      if (start < best.start) best = {start, berth};
      if (pacer.due(1 + static_cast<double>(next - first))) return std::nullopt;
      if (start == soonest) break;
    }
    return best;
  }

 private:
  struct Stay {
    Time begin, end;
  };

  Time clear_start(const Mode& mode, Time from, Position berth) const {
    return obstacles_.first_clear_start(mode, {from, berth});
  }

  const Obstacles obstacles_;
  std::vector<std::vector<Stay>> stays_;  // by position
  std::vector<Position> used_;
};

}  // namespace bap
