#pragma once

#include <optional>

#include "bound/relaxation.hpp"
#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap::terminal {

struct RowBeamOptions {
  Work work;            // the width follows from it, level by level
  double reach = 0.3;   // in mean stays; see Expander
  int look_alikes = 8;  // the most states of a level with the same vessels in the same row
};

// Beam search for a terminal. Like the other it builds plans in order of start and ranks them by
// prices, but its states keep rows, in which positions have a cost and cranes are a second axis.
//
// Invariant: every state stands for a partial plan without a clash, and costs no less than that
// does. `ranking` is the problem with any cost rates, and `order` roughly the order of start. There
// is no result if it is stopped, or if the cranes' reach rules out all its states.
std::optional<Plan> row_beam(const Problem& problem, const Problem& ranking,
                             std::span<const int> order, const TerminalPrices& prices,
                             const RowBeamOptions& options, Stop& stop);

}  // namespace bap::terminal
