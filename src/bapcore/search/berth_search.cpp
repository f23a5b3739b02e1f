#include "search/berth_search.hpp"

#include <cmath>

#include "discrete/network.hpp"

namespace bap {
namespace {

// What suits a gap up to some size. The wider it is, the poorer a guide are the paths.
struct Tactics {
  double gap;
  double dive_chance;  // against annealing
  double dive_heat;
  double mending_share;  // of the work
};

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
  double hopeless_gap =
      0.7;  // a bound that gave up is redone once the gap is this share of what it was

  // Gaps are for each vessel, as a share of what it costs to wait one stay.
  Tactics tight{.gap = 0.01, .dive_chance = 0.9, .dive_heat = 0.004, .mending_share = 0.4};
  Tactics loose{.gap = 0.1, .dive_chance = 0.9, .dive_heat = 0.02, .mending_share = 0.4};
  Tactics unguided{
      .gap = kInfiniteCost, .dive_chance = 0.2, .dive_heat = 0.004, .mending_share = 0.1};
  Work longest_mend = 500;
  double dive_work = 12;  // at least this times the number of vessels, for each of them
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
  task.guide = guide_;
  if (networked && bound_is_due(problem.delay_cost(plan))) {
    task.kind = Task::Kind::kPaths;
    task.window.problem.makespan_rate = 0;
    task.work = std::min(most, next_bound_);
    bounding_ += task.work;
    bound_running_ = true;
  } else {
    choose_heuristic(task, networked && guide_.core, most);
  }
  own_ += task.work;
  return true;
}

void BerthSearch::choose_heuristic(Task& task, bool guided, Work most) {
  const Problem& problem = task.window.problem;
  const int size = problem.size();
  const Cost unit = problem.mean_rate() * problem.mean_duration() * size;
  const Cost gap = has_dived_ ? problem.delay_cost(task.window.plan) - bound_ : 0;
  rival_.claim(task, own_);  // after the gap, which is the incumbent's
  const Tactics& tactics = gap <= kBerths.tight.gap * unit   ? kBerths.tight
                           : gap <= kBerths.loose.gap * unit ? kBerths.loose
                                                             : kBerths.unguided;
  // A bound that was running at a rival's birth may since have given back more than was spent.
  const Work age = std::max(0.0, own_ - task.rival_born);
  const Work grown = kBerths.first_anneal + kBerths.anneal_share * age / size;
  if (guided && has_dived_ && !task.afresh &&
      mending_ < tactics.mending_share * (own_ - bounding_)) {
    task.kind = Task::Kind::kMend;
    task.mend_sizes = mend_sizes_;
    task.work = std::min(most, std::min(grown, kBerths.longest_mend) * size);
    mending_ += task.work;
    return;
  }
  const Work for_dive = kBerths.dive_work * size;
  const bool dives =
      guided && 2 * most > for_dive * size && task.random.unit() < tactics.dive_chance;
  task.kind = dives ? Task::Kind::kDive : Task::Kind::kQueues;
  task.dive_heat = tactics.dive_heat;
  Work work = std::min(grown, kBerths.longest_run);
  // A long dive is often no better than a short one, so their lengths are spread evenly on a log
  // scale.
  if (dives) work = for_dive * std::pow(std::max(1.0, work / for_dive), task.random.unit());
  task.work = std::min(most, work * size);
}

void BerthSearch::accept(const Task& task) {
  has_annealed_ |= task.kind == Task::Kind::kQueues;
  has_dived_ |= task.kind == Task::Kind::kDive;
  if (task.kind == Task::Kind::kMend) mend_sizes_ = task.mend_sizes;
  rival_.accept(task, own_);
  if (task.kind != Task::Kind::kPaths) return;
  bound_ = std::max(bound_, task.bound);
  bound_running_ = false;
  guide_ = task.guide;
  bounding_ -= task.unused;
  own_ -= task.unused;
  if (task.unused > 0) {
    hopeless_at_ =
        std::lerp(bound_, task.window.problem.delay_cost(task.window.plan), kBerths.hopeless_gap);
  } else {
    next_bound_ *= kBerths.bound_growth;
  }
}

}  // namespace bap
