#pragma once

#include <cstdint>
#include <vector>

namespace bap {

// Algorithm 1 for many orders at once, one in each lane of a vector register. `Int` must hold every
// time and position that can arise.
template <class Int>
struct LaneJob {
  int vessels;
  int registers;  // of lanes: 1 or 2; or 0 for a single order
  int obstacles;
  int most_stretches;
  int row_length;     // the vessels, rounded up to a multiple of 64
  const Int* shapes;  // rows: release, duration, length, then first and last of each stretch
  const Int* boxes;   // per obstacle, in order of low: begin, end, low, high
  const Int* orders;  // per turn, a vessel for each lane
  Int* starts;        // the same shape as orders: the result
  void* scratch;      // eight registers for each vessel and obstacle, aligned like one
};

struct LaneKernel {
  const char* name;
  int bytes;
  void (*run16)(const LaneJob<std::int16_t>&);
  void (*run32)(const LaneJob<std::int32_t>&);
};

// The kernels that this processor can run, the fastest first. Empty for a compiler without vector
// types, where the bitset decoder does all the work.
std::vector<LaneKernel> lane_kernels();

LaneKernel avx512_kernel();
LaneKernel avx2_kernel();

}  // namespace bap
