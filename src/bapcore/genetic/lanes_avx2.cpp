#include "genetic/lanes.hpp"

#if defined(__GNUC__) && defined(__x86_64__)
namespace bap {

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2")
#endif
namespace {
constexpr int kBytes = 32;
#include "genetic/lanes_kernel.inl"
}  // namespace
#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

LaneKernel avx2_kernel() { return {"avx2", kBytes, run_lanes, run_lanes}; }

}  // namespace bap
#endif
