#pragma once

#include "moving/terminal.hpp"

namespace bap::moving {

// A plan with its spells in order of vessel and time, as it passes in and out of the core.
struct Draft {
  std::vector<std::optional<Placement>> placements;  // their modes are not read
  std::vector<Spell> spells;
};

// Keeps as much of the draft as fits, and inserts the other vessels. None if it is stopped first.
std::optional<Visits> visits_like(const Problem& problem, const Obstacles& obstacles,
                                  const Draft& draft, Stop& stop);

// Takes out what changes of cranes it can at no cost, and numbers the cranes.
std::vector<Spell> settle_spells(const Problem& problem, const Obstacles& obstacles,
                                 Visits& visits);

}  // namespace bap::moving
