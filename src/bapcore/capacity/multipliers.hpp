#pragma once

#include <vector>

#include "capacity/heads.hpp"
#include "support/stop.hpp"

namespace bap::capacity {

// The periods that have a price each. Nothing costs anything after the last.
struct Periods {
  Time origin;
  int shift, count;

  Periods(const Problem& problem, Time end);

  int of(Time time) const { return std::min((time - origin) >> shift, count); }
  Time begin(int period) const { return origin + (period << shift); }
};

// Lagrange multipliers: prices on the resources over time, for the vessels before `cut`. They give
// the Lagrangian bound on what those vessels still cost after any partial schedule; the later ones
// must be bounded apart.
//
// Invariant: prices are not negative, and each vessel's least total is exact in continuous time, so
// the bound holds however well or badly they were tuned.
class Multipliers {
 public:
  Multipliers(const Resources& resources, const Periods& periods);

  int cut() const { return cut_; }

  // Takes so many steps toward the best prices for one state, and for the vessels before a
  // new cut. Afterwards it serves every schedule in which those before `base` have started.
  Work tune(const Heads& heads, int cut, int base, int steps, double first_size);

  // None of the vessels from the cut on may have started.
  Cost bound(const Heads& heads) const;

  // The least that this start adds to that bound, if it is the next: what the vessel pays beyond
  // its least total, and the worth of all that stays idle until then. It must be before the cut.
  Cost rise(const Heads& heads, int way, Time start) const;

 private:
  // The least totals of a way for the starts within one period, and after it.
  struct Cell {
    Time kink;  // the last start in the period at which the total may stop falling
    Cost at_kink, later;
  };

  double worth(Usage amounts, Time time) const;
  double income(Time time) const;
  Cost least_total_of(const Heads& heads, int vessel) const;
  Cost total(const Resources::Way& way, Time start) const;
  Cost least_total(int way, Time start) const;
  void sum_prices();
  void step(const Heads& heads, std::span<const double> room, double size, Work& work);
  void fill_tables(int base);

  const Resources* resources_;
  const Periods* periods_;
  int stride_;      // the periods and two more
  double typical_;  // what all of a resource is worth for a period, where there is a short queue
  int cut_ = 0;
  double whole_worth_ = 0;      // of the full supply; rents are differences of sums up to that size
  std::vector<double> price_;   // by resource, then period; for a whole period
  std::vector<double> worth_;   // the same from each period on
  std::vector<double> supply_;  // as much as there is at any time of a period
  std::vector<double> income_;  // what all the supply is worth from each period on
  std::vector<Cell> cells_;     // by way, then period
  std::vector<Cost> totals_;    // likewise: the least from the period's first start on
  std::vector<Cost> rest_;      // by vessel: the least totals from it up to the cut
  std::vector<double> excess_, changes_;  // working space
};

}  // namespace bap::capacity
