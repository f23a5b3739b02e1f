#include "search/search.hpp"

#include <cmath>
#include <mutex>

#include "beam/beam.hpp"
#include "construct/first_plan.hpp"
#include "search/limited_sweep.hpp"
#include "search/quay_search.hpp"
#include "search/sweep.hpp"
#include "support/threads.hpp"

namespace bap {
namespace {

struct SweepBudget {
  Work per_vessel;
  double share;  // of the time or work that is left, at most
};

struct SearchTuning {
  // Up to this size, quays that share a makespan are solved as one, so that proofs cover it.
  int largest_joint_problem = 12;

  int smallest_sweep = 129;  // the vessels of a quay that is too long for tasks to take whole
  int smallest_limited_sweep = 65;  // the same where some cannot wait, which makes first plans poor
  SweepBudget quick_sweep{40, 0.5};  // gives every long quay a fair plan early
  SweepBudget thorough_sweep{4000, 0.8};
  SweepBudget shorter_sweep{4000, 0.55};  // in its stead where ruin and recreate can follow
  SweepBudget longer_sweep{6000, 0.9};    // and where little else helps
  double tight_share = 0.05;  // with more vessels that can hardly wait, the sweep is one for limits
  Work least_limited_sweep = 100;  // for each vessel; with less, that would not finish

  Work smallest_task = 200;       // allowed however little is left
  int tasks_per_round = 4;        // under a work budget; fixed, so that the threads change no plan
  double time_left_share = 0.85;  // under a time limit, the most for one task, so that it finishes

  // The pace is the work that one thread does in a second. It is measured on beam passes, as if so
  // much work had already been done in so many seconds.
  Work prior_work = 1e3;
  double prior_seconds = 1e-3;
  double fastest_pace = 3e6;  // passes that end early would make it look faster still
};
constexpr SearchTuning kSearch;

SweepBudget main_sweep(const Problem& quay) {
  if (quay.is_plain()) return kSearch.thorough_sweep;
  return sweep_leader(quay) == SweepLeader::kNone ? kSearch.shorter_sweep : kSearch.longer_sweep;
}

class Search {
 public:
  // The GA falls back on the first valid plan. Its plans must stay the same, ties included, so a
  // search for that one keeps the costs as they are given.
  Search(Problem problem, const SearchOptions& options, Progress& progress, Stop& stop)
      : problem_(std::move(problem)),
        unit_(options.until_valid ? 1 : problem_.count_in_steps()),
        options_(options),
        progress_(progress),
        stop_(stop),
        threads_(options.threads, stop),
        crew_(options.threads),
        random_(Random::derive(options.seed, 0)) {}

  SearchOutcome run() {
    begin();
    sweep_long_quays([](const Problem&) { return kSearch.quick_sweep; });
    sweep_long_quays(main_sweep);
    if (options_.work) {
      run_rounds();
    } else {
      threads_.for_each(threads_.count(), [&](int, int) { run_freely(); });
    }
    SearchOutcome outcome{Plan(problem_.size())};
    for (const QuaySearch& quay : quays_) {
      quay.part().insert(quay.plan(), outcome.plan);
      outcome.impossible |= quay.impossible();
      outcome.contradicted |= quay.is_contradicted();
      for (const int k : quay.culprits()) outcome.culprits.push_back(quay.part().members[k]);
    }
    return outcome;
  }

 private:
  void begin() {
    std::vector<Part> parts;
    if (problem_.makespan_rate > 0 && problem_.size() <= kSearch.largest_joint_problem) {
      parts.push_back(make_part(problem_, order_by(problem_.size(), std::identity{})));
    } else {
      parts = independent_quays(problem_);
    }
    for (Part& part : parts) {
      Plan plan = options_.start ? part.extract(*options_.start) : first_plan(part.problem, stop_);
      quays_.emplace_back(std::move(part), std::move(plan));
    }
    take_stock();
    for (int q = 0; options_.start && q < std::ssize(quays_) && !stop_.due(); ++q) {
      quays_[q].offer(first_plan(quays_[q].part().problem, stop_), others_end(q));
      take_stock();
    }
  }

  Time others_end(int q) const { return quays_[q].end() == last_end_ ? runner_up_end_ : last_end_; }

  // Adds up the quays. Only one of them may count the makespan in the bound.
  void take_stock() {
    Cost cost = 0, bound = 0, makespan_bound = 0;
    bool valid = true, refuted = false, trusted = true;
    last_end_ = runner_up_end_ = 0;
    for (const QuaySearch& quay : quays_) {
      valid &= !quay.has_misses();
      trusted &= !quay.is_contradicted();
      refuted |= quay.has_misses() && quay.solved(0);
      cost += quay.delay();
      bound += quay.delay_bound();
      makespan_bound = std::max(makespan_bound, quay.full_bound() - quay.delay_bound());
      runner_up_end_ = std::max(runner_up_end_, std::min(last_end_, quay.end()));
      last_end_ = std::max(last_end_, quay.end());
    }
    cost += problem_.makespan_cost(last_end_);
    bound += makespan_bound;
    optimal_ = valid && trusted && problem_.scale.proves(bound, cost);
    if (valid && cost * unit_ < progress_.cost) progress_.record(cost * unit_, stop_.elapsed());
    progress_.bound = bound * unit_;
    progress_.iterations = std::llround(spent_ / kWorkPerIteration);
    if (optimal_ || refuted || (valid && options_.until_valid)) stop_.request();
  }

