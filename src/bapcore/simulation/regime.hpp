#pragma once

#include "simulation/decision.hpp"
#include "simulation/record.hpp"

namespace bap::simulation {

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
