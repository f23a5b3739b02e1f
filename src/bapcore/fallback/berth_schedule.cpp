#include "fallback/berth_schedule.hpp"

namespace bap::fallback {

BerthSchedule::BerthSchedule(const Problem& problem) : next_bound_(1500.0 * problem.size()) {
  const auto berths = problem.size() <= 1000 ? discrete::Berths::of(problem) : std::nullopt;
  applies_ = berths && berths->has_one_mode_each() &&
             static_cast<double>(problem.size() + problem.obstacles.size()) * berths->size() <= 2e6;
}

bool BerthSchedule::choose(Task& task, Work spent, Work most) {
  Problem& problem = task.subproblem.problem;
  const Plan& plan = task.subproblem.plan;
  const bool networked = problem.mean_rate() > 0 &&
                         discrete::Network::arcs_for(*discrete::Berths::of(problem), plan) <= 1.5e6;
  if (own_ > (networked && problem.makespan_rate == 0 ? 0.92 : 0.5) * spent) return false;
  task.duals = duals_;
  if (networked && has_annealed_ && !bound_running_ && problem.delay_cost(plan) < hopeless_at_ &&
      bounding_ <= 0.4 * own_) {
    task.kind = Task::Kind::kPaths;
    problem.makespan_rate = 0;
    bounding_ += task.work = std::min(most, next_bound_);
    bound_running_ = true;
  } else {
    choose_heuristic(task, networked && duals_.core, most);
  }
  own_ += task.work;
  return true;
}

void BerthSchedule::turn_to_rival(Task& task) {
  const Problem& problem = task.subproblem.problem;
  const auto has_stalled = [&](const Gain& last, Work born) {
    return own_ - last.at > std::max(8.0 * problem.size() * problem.size(), last.at - born);
  };
  if (const Cost cost = problem.cost(task.subproblem.plan); cost < incumbents_gain_.cost) {
    incumbents_gain_ = {cost, own_};
    rival_born_ = 0;
  }
  if (!has_stalled(incumbents_gain_, 0) || task.random.unit() > 0.9) return;
  if (rival_born_ == 0 || has_stalled(rivals_gain_, rival_born_)) {
    rivals_gain_ = {kInfiniteCost, rival_born_ = own_};
    rival_.clear();
  }
  task.rival_born = rival_born_;
  task.afresh = rival_.empty();
  if (!task.afresh) task.subproblem.plan = rival_;
}

void BerthSchedule::choose_heuristic(Task& task, bool guided, Work most) {
  const Problem& problem = task.subproblem.problem;
  const int size = problem.size();
  const Cost unit = problem.mean_rate() * problem.mean_duration() * size;
  const Cost gap = has_dived_ ? problem.delay_cost(task.subproblem.plan) - bound_ : 0;
  const bool tight = gap <= 0.01 * unit, near = gap <= 0.1 * unit;
  turn_to_rival(task);
  const Work grown = 60 + 0.1 * std::max(0.0, own_ - task.rival_born) / size;
  if (guided && has_dived_ && !task.afresh && mending_ < (near ? 0.4 : 0.1) * (own_ - bounding_)) {
    task.kind = Task::Kind::kMend;
    task.mend_sizes = mend_sizes_;
    mending_ += task.work = std::min(most, std::min(grown, 500.0) * size);
    return;
  }
  const Work for_dive = 12.0 * size;
  const bool dives =
      guided && 2 * most > for_dive * size && task.random.unit() < (near ? 0.9 : 0.2);
  task.kind = dives ? Task::Kind::kDive : Task::Kind::kQueues;
  task.dive_heat = near && !tight ? 0.02 : 0.004;
  Work work = std::min(grown, 5000.0);
  if (dives) work = for_dive * task.spread(std::max(1.0, work / for_dive));
  task.work = std::min(most, work * size);
}

void BerthSchedule::accept(const Task& task) {
  const auto& [problem, members, plan, keep_last] = task.subproblem;
  has_annealed_ |= task.kind == Task::Kind::kQueues;
  has_dived_ |= task.kind == Task::Kind::kDive;
  if (task.kind == Task::Kind::kMend) mend_sizes_ = task.mend_sizes;
  if (rival_born_ != 0 && task.rival_born == rival_born_ && problem.cost(plan) < rivals_gain_.cost)
    rivals_gain_ = {problem.cost(rival_ = plan), own_};
  if (task.kind != Task::Kind::kPaths) return;
  bound_ = std::max(bound_, task.bound);
  bound_running_ = false;
  duals_ = task.duals;
  bounding_ -= task.unused;
  own_ -= task.unused;
  if (task.unused > 0) {
    hopeless_at_ = std::lerp(bound_, problem.delay_cost(plan), 0.7);
  } else {
    next_bound_ *= 4;
  }
}

}  // namespace bap::fallback
