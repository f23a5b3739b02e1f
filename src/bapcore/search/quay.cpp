#include "search/quay.hpp"

#include "improve/merge.hpp"
#include "model/validity.hpp"

namespace bap {

Incumbent::Incumbent(const Problem& problem, Plan given)
    : plan(std::move(given)),
      by_start(order_by_start(plan)),
      misses(problem.misses(plan)),
      delay(problem.delay_cost(plan)),
      end(problem.end(plan)) {
  BAP_ASSERT(fits(problem, plan));
}

int Incumbent::costly_place(const Problem& problem, Time others_end, Random& random) const {
  Cost draw = random.unit() * (delay + problem.makespan_cost(end, others_end));
  int place = 0;
  for (; place + 1 < problem.size(); ++place) {
    const int i = by_start[place];
    if ((draw -= problem.vessels[i].cost(plan[i])) <= 0) break;
  }
  return place;
}

Quay::Quay(Part part, Plan plan)
    : part_(std::move(part)), incumbent_(std::make_shared<Incumbent>(problem(), std::move(plan))) {}

Cost Quay::cost(Time others_end) const {
  return incumbent_->delay + problem().makespan_cost(incumbent_->end, others_end);
}

bool Quay::sets_makespan(Time others_end) const {
  return problem().makespan_cost(incumbent_->end) > 0 && incumbent_->end >= others_end;
}

// Of quays that tie for the last departure, only one may count the makespan, so none is settled by
// it.
bool Quay::is_optimal(Time others_end) const {
  if (has_misses() || contradicted_) return false;
  const CostScale& scale = problem().scale;
  if (incumbent_->end > others_end && (sets_makespan(others_end) || others_end == 0))
    return scale.proves(bounds_.full, cost());
  return !sets_makespan(others_end) && scale.proves(bounds_.delay, incumbent_->delay);
}

bool Quay::merge(std::span<const int> members, const Plan& placements, Time others_end) {
  std::optional<Plan> plan = merged(problem(), incumbent_->plan, members, placements, others_end);
  if (plan) incumbent_ = std::make_shared<Incumbent>(problem(), std::move(*plan));
  return plan.has_value();
}

bool Quay::offer(Plan plan, Time others_end) {
  if (problem().cost(plan, others_end) >= problem().scale.improvement_limit(cost(others_end)))
    return false;
  incumbent_ = std::make_shared<Incumbent>(problem(), std::move(plan));
  return true;
}

// Each quay by itself, since in the sum another's gap could hide the fault.
void Quay::check_bounds(bool is_known_fault) {
  contradicted_ |= is_known_fault;
  const CostScale& scale = problem().scale;
  contradicted_ |= !has_misses() && (scale.contradicts(bounds_.delay, incumbent_->delay) ||
                                     scale.contradicts(bounds_.full, cost()));
}

Totals::Totals(std::span<const Quay> quays) {
  for (const Quay& quay : quays) {
    valid &= !quay.has_misses();
    contradicted |= quay.is_contradicted();
    cost += quay.incumbent().delay;
    bounds.add(quay.bounds());
    second_last_end = std::max(second_last_end, std::min(last_end, quay.incumbent().end));
    last_end = std::max(last_end, quay.incumbent().end);
  }
  if (quays.empty()) return;
  const Problem& any = quays.front().problem();  // all have the whole problem's makespan and scale
  cost += any.makespan_cost(last_end);
  optimal = valid && !contradicted && any.scale.proves(bounds.full, cost);
}

Plan whole_plan(std::span<const Quay> quays) {
  std::size_t size = 0;
  for (const Quay& quay : quays) size += quay.part().members.size();
  Plan plan(size);
  for (const Quay& quay : quays) quay.part().insert(quay.incumbent().plan, plan);
  return plan;
}

}  // namespace bap
