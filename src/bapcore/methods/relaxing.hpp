#pragma once

#include "methods/methods.hpp"

namespace bap::methods {

// Runs a method that takes the whole quay, and knows no resources and links, on the problem without
// them. Its bounds hold for the real problem too, and its plans are mended for that. All such
// methods of a quay share one relaxed problem, and the best plan known for it.
std::unique_ptr<Method> relaxing(Maker& make, const Problem& problem, Blackboard& blackboard);

// These scale the weights of the heuristics that plan without the coupling, and with it.
double weight_without_coupling(const Problem& problem, Blackboard& blackboard);
double weight_with_coupling(const Problem& problem, Blackboard& blackboard);

}  // namespace bap::methods
