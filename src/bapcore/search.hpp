#pragma once

#include <cstdint>
#include <optional>

#include "problem.hpp"
#include "progress.hpp"
#include "stop.hpp"

namespace bap {

struct SearchOptions {
  std::uint64_t seed = 0;
  int threads = 1;
  std::optional<Work> work;  // if set, the plan depends on neither the threads nor the clock
  std::optional<Plan> start;
};

// Shares the time or work among the independent quays, and on each among beam search, annealing,
// bounding and proving. Needs a time limit or a work budget; ends early when the bound is met.
Plan search(const Problem& problem, const SearchOptions& options, Progress& progress, Stop& stop);

}  // namespace bap
