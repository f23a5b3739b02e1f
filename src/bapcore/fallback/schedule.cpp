#include "fallback/schedule.hpp"

#include <utility>

#include "bound/fluid.hpp"
#include "improve/limited_sweep.hpp"

namespace bap::fallback {

Schedule::Schedule(Quay& quay)
    : quay_(quay),
      plain_(quay.problem().is_plain()),
      terminal_(quay.problem().is_terminal()),
      tight_(quay.problem().tight_share() > 0.1),
      wide_(quay.problem().is_wide()),
      swept_by_beam_(sweep_leader(quay.problem()) == SweepLeader::kBeam),
      berths_(quay.problem()),
      next_relaxation_(80.0 * size()),
      next_dolls_(40.0 * size()) {
  const FluidBound fluid = fluid_bound(quay.problem());
  quay.raise_bound(fluid.full(), true);
  quay.raise_bound(fluid.delay, false);
}

bool Schedule::is_settled(Time others_end) const {
  return quay_.has_misses() ? quay_.is_infeasible() && spent_ >= 500.0 * size()
                            : quay_.is_optimal(others_end);
}

double Schedule::work_per_claim() const {
  return spent_ / size() / (quay_.has_misses() ? 10 : 0.03 + quay_.gap());
}

Subproblem Schedule::whole(Time others_end) const {
  Subproblem subproblem{quay_.problem(), order_by(size(), std::identity{}), quay_.incumbent().plan};
  subproblem.problem.makespan_floor = std::max(subproblem.problem.makespan_floor, others_end);
  return subproblem;
}

Subproblem Schedule::subproblem(int count, int first, Successors successors,
                                Time others_end) const {
  const Incumbent& best = quay_.incumbent();
  Subproblem subproblem = cut_subproblem(quay_.problem(), best.plan, best.by_start,
                                         std::clamp(first, 0, size() - count), count, successors);
  subproblem.problem.makespan_floor = std::max(subproblem.problem.makespan_floor, others_end);
  return subproblem;
}

Subproblem Schedule::subproblem_round_a_delay(Task& task, Time others_end) const {
  const int count = std::min(size(), 160);
  const int centre = quay_.incumbent().costly_place(quay_.problem(), others_end, task.random);
  return subproblem(count, centre - count * 2 / 3 + task.random.below(count / 3 + 1),
                    Successors::kAllObstacles, others_end);
}

bool Schedule::bounds_makespan(Task& task, Time others_end) const {
  const Time end = quay_.incumbent().end, floor = quay_.problem().makespan_floor;
  return others_end == 0 || end > std::max(floor, others_end) ||
         (std::max(end, floor) >= others_end && task.random.unit() < 0.4);
}

bool Schedule::choose_refutation(Task& task) {
  if (!quay_.has_misses() || quay_.is_infeasible() || refuting_ >= 0.15 * spent_) return false;
  const Problem& problem = quay_.problem();
  const std::vector<int>& misses = quay_.incumbent().misses;
  const int missed = misses[task.random.below(static_cast<int>(misses.size()))];
  const double count = 4 * task.spread(10);
  const std::vector<int> members = problem.limited_vessels_near(missed, static_cast<int>(count));
  task.kind = Task::Kind::kRefute;
  task.subproblem = {problem.restricted_to(members), members,
                     gather(quay_.incumbent().plan, members)};
  refuting_ += task.work = 40 * count + refuting_ / 4;
  return true;
}

bool Schedule::choose_bound(Task& task, Time others_end, Work most) {
  const bool is_long = size() > 128;
  const auto due = [&](Work next, Work first, double share) {
    return next <= first * size() ? spent_ > 0 || is_long : next <= share * spent_ && next <= most;
  };
  const bool relaxation_due =
      due(next_relaxation_, 80, next_relaxation_ <= 2000.0 * size() ? 0.5 : 0.12);
  const bool dolls_lead = dolls_bound_ >= 0.9 * std::max(relaxed_bound_, blocks_[0].bound());
  if (due(next_dolls_, 40, dolls_lead ? 0.8 : 0.03) && !(relaxation_due && is_long)) {
    task.kind = Task::Kind::kRussianDoll;
    task.work = std::exchange(next_dolls_, 3 * next_dolls_);
  } else if (relaxation_due) {
    task.kind = Task::Kind::kLagrangian;
    task.work = std::exchange(next_relaxation_, 5 * next_relaxation_);
  } else {
    return false;
  }
  task.subproblem = whole(0);
  if (!bounds_makespan(task, others_end)) task.subproblem.problem.makespan_rate = 0;
  return true;
}

bool Schedule::choose_capacity(Task& task, Time others_end, Work most) {
  const Problem& problem = quay_.problem();
  const Work had = spent_ / size();
  const Work after = size() > 64 ? 1500 : wide_ ? 30'000 : 1.5 * size() * size();
  if (had < after || berths_.applies() || quay_.is_infeasible()) return false;
  const bool with_makespan = problem.makespan_rate > 0 && bounds_makespan(task, others_end);
  capacity::Blocks& blocks = blocks_[with_makespan];
  const double grown = (plain_ || terminal_ ? 1 : 0.4) * std::lerp(0.2, 0.85, had / (had + 60'000));
  if (proving_ > (blocks.stalls() >= 2 ? 0.25 : grown) * spent_) return false;
  if (!(task.turn = blocks.next_turn(problem, quay_.incumbent().plan, most))) return false;
  const std::vector<int>& members = task.turn->members;
  task.kind = Task::Kind::kCapacity;
  task.turn_has_makespan = with_makespan;
  task.subproblem = {problem.restricted_to(members), members,
                     gather(quay_.incumbent().plan, members)};
  if (!with_makespan || !task.turn->is_last) task.subproblem.problem.makespan_rate = 0;
  proving_ += task.work = task.turn->work;
  return true;
}

bool Schedule::choose_sweep(Task& task, Time others_end) {
  if (!swept_by_beam_ || size() < 65 || swept_ >= 0.7 * spent_) return false;
  task.kind = Task::Kind::kSweep;
  task.subproblem = subproblem_round_a_delay(task, others_end);
  swept_ += task.work = (1000 + 0.2 * spent_ / size()) * task.subproblem.problem.size();
  return true;
}

bool Schedule::choose_recreation(Task& task, Time others_end) {
  const double share = quay_.has_misses() ? 0.6 : tight_ || wide_ ? 0.4 : 0.2;
  if (plain_ || terminal_ || recreated_ >= share * spent_) return false;
  task.kind = Task::Kind::kRecreate;
  task.subproblem = subproblem_round_a_delay(task, others_end);
  recreated_ += task.work = (40 + spent_ / size() * 0.15) * task.subproblem.problem.size();
  return true;
}

void Schedule::choose_improvement(Task& task, Time others_end) {
  Random& random = task.random;
  const Work had = spent_ / size();
  Work per_vessel = 40 + had * 0.25 * task.spread(5);
  if (plain_ && had > 2000) per_vessel *= task.spread(0.01);
  const double annealing_share = wide_ ? 0.6 : plain_ ? 0.15 : 0.3;
  if (!tight_ && !terminal_ && had > 200 && annealed_ < annealing_share * spent_) {
    task.kind = had > 2000 && random.unit() < 0.75 ? Task::Kind::kRestart : Task::Kind::kAnneal;
    per_vessel = std::min(had / 2, std::max(wide_ ? 450.0 : 1000.0, had / 40));
  }
  if (quay_.sets_makespan(others_end) && random.unit() < 0.5) others_end = 0;
  int count = size();
  if (count > 128 || (count > 32 && random.unit() < 0.4))
    count = 16 + random.below(static_cast<int>(std::min(count, 128) * (2.0 / 3)) - 16);
  const int centre = quay_.incumbent().costly_place(quay_.problem(), others_end, random);
  const int before = static_cast<int>(count * (1.0 / 3)) + random.below(count / 2 + 1);
  const bool is_beam = task.kind == Task::Kind::kBeam;
  task.subproblem = subproblem(
      count, centre - before,
      is_beam && !terminal_ ? Successors::kKeepLast : Successors::kObstacles, others_end);
  task.work = std::min(per_vessel * task.subproblem.problem.size(), 2e7);
  if (!is_beam) annealed_ += task.work;
}

void Schedule::choose(Task& task, Time others_end, Work most) {
  if (berths_.applies()) task.subproblem = whole(others_end);
  if (!(berths_.applies() && berths_.choose(task, spent_, most)) && !choose_refutation(task) &&
      !choose_bound(task, others_end, most) && !choose_capacity(task, others_end, most) &&
      !choose_sweep(task, others_end) && !choose_recreation(task, others_end))
    choose_improvement(task, others_end);
  spent_ += task.work = std::min(task.work, most);
}

void Schedule::accept(const Task& task, Time others_end) {
  berths_.accept(task);
  spent_ -= task.unused;
  if (task.turn) {
    proving_ -= task.unused;
    blocks_[task.turn_has_makespan].take_back(*task.turn);
    quay_.raise_bound(blocks_[task.turn_has_makespan].bound(), task.turn_has_makespan);
  }
  quay_.raise_bound(task.bound, task.subproblem.problem.makespan_rate > 0);
  const bool by_dolls = task.kind == Task::Kind::kRussianDoll;
  Cost& own_bound = by_dolls ? dolls_bound_ : relaxed_bound_;
  own_bound = std::max(own_bound, task.bound);
  if (task.kind != Task::Kind::kLagrangian && task.kind != Task::Kind::kRefute &&
      !(by_dolls && size() > 128))
    quay_.merge(task.subproblem.members, task.subproblem.plan, others_end);
  quay_.check_bounds();
}

}  // namespace bap::fallback
