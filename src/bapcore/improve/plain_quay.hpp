#pragma once

#include "improve/subproblem.hpp"

namespace bap {

// Lets an algorithm that knows nothing of cranes and preferred positions work at a terminal. It
// plans without them, and they are then put back for its starts and its order along the quay. That
// does well where they matter little. If the cranes do not suffice, the subproblem's plan is
// returned.
Improve on_a_plain_quay(Improve improve);

// How much those rules matter: 0 if hardly at all, and 1 if no plan without them is of any use.
double terminal_weight(const Problem& problem);

}  // namespace bap