  void sweep_long_quays(SweepBudget (*budget_of)(const Problem&)) {
    const auto wanted = [&](int q) {
      const Problem& problem = quays_[q].part().problem;
      const int smallest = problem.tight_share() > kSearch.tight_share
                               ? kSearch.smallest_limited_sweep
                               : kSearch.smallest_sweep;
      return problem.size() >= smallest && quays_[q].needs_sweeps() &&
             !quays_[q].solved(others_end(q));
    };
    // A quay's claim is its size times its share.
    double vessels = 0, claims_left = 0;
    for (int q = 0; q < std::ssize(quays_); ++q) {
      const Problem& problem = quays_[q].part().problem;
      if (wanted(q))
        vessels += problem.size(), claims_left += problem.size() * budget_of(problem).share;
    }
    if (vessels == 0) return;
    const Work work = work_left();
    const double deadline = options_.work
                                ? Stop::kNoLimit
                                : stop_.elapsed() + claims_left / vessels * stop_.remaining();
    for (int q = 0; q < std::ssize(quays_) && !stop_.due(); ++q) {
      if (!wanted(q)) continue;
      const Problem& problem = quays_[q].part().problem;
      const SweepBudget budget = budget_of(problem);
      const Work per_vessel = options_.work
                                  ? std::min(budget.per_vessel, budget.share * work / vessels)
                                  : budget.per_vessel;
      if (per_vessel < kBeamNodeWork) continue;  // even the narrowest beam would overrun the budget
      const double now = stop_.elapsed(), claim = problem.size() * budget.share;
      const double own_share = claim / std::max(claims_left, claim);
      const SweepOptions options{per_vessel, now + (deadline - now) * own_share,
                                 options_.work ? kSearch.tasks_per_round : threads_.count(),
                                 random_.next()};
      const bool unhurried = std::min(per_vessel, (options.deadline - now) * pace_ /
                                                      problem.size()) > kSearch.least_limited_sweep;
      const bool open_pins =
          quays_[q].has_misses() || (unhurried && problem.tight_share() > kSearch.tight_share);
      const auto run = open_pins ? sweep_with_limits : sweep;
      quays_[q].offer(run(problem, quays_[q].plan(), options, threads_, stop_), others_end(q));
      claims_left -= claim;
      spent_ += options_.work ? per_vessel * problem.size()
                              : (stop_.elapsed() - now) * pace_ * threads_.count();
      take_stock();
    }
  }

  // For the whole run if there is a budget, else for one thread.
  Work work_left() const {
    return options_.work ? *options_.work - spent_ : stop_.remaining() * pace_;
  }

  // The unsolved quay that has had least for its size.
  std::optional<Task> next_task(Work most) {
    int chosen = -1;
    double least = kInfiniteCost;
    for (int q = 0; q < std::ssize(quays_); ++q) {
      const double had = quays_[q].work_per_claim();
      if (had < least && !quays_[q].solved(others_end(q))) least = had, chosen = q;
    }
    if (chosen < 0 || optimal_) return std::nullopt;
    Task task = quays_[chosen].next_task(chosen, others_end(chosen),
                                         std::max(most, kSearch.smallest_task), random_);
    spent_ += task.work;
    return task;
  }

  void accept(const Task& task) {
    spent_ -= task.unused;
    quays_[task.quay].accept(task, others_end(task.quay));
    take_stock();
  }

  // Tasks are handed out and taken back in a fixed order, so timing changes nothing.
  void run_rounds() {
    while (work_left() > 0 && !stop_.due()) {
      std::vector<Task> tasks;
      for (int k = 0; k < kSearch.tasks_per_round && work_left() > 0; ++k) {
        if (auto task = next_task(work_left() / (kSearch.tasks_per_round - k)))
          tasks.push_back(std::move(*task));
      }
      if (tasks.empty()) return;
      const std::vector<int> longest_first =
          order_by(tasks.size(), [&](int k) { return -tasks[k].work; });
      threads_.for_each(static_cast<int>(tasks.size()),
                        [&](int k, int) { tasks[longest_first[k]].run(stop_, nullptr); });
      for (const Task& task : tasks) accept(task);
    }
  }

  // Each thread takes a new task as soon as it has finished one.
  void run_freely() {
    while (crew_.rest_while_led(stop_), !stop_.due()) {
      std::unique_lock lock(mutex_);
      std::optional<Task> task = next_task(kSearch.time_left_share * work_left());
      if (!task) return;
      lock.unlock();
      const double began = stop_.elapsed();
      task->run(stop_, &crew_);
      const double seconds = stop_.elapsed() - began;
      lock.lock();
      if (task->kind == Task::Kind::kBeam) {
        timed_work_ += task->work;
        timed_seconds_ += seconds;
        pace_ = std::min(timed_work_ / timed_seconds_, kSearch.fastest_pace);
      }
      accept(*task);
    }
  }

  Problem problem_;
  const Cost unit_;  // what its cost of 1 is to the caller
  const SearchOptions& options_;
  Progress& progress_;
  Stop& stop_;
  Threads threads_;
  Crew crew_;

  std::mutex mutex_;  // guards all that follows
  Random random_;
  std::vector<QuaySearch> quays_;
  Time last_end_ = 0, runner_up_end_ = 0;
  bool optimal_ = false;
  Work spent_ = 0;
  Work timed_work_ = kSearch.prior_work;
  double timed_seconds_ = kSearch.prior_seconds;
  double pace_ = timed_work_ / timed_seconds_;
};

}  // namespace

SearchOutcome search(const Problem& problem, const SearchOptions& options, Progress& progress,
                     Stop& stop) {
  if (problem.vessels.empty()) {
    progress.record(0, 0);
    return {};
  }
  return Search(problem, options, progress, stop).run();
}

}  // namespace bap
