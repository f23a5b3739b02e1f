#include "genetic/lanes.hpp"

namespace bap {

#ifdef __GNUC__
namespace {
constexpr int kBytes = 16;
#include "genetic/lanes_kernel.inl"
}  // namespace
#endif

std::vector<LaneKernel> lane_kernels() {
  std::vector<LaneKernel> kernels;
#ifdef __GNUC__
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512bw")) kernels.push_back(avx512_kernel());
  if (__builtin_cpu_supports("avx2")) kernels.push_back(avx2_kernel());
#endif
  kernels.push_back({"vector128", kBytes, run_lanes, run_lanes});
#endif
  return kernels;
}

}  // namespace bap
