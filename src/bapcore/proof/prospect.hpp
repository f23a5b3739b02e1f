#pragma once

#include <vector>

#include "proof/tariff.hpp"
#include "support/random.hpp"

namespace bap::proof {

// A lower bound on what a partial schedule has yet to cost: the best of several. Each cuts the
// vessels at some arrival, takes a known bound for the tail of those from there on, and adds for
// the earlier ones either their delays so far or a tariff's bound.
class Prospect {
 public:
  // tails[k] bounds the vessels from k on, by themselves and with the makespan.
  Prospect(const Capacity& capacity, const Periods& periods, std::span<const Cost> tails);

  // It may give up, and return any bound above `enough`.
  Cost of(const Outlook& outlook, Cost enough) const;

  // Tunes so many new tariffs to outlooks of the sample, and keeps those that do most for all of
  // it. No vessel before `base` may be open in any outlook from now on.
  Work adapt(std::span<const Outlook> sample, int base, int tunings, int most_kept, Random& random);

  int tariffs() const { return static_cast<int>(tariffs_.size()); }

 private:
  Cost makespan_cost(const Outlook& outlook) const;
  Cost by_tails(const Outlook& outlook, Cost makespan) const;
  Cost by_tariff(const Tariff& tariff, const Outlook& outlook, Cost makespan) const;
  int draw_cut(const Outlook& outlook, Random& random) const;

  const Capacity& capacity_;
  const Periods& periods_;
  std::span<const Cost> tails_;
  std::vector<std::array<double, kMostResources>> areas_;  // by vessel: the least that it needs
  std::vector<Tariff> tariffs_;                            // the most useful first
};

}  // namespace bap::proof
