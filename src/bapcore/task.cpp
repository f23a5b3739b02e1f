#include "task.hpp"

#include <cmath>
#include <utility>

#include "anneal.hpp"
#include "construct.hpp"
#include "exact.hpp"
#include "relaxation.hpp"

namespace bap {
namespace {

constexpr int kLargestWindow = 128;
constexpr int kSmallestWindow = 16;
constexpr Work kLargestTask = 2e7;

// For each vessel.
constexpr Work kFirstBeam = 40, kFirstProof = 40, kFirstRelaxation = 80, kRestart = 1000;

}  // namespace

void Task::run(Stop& stop) {
  const Problem& problem = window.problem;
  switch (kind) {
    case Kind::kBeam:
      window.plan = search_window(window, work, random, stop);
      break;
    case Kind::kAnneal:
      window.plan =
          anneal(problem, window.plan, 0.05 * std::pow(5, random.unit()), work, random, stop);
      break;
    case Kind::kRestart:
      // Forgetting the incumbent lets annealing explore another valley.
      for (int i = 0; i < problem.size(); ++i) {
        window.problem.vessels[i].safe_position = window.plan[i].position;
      }
      window.plan = first_plan(problem, stop);
      window.plan = search_window(window, 0.25 * work, random, stop);
      window.plan = anneal(problem, window.plan, 0.15, 0.75 * work, random, stop);
      break;
    case Kind::kRelax:
      bound = std::max(fluid_bound(problem), lagrangian_bound(problem, window.plan, work, stop));
      break;
    case Kind::kProve:
      Proof proof = prove(problem, window.plan, work, stop);
      bound = proof.bound;
      if (proof.plan) window.plan = std::move(*proof.plan);
      break;
  }
}

Quay::Quay(Part part, Plan plan)
    : part_(std::move(part)),
      own_floor_(part_.problem.makespan_floor),
      plan_(std::move(plan)),
      next_relaxation_(kFirstRelaxation * part_.problem.size()),
      next_proof_(kFirstProof * part_.problem.size()) {
  refresh();
  Problem delays = part_.problem;
  full_bound_ = fluid_bound(delays);
  delays.makespan_rate = 0;
  delay_bound_ = fluid_bound(delays);
}

void Quay::refresh() {
  by_start_ = order_by_start(plan_);
  delay_ = part_.problem.delay_cost(plan_);
  end_ = part_.problem.end(plan_);
}

bool Quay::sets_makespan(Time others_end) const {
  return part_.problem.makespan_rate > 0 && end_ > own_floor_ && end_ >= others_end;
}

Problem& Quay::problem_beside(Time others_end) {
  part_.problem.makespan_floor = std::max(own_floor_, others_end);
  return part_.problem;
}

// Of quays that tie for the last departure, only one may count the makespan, so none is solved by
// it.
bool Quay::solved(Time others_end) const {
  const Problem& problem = part_.problem;
  const Cost overrun = problem.makespan_rate * std::max(0, end_ - own_floor_);
  if (end_ > others_end && (overrun > 0 || others_end == 0)) {
    return full_bound() >= problem.improvement_limit(delay_ + overrun);
  }
  return !sets_makespan(others_end) && delay_bound_ >= problem.improvement_limit(delay_);
}

bool Quay::should_bound_makespan(Time others_end, Random& random) const {
  if (others_end == 0 || end_ > std::max(own_floor_, others_end)) return true;
  return std::max(end_, own_floor_) >= others_end && random.unit() < 0.4;
}

// A window round a vessel drawn by its cost, so the time goes to the busy periods.
Window Quay::random_window(const Problem& problem, bool fence, Random& random) const {
  const int size = problem.size();
  int count = size;
  if (size > kLargestWindow || (size > 2 * kSmallestWindow && random.unit() < 0.4)) {
    count =
        kSmallestWindow + random.below(std::min(size, kLargestWindow) * 2 / 3 - kSmallestWindow);
  }
  Cost draw = random.unit() * problem.cost(plan_);
  int centre = 0;
  for (; centre + 1 < size; ++centre) {
    const int i = by_start_[centre];
    if ((draw -= problem.vessels[i].cost(plan_[i].start)) <= 0) break;
  }
  const int first = std::clamp(centre - count / 3 - random.below(count / 2 + 1), 0, size - count);
  return cut_window(problem, plan_, by_start_, first, count, fence);
}

// Bounds are redone with ever more work, whenever that is a fair share of what has been spent.
bool Quay::plan_bound(Task& task, Time others_end, Work most) {
  const int size = part_.problem.size();
  const bool fair_plan = spent_ > 0 || size > kLargestWindow;
  const auto due = [&](Work next, Work first, double share) {
    return next <= first * size ? fair_plan : next <= share * spent_ && next <= most;
  };
  const bool relaxation_due =
      due(next_relaxation_, kFirstRelaxation, next_relaxation_ <= 2000.0 * size ? 0.5 : 0.12);
  const bool proofs_lead = proved_bound_ >= 0.9 * relaxed_bound_;
  if (due(next_proof_, kFirstProof, proofs_lead ? 0.8 : 0.03) &&
      !(relaxation_due && size > kLargestWindow)) {
    task.kind = Task::Kind::kProve;
    task.work = std::exchange(next_proof_, 3 * next_proof_);
  } else if (relaxation_due) {
    task.kind = Task::Kind::kRelax;
    task.work = std::exchange(next_relaxation_, 5 * next_relaxation_);
  } else {
    return false;
  }
  task.window = {problem_beside(0), order_by(size, std::identity{}), plan_};
  if (!should_bound_makespan(others_end, task.random)) task.window.problem.makespan_rate = 0;
  return true;
}

// Tasks grow with what has been spent, so any budget ends with a few long ones.
void Quay::plan_improvement(Task& task, Time others_end) {
  Random& random = task.random;
  const Work had = spent_ / part_.problem.size();
  Work per_vessel = kFirstBeam + had * 0.1 * std::pow(5, random.unit());
  task.kind = Task::Kind::kBeam;
  if (had > 200 && annealed_ < 0.3 * spent_) {
    const bool restart = had > 2 * kRestart && random.unit() < 0.75;
    task.kind = restart ? Task::Kind::kRestart : Task::Kind::kAnneal;
    per_vessel = std::min(had / 2, std::max(kRestart, had / 40));
  }
  // The last quay sometimes plans as if it were alone, or two that tie would never move.
  const bool alone = sets_makespan(others_end) && random.unit() < 0.5;
  task.window =
      random_window(problem_beside(alone ? 0 : others_end), task.kind != Task::Kind::kBeam, random);
  task.work = std::min(per_vessel * task.window.problem.size(), kLargestTask);
  if (task.kind != Task::Kind::kBeam) annealed_ += task.work;
}

Task Quay::next_task(int index, Time others_end, Work most, Random& random) {
  Task task{Task::Kind::kBeam, index, 0, Random(random.next()), {}};
  if (!plan_bound(task, others_end, most)) plan_improvement(task, others_end);
  task.work = std::min(task.work, most);
  spent_ += task.work;
  return task;
}

double Quay::share_had() const {
  const Cost cost = delay_ + part_.problem.makespan_rate * std::max(0, end_ - own_floor_);
  const double gap = cost > 0 ? std::max(0.0, 1 - full_bound() / cost) : 0;
  return spent_ / part_.problem.size() / (0.03 + gap);
}

void Quay::accept(const Task& task, Time others_end) {
  Cost& bound = task.window.problem.makespan_rate > 0 ? full_bound_ : delay_bound_;
  bound = std::max(bound, task.bound);
  Cost& by_kind = task.kind == Task::Kind::kProve ? proved_bound_ : relaxed_bound_;
  by_kind = std::max(by_kind, task.bound);
  const bool whole = task.window.problem.size() == part_.problem.size();
  if (task.kind == Task::Kind::kRelax || (whole && part_.problem.size() > kLargestWindow)) return;
  if (merge(problem_beside(others_end), task.window.members, task.window.plan, plan_)) refresh();
}

void Quay::offer(const Plan& plan, Time others_end) {
  const Problem& problem = problem_beside(others_end);
  if (problem.cost(plan) >= problem.improvement_limit(problem.cost(plan_))) return;
  plan_ = plan;
  refresh();
}

}  // namespace bap
