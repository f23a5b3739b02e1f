#pragma once

#include "simulation/decision.hpp"

namespace bap::simulation {

// Whole situations, decided or played to their ends.

// What became of one vessel in one future. Its end is that of its rectangle.
struct Record {
  Time arrival, overrun, start, end;
  Position position;
  int cranes, first_crane;
  Time start_alone, end_alone;  // at its planned place, if it had the port to itself
  int cause;                    // the vessel to which its wait goes back; -1 if there is none
};

struct Outcomes {
  std::vector<Record> records;  // by future, then vessel
  std::vector<Cost> costs;      // by future, without the price of misses
  std::vector<int> misses;
  Time patience = kNever;
};

// For the vessels in sight; its action and the rest are for the whole situation's.
std::optional<Decision> decide_now(const Situation& situation, const Guide& plan,
                                   const Promises& promises, const Budget& budget, Stop& stop);

// Follows the plan through so many futures, or fewer if there is a budget of work. Without a
// patience, it takes the best of a few, as judged on other futures. Incomplete if it is stopped.
Outcomes follow_plan(const Situation& situation, const Guide& plan, std::optional<Time> patience,
                     int futures, const Budget& budget, Stop& stop);

enum class Regime {
  kFirstCome,
  kDispatch,  // the rule of thumb
  kHold,      // one plan for the estimates
  kReplan,    // a new plan for the estimates whenever a vessel could moor
  kDecide,    // decide() then
};

// Runs the port through one future. The budget is for each decision, and for each vessel of a plan
// that is held. Incomplete if it is stopped.
Outcomes run_port(const Situation& situation, std::span<const Quantiles> truth, Regime regime,
                  const Budget& budget, Stop& stop);

}  // namespace bap::simulation
