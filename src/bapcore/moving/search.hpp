#pragma once

#include "moving/draft.hpp"
#include "search/search.hpp"

namespace bap::moving {

inline constexpr std::string_view kPlanMethod = "moving-cranes", kBoundMethod = "crane-prices";

struct Options {
  SearchOptions search;  // its methods are for the bound of the problem without cranes
  bool anneals = true, bounds = true, prices_cranes = true;
};

struct Outcome {
  Plan plan;  // empty if it was stopped before it had any
  std::vector<Spell> spells;
  std::vector<int> short_of_cranes;  // moored vessels that cannot have their least
  bool impossible = false, contradicted = false;
  std::vector<int> culprits;
  MethodStatistics annealing, relaxation, pricing;
};

// Plans with moving cranes, from a draft that may be partial or not fit. After a short annealing it
// bounds the cost, and then anneals for the rest of its budget unless that bound is met.
//
// Invariant: if the draft is a valid plan, the result costs no more.
Outcome search(Problem problem, const Draft& draft, const Options& options, Progress& progress,
               Stop& stop);

}  // namespace bap::moving
