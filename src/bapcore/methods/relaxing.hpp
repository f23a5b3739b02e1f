#pragma once

#include "methods/methods.hpp"

namespace bap::methods {

// The rules come in layers: the quay with its fixed cranes, then resources and links, and then
// moving cranes. A method knows them up to one of these.
enum class Knows { kQuay, kTraffic, kAllRules };

// Runs a method on the problem without the layers that it does not know. Its bounds hold for the
// real problem too, and its plans are mended for that. All methods of a quay that know the same
// share one relaxed problem, and the best plan known for it.
std::unique_ptr<Method> relaxing(Maker& make, Role role, Knows knows, const Problem& problem,
                                 Blackboard& blackboard);

// These scale the weights of the heuristics that plan without the coupling, and with it.
double weight_without_coupling(const Problem& problem, Blackboard& blackboard);
double weight_with_coupling(const Problem& problem, Blackboard& blackboard);

}  // namespace bap::methods
