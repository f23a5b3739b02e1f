#pragma once

#include "construct/occupancy.hpp"
#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

// Algorithm 1 of the paper: each vessel in turn takes the first start at which it fits, and the
// lowest position then. Vessels pinned in time go first; should their order leave one of them no
// room, they all take their safe positions.
class Decoder {
 public:
  explicit Decoder(const Problem& problem);

  // Fills `plan`; returns false if stopped part way. After the first call it allocates nothing.
  bool decode(std::span<const int> order, Plan& plan, Stop& stop);

 private:
  bool place_pins(std::span<const int> order, Plan& plan);
  Time first_hope(std::span<const int> placed, const Plan& plan, const Vessel& vessel) const;

  const Problem& problem_;
  const Occupancy empty_;
  Occupancy occupancy_;
};

// An upper limit on the bytes that decoding takes.
double decoder_memory(const Problem& problem);

// Decodes an order of the whole problem, one independent quay at a time.
std::optional<Plan> decode(const Problem& problem, std::span<const int> order, Stop& stop);

}  // namespace bap
