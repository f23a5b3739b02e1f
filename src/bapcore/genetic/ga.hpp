#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "genetic/lanes.hpp"
#include "model/problem.hpp"
#include "model/progress.hpp"
#include "support/stop.hpp"

namespace bap {

struct GaOptions {
  int generations;
  int population;
  int elites;
  int offspring;  // mutants of each elite
  int kept_genes;
  std::uint64_t seed = 0;
  int threads = 1;
  std::optional<LaneKernel> kernel;
};

struct GaOutcome {
  Plan plan;
  std::int64_t sequences;
};

// The paper's genetic algorithm. `progress` gets one history entry for each generation. The result
// depends on the seed alone, not on the threads or the kernel.
GaOutcome genetic_algorithm(const Problem& problem, const GaOptions& options, Progress& progress,
                            Stop& stop);

}  // namespace bap
