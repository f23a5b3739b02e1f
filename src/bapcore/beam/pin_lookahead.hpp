#pragma once

#include <vector>

#include "beam/lineup.hpp"
#include "beam/setting.hpp"

namespace bap::beam {

// Tries whether the next few pinned vessels can all moor beside a lineup, if no other vessel comes.
// A node for which they cannot is doomed, and would otherwise crowd the beam for several levels.
class PinLookahead {
 public:
  explicit PinLookahead(const Setting& setting);

  bool empty() const { return pins_.empty(); }

  // `base` and `placed` are those of the lineup's node. In doubt the answer is yes.
  bool has_room(Lineup lineup, Time now, int base, std::uint64_t placed);

 private:
  struct Frame {
    std::vector<Gap> gaps;
    std::vector<Mooring> moorings;
    std::vector<Moored> lineup;
  };

  bool fits_from(std::size_t depth, Lineup lineup);

  const Setting& setting_;
  std::vector<int> pins_;  // the pinned vessels, in order of start

  // Working space.
  std::vector<int> coming_;
  std::vector<Frame> frames_;  // one for each of those
  std::vector<Box> boxes_;
  int tries_left_ = 0;
};

}  // namespace bap::beam
