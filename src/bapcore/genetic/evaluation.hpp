#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <span>

#include "genetic/lanes.hpp"
#include "model/parts.hpp"
#include "support/stop.hpp"

namespace bap {

// Algorithm 1 for orders of the user's vessels, not all of which need be in the problem. It keeps
// its decoders from one call to the next, and several threads may call it.
class Evaluator {
 public:
  // `members` has each of the user's vessels' index in the problem, or -1. The problem outlives it.
  Evaluator(const Problem& problem, std::vector<int> members, std::optional<LaneKernel> kernel);
  ~Evaluator();

  // The orders come one after another. Each gets its cost, or NaN if it is no permutation, and its
  // plan if `plans` has room for those. If it is stopped, some are left as they were.
  void evaluate(std::span<const std::int64_t> orders, std::span<Cost> costs,
                std::span<Placement> plans, int threads, Stop& stop);

 private:
  class Scorer;

  const Problem& problem_;
  const std::vector<Part> quays_;
  const std::optional<LaneKernel> kernel_;
  std::vector<std::pair<int, int>> seats_;  // by the user's index: its quay or -1, and index there
  std::mutex mutex_;
  std::vector<std::unique_ptr<Scorer>> idle_;
};

}  // namespace bap
