#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "model/problem.hpp"

namespace bap {

// What a run has reached. The atomic members may be read while it goes on.
struct Progress {
  std::atomic<Cost> cost = kInfiniteCost;
  std::atomic<Cost> bound = 0;
  std::atomic<std::int64_t> iterations = 0;
  std::vector<Cost> history;
  std::vector<double> history_seconds;

  void record(Cost best, double seconds) {
    cost = best;
    history.push_back(best);
    history_seconds.push_back(seconds);
  }
};

// The search counts this much work as one iteration.
inline constexpr double kWorkPerIteration = 1000;

}  // namespace bap
