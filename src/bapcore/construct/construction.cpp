#include "construct/construction.hpp"

namespace bap {

Construction::Construction(const Problem& problem, std::vector<Cost> fixed_cost)
    : plan_(problem),
      inserter_(plan_, Random(0)),
      precedence_(problem),
      fixed_cost_(std::move(fixed_cost)),
      steps_{{{0, 0}, 0}} {
  std::vector<int> pins;
  for (int i = 0; i < problem.size(); ++i) {
    if (problem.vessels[i].is_pinned()) pins.push_back(i), step(i);
  }
  if (score().delay == kInfiniteCost) {
    while (steps_.size() > 1) undo();
    for (const int i : precedence_.with_predecessors_first(pins)) {
      plan_.put(i, plan_.visit_at(i, problem.vessels[i].safe.value()));
      count(i, steps_[0]);
    }
  }
  steps_ = {steps_.back()};
}

void Construction::count(int vessel, Step& step) {
  plan_.keep();
  placed_.push_back(vessel);
  const Visit& visit = plan_.visit(vessel);
  const bool misses = plan_.problem.vessels[vessel].misses(visit.placement);
  step = {{misses ? kInfiniteCost : step.score.delay + visit.cost + fixed_cost_[vessel],
           std::max(step.score.end, visit.end)},
          placed_.size()};
}

void Construction::step(int vessel) {
  Step& step = steps_.emplace_back(Step(steps_.back()));
  if (vessel < 0) return;
  Pacer pacer(never_);
  for (const int i : precedence_.with_predecessors_first({&vessel, 1})) {
    if (plan_.is_placed(i)) continue;
    if (inserter_.insert(i, {}, pacer)) {
      count(i, step);
    } else {
      step.score.delay = kInfiniteCost;
    }
  }
}

void Construction::undo() {
  BAP_ASSERT(steps_.size() > 1);
  steps_.pop_back();
  for (; placed_.size() > steps_.back().placed; placed_.pop_back()) {
    plan_.lift(placed_.back());
    plan_.keep();
  }
}

}  // namespace bap
