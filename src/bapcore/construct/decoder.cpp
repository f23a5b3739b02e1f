#include "construct/decoder.hpp"

#include "construct/skyline.hpp"
#include "model/parts.hpp"
#include "state/arrange.hpp"

namespace bap {
namespace {

// None of these changes a plan.
struct DecoderTuning {
  std::size_t long_queue = 512;  // first_hope() pays once so many vessels are placed
  std::size_t look_back = 128;   // the last vessels placed that it looks at
};
constexpr DecoderTuning kDecoder;

constexpr Work kWorkPerEffort = 0.003;
constexpr double kLeastShareJudged = 0.1;

}  // namespace

Decoder::Decoder(const Problem& problem, Stop& stop, Work most_work)
    : problem_(problem),
      most_work_(most_work),
      safe_(problem.has_limits() && !problem.moving_cranes),
      empty_(problem.width(), problem.obstacles, stop),
      occupancy_(empty_),
      usable_(problem.obstacles.empty() || !stop.due()) {
  for (const Vessel& vessel : problem.vessels) {
    pinned_.push_back(vessel.is_pinned());
    safe_ &= vessel.safe || !vessel.is_limited();
  }
  if (problem.is_terminal() || problem.is_coupled()) general_ = std::make_unique<General>(problem);
}

void Decoder::clear() { general_ ? general_->plan.clear() : void(occupancy_ = empty_); }

void Decoder::take(int i, Placement placement) {
  if (!general_) return occupancy_.take(problem_.vessels[i].box(placement));
  general_->plan.put(i, general_->plan.visit_at(i, placement));
  general_->plan.keep();
}

// A vessel cannot start before a smaller one that had its chance first. In a long queue that
// saves looking through all of it.
Time Decoder::first_hope(std::span<const int> placed, const Plan& plan, const Mode& mode) const {
  Time hope = mode.release;
  if (placed.size() < kDecoder.long_queue) return hope;
  for (const int i : placed.last(kDecoder.look_back)) {
    const Mode& other = problem_.vessels[i].modes[0];
    if (plan[i].start > hope && other.release <= hope && other.length <= mode.length &&
        other.duration <= mode.duration && other.stretches.size() == 1 &&
        other.lowest() <= mode.lowest() && other.highest() >= mode.highest() &&
        problem_.vessels[i].is_plain()) {
      hope = plan[i].start;
    }
  }
  return hope;
}

bool Decoder::place(int i, std::span<const int> placed, Plan& plan, Pacer& pacer) {
  // The first few vessels say little of the pace.
  const double done = std::max(kLeastShareJudged, static_cast<double>(++placed_) / problem_.size());
  if (pacer.effort() * kWorkPerEffort > done * most_work_) return false;
  if (general_) {
    if (!general_->inserter.insert(i, {}, pacer) || pacer.due(0)) return false;
    general_->plan.keep();
    plan[i] = general_->plan.visit(i).placement;
    return true;
  }
  const Vessel& vessel = problem_.vessels[i];
  plan[i] = best_of_modes(vessel, [&](const Mode& mode) {
    const Time hope = first_hope(placed, plan, mode);
    return occupancy_.first_fit(mode, hope, pacer).value_or(Placement{kNever, 0});
  });
  if (pacer.due(0)) return false;
  occupancy_.take(vessel.box(plan[i]));
  return true;
}

// Ends at the first miss if there are safe placements to fall back on.
Decoder::Outcome Decoder::place_all(std::span<const int> order, Plan& plan, Pacer& pacer) {
  if (problem_.is_coupled()) {
    std::vector<int> turns(order.begin(), order.end());
    std::stable_partition(turns.begin(), turns.end(), [&](int i) { return pinned_[i]; });
    for (const int i : with_predecessors_first(problem_, turns)) {
      if (!place(i, {}, plan, pacer)) return Outcome::kStopped;
      if (safe_ && problem_.vessels[i].misses(plan[i])) return Outcome::kMissed;
    }
    return Outcome::kPlaced;
  }
  for (const bool pins : {true, false}) {
    for (std::size_t k = 0; k < order.size(); ++k) {
      const int i = order[k];
      if (pinned_[i] != pins) continue;
      if (!place(i, order.first(pins ? 0 : k), plan, pacer)) return Outcome::kStopped;
      if (safe_ && problem_.vessels[i].misses(plan[i])) return Outcome::kMissed;
    }
  }
  return Outcome::kPlaced;
}

bool Decoder::decode(std::span<const int> order, Plan& plan, Stop& stop) {
  if (!usable_) return false;
  Pacer pacer(stop);
  placed_ = 0;
  plan.resize(order.size());
  if (!decode_placements(order, plan, pacer)) return false;
  if (general_) plan = general_->plan.plan_of(general_->plan.visits());
  return true;
}

bool Decoder::decode_placements(std::span<const int> order, Plan& plan, Pacer& pacer) {
  clear();
  const Outcome outcome = place_all(order, plan, pacer);
  if (outcome != Outcome::kMissed) return outcome == Outcome::kPlaced;
  clear();
  for (const int i : problem_.limited_vessels()) take(i, plan[i] = *problem_.vessels[i].safe);
  const std::vector<int> turns = with_predecessors_first(problem_, order);
  order = turns;
  for (std::size_t k = 0; k < order.size(); ++k) {
    const bool limited = problem_.vessels[order[k]].is_limited();
    if (!limited && !place(order[k], order.first(k), plan, pacer)) return false;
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
    if (!Decoder(part.problem, stop).decode(order_by(part.members.size(), own_turn), plan, stop)) {
      return std::nullopt;
    }
    part.insert(plan, whole);
  }
  return whole;
}

}  // namespace bap
