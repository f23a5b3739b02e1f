#pragma once

#include <unordered_map>
#include <vector>

#include "capacity/cost_to_go.hpp"
#include "capacity/heads.hpp"
#include "model/obstacles.hpp"
#include "support/stop.hpp"

namespace bap::capacity {

// What a real partial plan looks like to the capacity relaxation. Very many differ only in their
// positions, so the starts that may follow are worked out once for all of them.
struct ScheduleNode {
  struct Start {
    int way;
    Time time;
    Time since;  // the way's previous start here, if nothing but vessels has left since; else -1
    ScheduleNode* next;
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

// The nodes that a cost-to-go table allows, made as they are asked for. Unlike the table's own
// states, they may have a vessel start later than capacity demands: whenever another, or an
// obstacle, leaves.
class ScheduleGraph {
 public:
  ScheduleGraph(const Resources& resources, const CostToGo& cost_to_go, const Obstacles& obstacles,
                bool with_precedences)
      : resources_(resources),
        cost_to_go_(cost_to_go),
        obstacles_(obstacles),
        with_precedences_(with_precedences) {}

  ScheduleNode& first() { return find(0, 0, 0, {resources_.problem().vessels[0].release, {}}); }

  const std::vector<ScheduleNode::Start>& starts_of(ScheduleNode& node, Cost ceiling);

  // Whether some schedule from there costs at most so much. In doubt, once its work has reached
  // `most_work`, the answer is yes.
  bool has_hope(ScheduleNode& node, Cost ceiling, Work most_work);

  void forget();
  Work work() const { return work_; }
  double bytes() const { return bytes_; }

 private:
  ScheduleNode& find(VesselSet started, Cost cost, Cost bound, Profile profile);
  void list_starts(ScheduleNode& node, int way, Cost ceiling);

  const Resources& resources_;
  const CostToGo& cost_to_go_;
  const Obstacles& obstacles_;
  const bool with_precedences_;
  std::unordered_multimap<std::uint64_t, ScheduleNode> known_;
  Heads heads_;
  Work work_ = 0;
  double bytes_ = 0;
};

}  // namespace bap::capacity
