#pragma once

#include "construct/draft.hpp"
#include "simulation/situation.hpp"

namespace bap::simulation {

// A plan that a playout follows. It may leave vessels out.
struct Guide {
  struct Entry {
    bool is_planned = false;
    Placement placement{};
    Time held_until = 0;  // if it stays on for other traffic
    std::vector<Spell> spells;

    int cranes_at(Time time) const;  // 0 outside its spells
  };

  // The draft's modes follow from its positions, and from these numbers of fixed cranes.
  Guide(const Situation& situation, const Draft& draft, std::span<const int> cranes);
  // The same plan, where its vessels are these members of so many.
  Guide(const Guide& part, std::span<const int> members, int count);
  // For a later situation of these members, which ascend.
  Guide restricted_to(std::span<const int> members, const Situation& later) const;

  std::vector<Entry> entries;  // by vessel
  std::vector<int> order;      // of the planned starts

 private:
  Guide() = default;
};

}  // namespace bap::simulation
