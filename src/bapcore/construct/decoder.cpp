#include "construct/decoder.hpp"

#include "model/parts.hpp"

namespace bap {
namespace {

// None of these changes a plan.
struct DecoderTuning {
  std::size_t long_queue = 512;  // first_hope() pays once so many vessels are placed
  std::size_t look_back = 128;   // the last vessels placed that it looks at
};
constexpr DecoderTuning kDecoder;

}  // namespace

Decoder::Decoder(const Problem& problem)
    : problem_(problem), empty_(problem.width(), problem.obstacles), occupancy_(empty_) {}

bool Decoder::place_pins(std::span<const int> order, Plan& plan) {
  for (const int i : order) {
    const Vessel& vessel = problem_.vessels[i];
    if (!vessel.pinned) continue;
    plan[i] = occupancy_.first_fit(vessel, vessel.release);
    if (plan[i].start != vessel.release) return false;
    occupancy_.take(vessel.box(plan[i]));
  }
  return true;
}

// A vessel cannot start before a smaller one that had its chance first. In a long queue that
// saves looking through all of it.
Time Decoder::first_hope(std::span<const int> placed, const Plan& plan,
                         const Vessel& vessel) const {
  Time hope = vessel.release;
  if (placed.size() < kDecoder.long_queue) return hope;
  for (const int i : placed.last(kDecoder.look_back)) {
    const Vessel& other = problem_.vessels[i];
    if (plan[i].start > hope && other.release <= hope && other.length <= vessel.length &&
        other.duration <= vessel.duration && other.stretches.size() == 1 &&
        other.lowest() <= vessel.lowest() && other.highest() >= vessel.highest()) {
      hope = plan[i].start;
    }
  }
  return hope;
}

bool Decoder::decode(std::span<const int> order, Plan& plan, Stop& stop) {
  plan.resize(order.size());
  occupancy_ = empty_;
  if (!place_pins(order, plan)) {
    occupancy_ = empty_;
    for (const int i : problem_.with_pin(true)) {
      const Vessel& vessel = problem_.vessels[i];
      plan[i] = {vessel.release, vessel.safe_position};
      occupancy_.take(vessel.box(plan[i]));
    }
  }
  for (std::size_t k = 0; k < order.size(); ++k) {
    if (k % 16 == 15 && stop.due()) return false;
    const Vessel& vessel = problem_.vessels[order[k]];
    if (vessel.pinned) continue;
    plan[order[k]] = occupancy_.first_fit(vessel, first_hope(order.first(k), plan, vessel));
    occupancy_.take(vessel.box(plan[order[k]]));
  }
  return true;
}

double decoder_memory(const Problem& problem) {
  const auto boxes = static_cast<double>(problem.vessels.size() + 2 * problem.obstacles.size());
  return 2 * boxes * (problem.width() / 8.0 + 24);
}

std::optional<Plan> decode(const Problem& problem, std::span<const int> order, Stop& stop) {
  std::vector<int> turn(order.size());
  for (std::size_t k = 0; k < order.size(); ++k) turn[order[k]] = static_cast<int>(k);
  Plan whole(order.size()), plan;
  for (const Part& part : independent_quays(problem)) {
    const auto own_turn = [&](int i) { return turn[part.members[i]]; };
    if (!Decoder(part.problem).decode(order_by(part.members.size(), own_turn), plan, stop)) {
      return std::nullopt;
    }
    part.insert(plan, whole);
  }
  return whole;
}

}  // namespace bap
