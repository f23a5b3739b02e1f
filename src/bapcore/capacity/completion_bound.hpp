#pragma once

#include <vector>

#include "capacity/multipliers.hpp"
#include "support/random.hpp"

namespace bap::capacity {

// A lower bound on what a partial schedule has yet to cost: the best of several. Each cuts the
// vessels at some arrival, takes a known bound for the tail of those from there on, and adds for
// the earlier ones either their delays so far or a Lagrangian bound.
class CompletionBound {
 public:
  // tails[k] bounds the vessels from k on, by themselves and with the makespan.
  CompletionBound(const Resources& resources, const Periods& periods, std::span<const Cost> tails);

  // It may give up, and return any bound above `enough`.
  Cost of(const Heads& heads, Cost enough) const;

  // The set of multipliers that gives these heads the best bound, if there is one, and that bound.
  std::pair<const Multipliers*, Cost> best_multipliers(const Heads& heads) const;

  // Tunes so many new sets of multipliers to states of the sample, and keeps those that do
  // most for all of it. No vessel before `base` may be open in any state from now on.
  Work adapt(std::span<const Heads> sample, int base, int tunings, int most_kept, Random& random);

  int multiplier_sets() const { return static_cast<int>(multiplier_sets_.size()); }

 private:
  Cost makespan_cost(const Heads& heads) const;
  Cost by_tails(const Heads& heads, Cost makespan) const;
  Cost by_multipliers(const Multipliers& multipliers, const Heads& heads, Cost makespan) const;
  int draw_cut(const Heads& heads, Random& random) const;

  const Resources& resources_;
  const Periods& periods_;
  std::span<const Cost> tails_;
  std::vector<std::array<double, kMostResources>> areas_;  // by vessel: the least that it needs
  std::vector<Multipliers> multiplier_sets_;               // the most useful first
};

}  // namespace bap::capacity
