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
      has_pins_(std::ranges::any_of(problem.vessels, &Vessel::is_pinned)),
      limited_(problem.limited_vessels()),
      precedence_(problem),
      safe_(problem.has_limits() && !problem.moving_cranes),
      empty_(problem.width(), problem.obstacles, stop),
      occupancy_(empty_),
      usable_(problem.obstacles.empty() || !stop.due()),
      plan_(problem.size()) {
  for (const Vessel& vessel : problem.vessels) {
    pinned_.push_back(vessel.is_pinned());
    safe_ &= vessel.safe || !vessel.is_limited();
    Cost& least = cost_before_missing_.emplace_back(kInfiniteCost);
    for (const Mode& mode : vessel.is_limited() ? std::span(vessel.modes) : std::span<const Mode>())
      least = std::min(least, mode.waiting_rate * (mode.latest - mode.release));
  }
  if (problem.is_terminal() || problem.is_coupled()) {
    general_ = std::make_unique<General>(problem);
  } else if (BerthDiary::suits(problem)) {
    diary_.emplace(problem);
  }
}

void Decoder::clear() {
  general_ ? general_->plan.clear() : diary_ ? diary_->clear() : void(occupancy_ = empty_);
  score_ = {0, 0};
}

void Decoder::take(int i, Placement placement) {
  const Box box = problem_.vessels[i].box(plan_[i] = placement);
  score_ = {score_.delay + problem_.vessels[i].cost(placement), std::max(score_.end, box.end)};
  if (!general_) return diary_ ? diary_->take(box) : occupancy_.take(box);
  general_->plan.put(i, general_->plan.visit_at(i, placement));
  general_->plan.keep();
}

// A vessel cannot start before a smaller one that had its chance first. In a long queue that
// saves looking through all of it.
Time Decoder::first_hope(std::span<const int> placed, const Mode& mode) const {
  Time hope = mode.release;
  if (placed.size() < kDecoder.long_queue) return hope;
  for (const int i : placed.last(kDecoder.look_back)) {
    const Mode& other = problem_.vessels[i].modes[0];
    if (plan_[i].start > hope && other.release <= hope && other.length <= mode.length &&
        other.duration <= mode.duration && other.stretches.size() == 1 &&
        other.lowest() <= mode.lowest() && other.highest() >= mode.highest() &&
        problem_.vessels[i].is_plain()) {
      hope = plan_[i].start;
    }
  }
  return hope;
}

Decoder::Outcome Decoder::place(int i, std::span<const int> placed, Pacer& pacer) {
  // The first few vessels say little of the pace.
  if (most_work_ < kInfiniteCost &&
      pacer.effort() * kWorkPerEffort >
          std::max(kLeastShareJudged, static_cast<double>(++placed_) / problem_.size()) *
              most_work_)
    return Outcome::kStopped;
  const Vessel& vessel = problem_.vessels[i];
  if (general_) {
    // A vessel that may miss for less than is left must be seen to.
    const Cost left = cutoff_ - score_.delay + rounding_error(cutoff_);
    const Cost ceiling = !safe_ || left < cost_before_missing_[i] ? left : kInfiniteCost;
    const bool is_placed = general_->inserter.insert(i, {.ceiling = ceiling}, pacer);
    if (pacer.due(0) || (!is_placed && ceiling == kInfiniteCost)) return Outcome::kStopped;
    if (!is_placed) return Outcome::kTooDear;
    general_->plan.keep();
    const Visit& visit = general_->plan.visit(i);
    plan_[i] = visit.placement;
    score_ = {score_.delay + visit.cost, std::max(score_.end, visit.end)};
  } else {
    const Placement best = best_of_modes(vessel, [&](const Mode& mode) {
      return (diary_ ? diary_->first_fit(mode, pacer)
                     : occupancy_.first_fit(mode, first_hope(placed, mode), pacer))
          .value_or(Placement{kNever, 0});
    });
    if (pacer.due(0)) return Outcome::kStopped;
    take(i, best);
  }
  if (safe_ && vessel.misses(plan_[i]) && vessel.is_limited()) return Outcome::kMissed;
  return score_.delay > cutoff_ ? Outcome::kTooDear : Outcome::kPlaced;
}

// Ends at the first miss if there are safe placements to fall back on.
Decoder::Outcome Decoder::place_all(std::span<const int> order, Pacer& pacer) {
  clear();
  if (has_pins_) {
    turns_.assign(order.begin(), order.end());
    std::stable_partition(turns_.begin(), turns_.end(), [&](int i) { return pinned_[i]; });
    order = turns_;
  }
  order = precedence_.with_predecessors_first(order);
  Outcome outcome = Outcome::kPlaced;
  for (std::size_t k = 0; k < order.size() && outcome == Outcome::kPlaced; ++k)
    outcome = place(order[k], order.first(k), pacer);
  return outcome;
}

Decoder::Outcome Decoder::place_around_the_safe(std::span<const int> order, Pacer& pacer) {
  clear();
  for (const int i : limited_) take(i, *problem_.vessels[i].safe);
  order = precedence_.with_predecessors_first(order);
  Outcome outcome = Outcome::kPlaced;
  for (std::size_t k = 0; k < order.size() && outcome == Outcome::kPlaced; ++k) {
    if (!problem_.vessels[order[k]].is_limited()) outcome = place(order[k], order.first(k), pacer);
  }
  return outcome;
}

std::optional<Score> Decoder::score(std::span<const int> order, Cost cutoff, Stop& stop) {
  if (!usable_) return std::nullopt;
  Pacer pacer(stop);
  placed_ = 0, cutoff_ = cutoff;
  Outcome outcome = place_all(order, pacer);
  if (outcome == Outcome::kMissed) outcome = place_around_the_safe(order, pacer);
  if (outcome == Outcome::kTooDear) return Score{kInfiniteCost, 0};
  return outcome == Outcome::kPlaced ? std::optional(score_) : std::nullopt;
}

Plan Decoder::plan() const {
  return general_ ? general_->plan.plan_of(general_->plan.visits()) : plan_;
}

bool Decoder::decode(std::span<const int> order, Plan& plan, Stop& stop) {
  if (!score(order, kInfiniteCost, stop)) return false;
  plan = this->plan();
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
