#include "bound/russian_doll.hpp"

#include "bound/branch_and_bound.hpp"

namespace bap {
namespace {

struct RussianDollTuning {
  int longest_tail = 96;         // a block is closed at this size even if it is still easy
  double vessels_per_share = 6;  // a tail leaves as much work as it gets for each so many to come
  Work tail_work = 2;            // charged for setting a tail up
  Work vessel_work = 0.2;        // and for each of its vessels
};
constexpr RussianDollTuning kDoll;

}  // namespace

RussianDollOutcome russian_doll_search(const Problem& problem, const Plan& plan, Work work,
                                       Stop& stop, bool in_turn) {
  const std::vector<int> arrivals = order_by_release(problem);
  RussianDollOutcome result{0, std::nullopt, 0};
  std::vector<Cost> optima(problem.size() + 1);  // of the tails of the block that ends at `end`
  std::vector<Plan> plans(problem.size());
  int end = problem.size(), first = end;
  for (; first > 0 && result.work < work && !stop.due(); --first) {
    const auto members = std::span(arrivals).subspan(first - 1, end - first + 1);
    Problem tail = problem.restricted_to(members);
    if (end < problem.size()) tail.makespan_rate = 0;
    plans[first - 1] = gather(plan, members);
    Cost optimum = std::min(tail.cost(plans[first - 1]), problem.miss_cost);
    optima[first - 1] = optima[first];
    BAP_ASSERT(optimum == problem.miss_cost || !problem.scale.contradicts(optima[first], optimum));
    // Blocks still to come need their share, and a failed tail wastes what it gets.
    const Work share = (work - result.work) / (1 + (first - 1) / kDoll.vessels_per_share);
    Tails tails{std::span(optima).subspan(first - 1, members.size()), {}};
    if (in_turn && tail.is_terminal() && !tail.is_coupled())
      tails.plans = std::span(plans).subspan(first - 1, members.size());
    BranchOutcome outcome = branch_and_bound(tail, optimum, share, stop, tails);
    result.work +=
        outcome.work + kDoll.tail_work + kDoll.vessel_work * static_cast<double>(members.size());
    if (outcome.plan) {
      optimum = tail.cost(plans[first - 1] = *outcome.plan);
      if (tail.size() == problem.size()) scatter(*outcome.plan, members, result.plan.emplace(plan));
    }
    if (outcome.finished) optima[first - 1] = optimum;
    if (!outcome.finished || tail.size() == kDoll.longest_tail) {
      result.bound += optima[first - 1];
      end = first - 1;
      optima[end] = 0;
    }
  }
  result.bound += optima[first];
  return result;
}

}  // namespace bap
