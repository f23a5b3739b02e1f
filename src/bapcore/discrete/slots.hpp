#pragma once

#include <optional>
#include <vector>

#include "model/obstacles.hpp"
#include "model/problem.hpp"

namespace bap::discrete {

// A problem in which every vessel fills one of some slots, which take one vessel at a time: named
// berths. A plan is then just a queue for each slot. The problem must outlive this view of it.
class Slots {
 public:
  // None unless the problem is of that kind, with at most one mode for a vessel in a slot.
  static std::optional<Slots> of(const Problem& problem);

  const Problem& problem() const { return *problem_; }
  int size() const { return static_cast<int>(positions_.size()); }
  int slot_at(Position position) const;

  const Mode* mode(int vessel, int slot) const {
    return modes_[vessel * size() + slot];
  }  // or none
  const std::vector<int>& slots_for(int vessel) const { return usable_[vessel]; }
  // Slots that are alike in every way. Each group ascends.
  const std::vector<std::vector<int>>& groups() const { return groups_; }

  int group_at(Position position) const { return group_of_[slot_at(position)]; }

  // The first start from this time on; the vessel must have a mode there.
  Time first_start(const Mode& mode, int slot, Time time) const {
    time = mode.first_start(time);
    return closed_[slot].empty() ? time
                                 : closed_[slot].first_clear_start(mode, {time, positions_[slot]});
  }
  Berth berth(int vessel, int slot, Time start) const {
    const Mode* const first = problem_->vessels[vessel].modes.data();
    return {start, positions_[slot], static_cast<int>(mode(vessel, slot) - first)};
  }

 private:
  bool alike(int a, int b) const;

  const Problem* problem_;
  std::vector<Position> positions_;
  std::vector<const Mode*> modes_;  // by vessel, then slot
  std::vector<std::vector<int>> usable_, groups_;
  std::vector<int> group_of_;  // by slot, like the next
  std::vector<Obstacles> closed_;
};

}  // namespace bap::discrete
