#pragma once

#include <memory>
#include <optional>

#include "construct/decoder.hpp"
#include "genetic/lanes.hpp"
#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

// Scores many orders of one problem by Algorithm 1. Every implementation gives the same scores.
class BatchDecoder {
 public:
  virtual ~BatchDecoder() = default;

  // How many orders one call can take.
  virtual int capacity() const = 0;

  // `orders` holds one order after another, as many as `scores` has room for. False if stopped.
  // A delay beyond the cutoff may be given as infinite.
  virtual bool score(std::span<const int> orders, std::span<Score> scores, Cost cutoff,
                     Stop& stop) = 0;

  // The best plan so far, from a decoder that may be too slow to make it again in time.
  virtual const Plan* best_plan() const { return nullptr; }
};

// Uses the kernel where that is faster than the bitset. The problem must outlive the decoder.
std::unique_ptr<BatchDecoder> make_batch_decoder(const Problem& problem,
                                                 std::optional<LaneKernel> kernel, Stop& stop);

}  // namespace bap
