#pragma once

#include <cmath>
#include <cstdint>

namespace bap {

// SplitMix64 (Steele, Lea and Flood, 2014). Unlike the standard distributions it gives the same
// numbers on every platform, and a new stream costs nothing to start.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  static std::uint64_t scramble(std::uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
  }

  // The seed of the stream numbered `index` under `seed`.
  static std::uint64_t derive(std::uint64_t seed, std::uint64_t index) {
    return scramble(scramble(seed + kIncrement) + index);
  }

  std::uint64_t next() { return scramble(state_ += kIncrement); }

  int below(int count) {
    return static_cast<int>(((next() >> 32) * static_cast<std::uint64_t>(count)) >> 32);
  }

  // In (0, 1], so its logarithm exists.
  double unit() { return static_cast<double>((next() >> 11) + 1) * 0x1p-53; }

  // Between two positive values, evenly on a log scale.
  double log_uniform(double low, double high) { return low * std::pow(high / low, unit()); }

 private:
  static constexpr std::uint64_t kIncrement = 0x9e3779b97f4a7c15;
  std::uint64_t state_;
};

}  // namespace bap
