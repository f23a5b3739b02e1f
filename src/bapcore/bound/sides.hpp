#pragma once

#include <span>
#include <vector>

#include "model/problem.hpp"
#include "state/position_lp.hpp"

namespace bap {

// What branch and bound has decided at a terminal about who lies on which side of whom, and the
// cheapest positions that follow. Each mode must have one stretch. A vessel is put beside another,
// or an obstacle, only in the branch for the plans in which both are there at one time.
class Sides {
 public:
  struct Mark {
    PositionLp::Mark lp;
    std::size_t decisions;
  };

  explicit Sides(const Problem& problem);

  Mark mark() const { return {lp_.mark(), decisions_.size()}; }
  void undo(Mark mark);

  // For a vessel of which nothing is decided. It is not undone.
  void set_mode(int vessel, const Mode& mode);

  // Changes its number of cranes. It must not have been put beside an obstacle that has any.
  void set_cranes(int vessel, const Mode& mode);

  // These return false if there is no room.
  bool put_below(int low, int high);
  bool put_beside(int vessel, int obstacle, bool above);

  Position position(int vessel) const { return lp_.position(vessel); }
  void find_last_of_groups(std::vector<int>& last) const { lp_.find_last_of_groups(last); }
  bool are_decided(int vessel, int other) const;
  bool is_beside(int vessel, int obstacle) const { return are_decided(vessel, ~obstacle); }

  // Gives each vessel of a plan without an overlap its lowest cranes. If they run out, returns the
  // vessels that cause that: downward, each alongside with the next.
  const std::vector<int>& number_cranes(Plan& plan, std::span<const int> by_start);

  double effort() const { return lp_.effort() + effort_; }

 private:
  struct Decision {
    int vessel;
    Stretch cranes;  // what its first could be before
  };

  void decide(int vessel, int other);

  const Problem& problem_;
  PositionLp lp_;
  std::vector<const Mode*> modes_;
  std::vector<Stretch> cranes_;            // what each vessel's first crane may be
  std::vector<std::vector<int>> decided_;  // for each vessel: others, and obstacles as ~index
  std::vector<Decision> decisions_;
  std::vector<int> pushed_by_, alongside_, chain_;  // working space
  std::vector<std::pair<int, int>> pairs_;
  double effort_ = 0;
};

}  // namespace bap
