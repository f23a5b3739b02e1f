#pragma once

#include <optional>
#include <span>

#include "model/obstacles.hpp"
#include "model/problem.hpp"

namespace bap {

// Starts, modes and an order along the quay decide a plan at a terminal; these find the rest. Each
// vessel stays in its stretch, and on its side of every obstacle. They return false if there is no
// room, and then leave the plan in disorder.

// The cheapest positions, and cranes to go with them. `upward` lists all the vessels, the lower of
// any two that are alongside together first.
bool arrange(const Problem& problem, const Obstacles& obstacles, std::span<const int> upward,
             Plan& plan);

// Only the cranes, for positions without an overlap. A vessel gets those nearest to its wish if it
// has one, or else to where they would stand if they were spread evenly along the quay.
bool number_cranes(const Problem& problem, const Obstacles& obstacles, Plan& plan,
                   std::span<const std::optional<Placement>> wishes = {});

}  // namespace bap
