#pragma once

#include <unordered_map>
#include <vector>

#include "model/obstacles.hpp"
#include "proof/atlas.hpp"
#include "proof/outlook.hpp"
#include "support/stop.hpp"

namespace bap::proof {

// What a real partial plan looks like to the capacity relaxation. Very many differ only in their
// positions, so the starts that may follow are worked out once for all of them.
struct Situation {
  struct Start {
    int way;
    Time time;
    Time since;  // the way's previous start here, if nothing but vessels has left since; else -1
    Situation* next;
  };

  VesselSet started;
  Cost cost;
  Time now;
  std::vector<Stage> stages;
  Cost bound;                    // on every plan from here
  Cost witness = kInfiniteCost;  // a schedule from here costs so much
  Cost listed_up_to = -1;        // `starts` has all that can lead to no more
  std::vector<Start> starts;
};

// The situations that an atlas allows, made as they are asked for. Unlike the atlas's own states,
// they may have a vessel start later than capacity demands: whenever another, or an obstacle,
// leaves.
class Situations {
 public:
  Situations(const Capacity& capacity, const Atlas& atlas, const Obstacles& obstacles,
             bool elders_first)
      : capacity_(capacity), atlas_(atlas), obstacles_(obstacles), elders_first_(elders_first) {}

  Situation& first() { return find(0, 0, 0, {capacity_.problem().vessels[0].release, {}}); }

  const std::vector<Situation::Start>& starts_of(Situation& situation, Cost ceiling);

  // Whether some schedule from there costs at most so much. In doubt, once its work has reached
  // `most_work`, the answer is yes.
  bool has_hope(Situation& situation, Cost ceiling, Work most_work);

  void forget();
  Work work() const { return work_; }
  double bytes() const { return bytes_; }

 private:
  Situation& find(VesselSet started, Cost cost, Cost bound, Profile profile);
  void list_starts(Situation& situation, int way, Cost ceiling);

  const Capacity& capacity_;
  const Atlas& atlas_;
  const Obstacles& obstacles_;
  const bool elders_first_;
  std::unordered_multimap<std::uint64_t, Situation> known_;
  Outlook outlook_;
  Work work_ = 0;
  double bytes_ = 0;
};

}  // namespace bap::proof
