#include "search/berth_search.hpp"

#include "discrete/network.hpp"

namespace bap {
namespace {

// Work is for each vessel.
struct BerthTuning {
  int most_vessels = 1000;    // beyond that, the windows of the other methods do better
  double share = 0.92;        // of the quay's work, if the bound by paths is all that is needed
  double lesser_share = 0.5;  // if it is not: there is a makespan, or too many starts
  Work first_anneal = 60;     // every run gets this
  double anneal_share = 0.1;  // and this share of what was had
  Work longest_run = 5000;
  Work first_bound = 1500;
  double bound_growth = 4;
  double bounding_share = 0.4;  // of its own work
  double dive_chance = 0.7;
  double loose_gap = 0.01;         // for each vessel, as a share of what it costs to wait one stay
  double loose_dive_chance = 0.2;  // beyond that gap the paths are a poor guide
  double dive_work = 12;           // at least this times the number of vessels, for each of them
};
constexpr BerthTuning kBerths;

}  // namespace

BerthSearch::BerthSearch(const Problem& problem)
    : applies_(problem.size() <= kBerths.most_vessels && discrete::Slots::of(problem)),
      next_bound_(kBerths.first_bound * problem.size()) {}

bool BerthSearch::bound_is_due(Cost delay) const {
  return has_annealed_ && !bound_running_ && delay < hopeless_at_ &&
         bounding_ <= kBerths.bounding_share * own_;
}

bool BerthSearch::choose(Task& task, const Problem& problem, const Plan& plan, Work spent,
                         Work most) {
  if (!applies_) return false;
  // Paths know only the delay.
  const bool networked = problem.mean_rate() > 0 &&
                         discrete::Network::is_small_enough(*discrete::Slots::of(problem), plan);
  const double share =
      networked && problem.makespan_rate == 0 ? kBerths.share : kBerths.lesser_share;
  if (own_ > share * spent) return false;
  const int size = problem.size();
  task.window = {problem, order_by(size, std::identity{}), plan};
  task.rewards = rewards_;
  if (networked && bound_is_due(problem.delay_cost(plan))) {
    task.kind = Task::Kind::kPaths;
    task.window.problem.makespan_rate = 0;
    task.work = std::min(most, next_bound_);
    bounding_ += task.work;
    bound_running_ = true;
  } else {
    const Work grown = kBerths.first_anneal + kBerths.anneal_share * own_ / size;
    const Work for_dive = kBerths.dive_work * size;
    const Cost stay = problem.mean_rate() * problem.mean_duration();
    const bool loose =
        has_dived_ && problem.delay_cost(plan) - bound_ > kBerths.loose_gap * stay * size;
    const bool dives =
        networked && !rewards_.empty() && 2 * most > for_dive * size &&
        task.random.unit() < (loose ? kBerths.loose_dive_chance : kBerths.dive_chance);
    const Work least = dives ? for_dive : 0;
    task.kind = dives ? Task::Kind::kDive : Task::Kind::kQueues;
    task.work = std::min(most, std::max(least, std::min(grown, kBerths.longest_run)) * size);
  }
  own_ += task.work;
  return true;
}

void BerthSearch::accept(const Task& task) {
  has_annealed_ |= task.kind == Task::Kind::kQueues;
  has_dived_ |= task.kind == Task::Kind::kDive;
  if (task.kind != Task::Kind::kPaths) return;
  bound_ = std::max(bound_, task.bound);
  bound_running_ = false;
  rewards_ = task.rewards;
  bounding_ -= task.unused;
  own_ -= task.unused;
  if (task.unused > 0) {
    hopeless_at_ = task.window.problem.delay_cost(task.window.plan);
  } else {
    next_bound_ *= kBerths.bound_growth;
  }
}

}  // namespace bap
