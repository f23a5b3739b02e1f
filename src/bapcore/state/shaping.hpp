#pragma once

#include "state/partial_plan.hpp"
#include "support/random.hpp"

namespace bap {

// Chooses a vessel's number of cranes in each period, once its start and place are settled. The
// vessel must not be placed, and its visit must fit as it is.
class Shaper {
 public:
  explicit Shaper(PartialPlan& plan) : plan_(plan) {}

  // The last time by which its work could end without its staying in anybody's way.
  Time last_ready(int vessel, const Visit& visit);

  // Gives back the cranes that it can spare and still be ready by that time. Which ones is drawn.
  void thin(int vessel, Visit& visit, Time ready, Random& random);
  // Takes as few changes of number as it can without costing more.
  void smooth(int vessel, Visit& visit);

 private:
  struct Period {
    Time working;
    int room;
  };

  Time survey(int vessel, const Visit& visit, Time ready);
  bool with_changes(const CraneWork& work, int most, Counts& counts) const;
  bool take(int vessel, Visit& visit);

  PartialPlan& plan_;
  std::vector<Period> periods_;
  std::vector<int> order_;
  Visit trial_;
};

}  // namespace bap
