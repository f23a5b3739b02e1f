#pragma once

#include <optional>
#include <span>

#include "model/obstacles.hpp"
#include "model/problem.hpp"

namespace bap {

// The vessel's modes, narrowed to a start, a position or both. None if it can have no such
// placement.
std::vector<Mode> narrowed(Vessel vessel, std::optional<Time> start,
                           std::optional<Position> position, const Obstacles& obstacles);

// The problem in which a vessel pays `price` for losing its previous start or position, or for
// ending after its previous end. What it cannot keep in any case is not asked of it. It gains a
// mode that keeps them, and its other modes carry the price, so the search needs to know nothing of
// promises. If it is put off by more than a `patience`, its further delay counts several times.
Problem with_promises(Problem problem, std::span<const std::optional<Placement>> previous,
                      std::span<const Time> ends, Cost price, std::optional<Time> patience,
                      Cost cost_step);

}  // namespace bap
