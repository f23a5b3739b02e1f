#pragma once

#include <vector>

#include "beam/lineup.hpp"
#include "beam/setting.hpp"

namespace bap::beam {

// The length of quay that the pinned vessels leave to the others, over time. A beam builds plans in
// order of start, so without this it would see a pinned vessel only once its room was gone.
class PinnedLoad {
 public:
  explicit PinnedLoad(const Setting& setting);

  bool empty() const { return beside_pins_.empty(); }
  bool counts(int way) const { return pinned_[way]; }

  // Takes off what the other vessels of a lineup need.
  void look_from(Lineup lineup, Time now);

  // The first start from this time on at which the mode leaves the pinned vessels their length.
  Time first_start(const Mode& mode, Time time) const;

 private:
  struct Step {
    Time from;
    Position room;
  };

  std::vector<char> pinned_;       // for each way
  std::vector<Step> beside_pins_;  // from time 0 on
  std::vector<Step> ahead_;        // from the node's time on; the last has room for any vessel
  std::vector<Step> leaving_;      // working space
};

}  // namespace bap::beam
