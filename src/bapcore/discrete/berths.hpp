#pragma once

#include <optional>
#include <vector>

#include "model/obstacles.hpp"
#include "model/problem.hpp"
#include "support/inline.hpp"

namespace bap::discrete {

// The discrete problem: every vessel fills one of some named berths, which take one at a time. A
// plan is then just a queue for each berth. The problem must outlive this view of it.
class Berths {
 public:
  // These are 0 and none unless the problem is of that kind.
  static int count(const Problem& problem);

  static std::optional<Berths> of(const Problem& problem);

  const Problem& problem() const { return *problem_; }
  int size() const { return static_cast<int>(positions_.size()); }
  int berth_at(Position position) const;

  // A vessel has several in one berth if it was promised a start there, or may be held alongside.
  std::span<const Mode* const> modes(int vessel, int berth) const {
    const int* const first = &firsts_[vessel * size() + berth];
    return {modes_.data() + first[0], modes_.data() + first[1]};
  }
  const std::vector<int>& berths_for(int vessel) const { return usable_[vessel]; }
  // Berths that are alike in every way. Each group ascends.
  const std::vector<std::vector<int>>& groups() const { return groups_; }

  int group_at(Position position) const { return group_of_[berth_at(position)]; }

  // The first start from this time on; the vessel must have a mode there.
  BAP_INLINE Time first_start(const Mode& mode, int berth, Time time) const {
    time = mode.first_start(time);
    return closed_[berth].empty()
               ? time
               : closed_[berth].first_clear_start(mode, {time, positions_[berth]});
  }
  // The cheapest way to serve the vessel there from this time on; of equals, the first to end.
  struct Service {
    const Mode* mode;
    Time start, end;
    Cost cost;
  };
  BAP_INLINE Service serve(int vessel, int berth, Time time) const {
    const std::span<const Mode* const> own = modes(vessel, berth);
    return own.size() == 1 ? serve(*own[0], berth, time) : serve_best(own, berth, time);
  }
  BAP_INLINE Service serve(const Mode& mode, int berth, Time time) const {
    const Time start = first_start(mode, berth, time);
    return {&mode, start, mode.end(start), mode.cost(start)};
  }

  int index_of(int vessel, const Mode& mode) const {
    return static_cast<int>(&mode - problem_->vessels[vessel].modes.data());
  }
  Placement placement(int vessel, int berth, const Service& service) const {
    return {service.start, positions_[berth], index_of(vessel, *service.mode)};
  }

 private:
  Service serve_best(std::span<const Mode* const> modes, int berth, Time time) const;
  bool alike(int a, int b) const;

  const Problem* problem_;
  std::vector<Position> positions_;
  std::vector<const Mode*> modes_;  // by vessel, then berth
  std::vector<int> firsts_;         // where those of each begin, and then their number
  std::vector<std::vector<int>> usable_, groups_;
  std::vector<int> group_of_;  // by berth, like the next
  std::vector<Obstacles> closed_;
};

}  // namespace bap::discrete
