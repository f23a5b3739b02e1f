#include "fallback/fallback.hpp"

#include "beam/beam.hpp"
#include "bound/contradiction.hpp"
#include "construct/first_plan.hpp"
#include "fallback/schedule.hpp"
#include "improve/event_list.hpp"
#include "improve/limited_sweep.hpp"
#include "improve/recreate.hpp"

namespace bap::fallback {
namespace {

constexpr Work kBudget = 2e7;
constexpr int kTasksAtOnce = 4;

class Driver {
 public:
  Driver(const Problem& problem, int threads, Stop& stop) : stop_(stop), threads_(threads, stop) {
    const bool joint = problem.makespan_rate > 0 && problem.size() <= 12;
    for (Part& part : joint ? std::vector{whole_as_part(problem)} : independent_quays(problem)) {
      Plan plan = first_plan(part.problem, stop);
      quays_.emplace_back(std::move(part), std::move(plan));
    }
    for (Quay& quay : quays_) schedules_.emplace_back(quay);
    take_stock();
  }

  SearchOutcome run() {
    sweep_long_quays(true);
    sweep_long_quays(false);
    while (spent_ < kBudget && !stop_.due() && run_round()) {
    }
    return {whole_plan(quays_), std::ranges::any_of(quays_, &Quay::is_infeasible), culprits_};
  }

 private:
  Time others_end(int q) const { return totals_.others_end(quays_[q]); }

  void take_stock() {
    totals_ = Totals(quays_);
    for (int q = 0; q < std::ssize(quays_); ++q) {
      if (totals_.valid || (quays_[q].has_misses() && schedules_[q].is_settled(0))) stop_.request();
    }
  }

  void sweep_long_quays(bool quick) {
    const auto is_tight = [&](int q) { return quays_[q].problem().tight_share() > 0.05; };
    const auto wanted = [&](int q) {
      return quays_[q].problem().size() > (is_tight(q) ? 64 : 128) &&
             schedules_[q].needs_sweeps() && !schedules_[q].is_settled(others_end(q));
    };
    double vessels = 0;
    for (int q = 0; q < std::ssize(quays_); ++q) vessels += wanted(q) * quays_[q].problem().size();
    const Work work = kBudget - spent_;
    for (int q = 0; q < std::ssize(quays_) && !stop_.due(); ++q) {
      if (!wanted(q)) continue;
      const Problem& problem = quays_[q].problem();
      const bool led = sweep_leader(problem) != SweepLeader::kNone;
      const double share = quick ? 0.5 : problem.is_plain() ? 0.8 : led ? 0.9 : 0.55;
      const Work per_vessel = std::min(quick ? 40.0 : led ? 6000 : 4000, share * work / vessels);
      if (per_vessel < kBeamNodeWork) continue;
      const SweepOptions options{per_vessel, Stop::kNoLimit, kTasksAtOnce, random_.next(),
                                 kBeamPass};
      const auto run =
          quays_[q].has_misses() || (per_vessel > 100 && is_tight(q)) ? sweep_with_limits : sweep;
      quays_[q].offer(run(problem, quays_[q].incumbent().plan, options, threads_, stop_),
                      others_end(q));
      spent_ += per_vessel * problem.size();
      take_stock();
    }
  }

  // False if every quay is settled.
  bool run_round() {
    std::vector<Task> tasks;
    for (int k = 0; k < kTasksAtOnce && spent_ < kBudget; ++k) {
      int chosen = -1;
      double least = kInfiniteCost;
      for (int q = 0; q < std::ssize(quays_); ++q) {
        const double had = schedules_[q].work_per_claim();
        if (had < least && !schedules_[q].is_settled(others_end(q))) least = had, chosen = q;
      }
      if (chosen < 0) break;
      Task& task = tasks.emplace_back(Task{chosen, Random(random_.next())});
      const Work most = std::max((kBudget - spent_) / (kTasksAtOnce - k), 200.0);
      schedules_[chosen].choose(task, others_end(chosen), most);
      spent_ += task.work;
    }
    threads_.for_each(static_cast<int>(tasks.size()), [&](int k, int) { tasks[k].run(stop_); });
    for (const Task& task : tasks) {
      spent_ -= task.unused;
      schedules_[task.quay].accept(task, others_end(task.quay));
      for (const int k : culprits_.empty() ? task.culprits : std::vector<int>())
        culprits_.push_back(quays_[task.quay].part().members[task.subproblem.members[k]]);
      take_stock();
    }
    return !tasks.empty();
  }

  Stop& stop_;
  Threads threads_;
  Random random_{Random::derive(0, 0)};
  std::vector<Quay> quays_;
  std::vector<Schedule> schedules_;  // by quay
  Totals totals_{{}};
  Work spent_ = 0;
  std::vector<int> culprits_;
};

// Ever longer runs of the algorithms that know resources and links.
SearchOutcome coupled_plan(const Problem& problem, Stop& stop) {
  SearchOutcome outcome{first_plan(problem, stop)};
  Plan& plan = outcome.plan;
  Random random(0);
  for (Work work = 1000; work < kBudget && !stop.due(); work *= 1.5) {
    const std::vector<int> misses = problem.misses(plan);
    if (misses.empty()) break;
    const std::vector<int> near = problem.limited_vessels_near(misses[0], 12);
    for (const int k : contradiction_among(problem.restricted_to(near), work, stop))
      outcome.culprits.push_back(near[k]);
    if ((outcome.impossible = !outcome.culprits.empty())) break;
    plan = ruin_and_recreate(problem, plan, 0.5, work, random, stop);
    if (!problem.misses(plan).empty()) plan = anneal_events(problem, plan, 0.2, work, random, stop);
  }
  return outcome;
}

}  // namespace
}  // namespace bap::fallback

namespace bap {

SearchOutcome fallback_plan(const Problem& problem, int threads, Stop& stop) {
  if (problem.is_coupled()) return fallback::coupled_plan(problem, stop);
  return fallback::Driver(problem, threads, stop).run();
}

}  // namespace bap
