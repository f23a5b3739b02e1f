#include "search/search.hpp"

#include <cmath>
#include <mutex>

#include "construct/first_plan.hpp"
#include "search/scheduler.hpp"

namespace bap {
namespace {

struct SearchTuning {
  // Up to this size, quays that share a makespan are solved as one, so that proofs cover it.
  int largest_joint_problem = 12;
  Work first_come_work = 20;  // for each vessel, however small the budget
  double least_claim = 0.03;  // a quay's claim on the work is this plus its relative gap
  double claim_with_misses = 10;
  Work after_refuting = 500;      // for each vessel even so, to show by how little they miss
  double time_left_share = 0.85;  // the most for one task, so that it finishes
};
constexpr SearchTuning kSearch;

constexpr int kTasksPerRound = 4;  // under a work budget; fixed, so that the threads change no plan
constexpr Work kSmallestTask = 200;

class Search {
 public:
  Search(Problem problem, const SearchOptions& options, Progress& progress, Stop& stop)
      : unit_(problem.count_in_steps()),
        options_(options),
        progress_(progress),
        stop_(stop),
        threads_(options.threads, stop),
        crew_(options.threads),
        random_(Random::derive(options.seed, 0)),
        statistics_(options.methods.size()) {
    begin(problem);
  }

  SearchOutcome run() {
    if (stop_.due()) return outcome();
    for (const Quay& quay : quays_) schedulers_.emplace_back(quay.problem(), options_.methods);
    for (bool is_first = true; run_openings(is_first); is_first = false) {
    }
    if (options_.work) {
      run_rounds();
    } else if (!stop_.due()) {
      threads_.for_each(threads_.count(), [&](int, int) { run_freely(); });
    }
    return outcome();
  }

 private:
  // A task on its way through a thread.
  struct Job {
    int quay, method;
    bool with_makespan;
    Task task;
    Findings findings;
    Work charge = 0;  // in advance
    double seconds = 0;

    void run(Runtime runtime) {
      const double began = runtime.stop.elapsed();
      findings = task.run(runtime);
      seconds = (runtime.stop.elapsed() - began) * (runtime.threads ? runtime.threads->count() : 1);
    }
  };

  // Each quay gets the best of the plan given, first come, first served, and dispatching. There may
  // be time for only one. The last is likelier to keep every limit, so it then goes first.
  void begin(const Problem& problem) {
    const auto greedy = [&](const Problem& own, bool in_turn) -> std::optional<Plan> {
      if (!in_turn) return dispatch_by_urgency(own, stop_);
      const Work most = std::max(work_left() / problem.size(), kSearch.first_come_work);
      return first_come_first_served(own, most * own.size(), stop_);
    };
    const bool joint = problem.makespan_rate > 0 && problem.size() <= kSearch.largest_joint_problem;
    std::vector<std::vector<bool>> untried;  // by quay, the values of `in_turn`
    for (Part& part : joint ? std::vector{whole_as_part(problem)} : independent_quays(problem)) {
      const bool limited = part.problem.has_limits();
      std::vector<bool>& own = untried.emplace_back(std::vector{limited, !limited});
      std::optional<Plan> plan;
      if (options_.start) plan = part.extract(*options_.start);
      for (; !plan; own.pop_back()) plan = greedy(part.problem, own.back());
      quays_.emplace_back(std::move(part), std::move(*plan));
    }
    options_.start ? take_stock() : void(totals_ = Totals(quays_));
    stop_.bring_forward(options_.seconds_to_finish);
    for (std::size_t q = 0; Quay& quay : quays_) {
      for (const bool in_turn : untried[q++]) {
        if (const std::optional<Plan> plan =
                stop_.due() ? std::nullopt : greedy(quay.problem(), in_turn))
          quay.offer(*plan, totals_.others_end(quay));
      }
      totals_ = Totals(quays_);
    }
    take_stock();
    own_bounds_.assign(statistics_.size(), std::vector<Bounds>(quays_.size()));
  }

  // For the whole run if there is a budget, else for one thread.
  Work work_left() const {
    return options_.work ? *options_.work - spent_ : stop_.remaining() * kWorkPerSecond;
  }

  // Work is counted alike on every machine, so under a time limit each method's speed is measured.
  double speed(int method) const {
    const MethodStatistics& done = statistics_[method];
    return options_.work ? 1 : (done.work + 1e3) / (done.seconds * kWorkPerSecond + 1e3);
  }

  bool is_settled(int q) const {
    const Quay& quay = quays_[q];
    if (!quay.is_infeasible() || !quay.has_misses())
      return quay.is_optimal(totals_.others_end(quay));
    return schedulers_[q].spent() >= kSearch.after_refuting * quay.problem().size();
  }

  void take_stock() {
    totals_ = Totals(quays_);
    if (totals_.valid && totals_.cost * unit_ < progress_.cost)
      progress_.record(totals_.cost * unit_, stop_.elapsed());
    progress_.bound = totals_.bounds.full * unit_;
    progress_.iterations = std::llround(spent_ / kWorkPerIteration);
    if (totals_.optimal || (totals_.valid && options_.until_valid)) stop_.request();
  }

  // A heuristic plans beside the other quays as they are; but the last quay sometimes plans as if
  // it were alone, or two that tie would never move. A bound counts the makespan only on the last
  // quay, or by chance on one that ties for last.
  Request request(int q, int method, Work most, std::uint64_t seed) const {
    const Quay& quay = quays_[q];
    const bool coin = Random::scramble(seed) & 1;
    const Time others_end = totals_.others_end(quay), floor = quay.problem().makespan_floor;
    Request request{&quay.problem(),
                    quay.shared_incumbent(),
                    quay.bounds().delay,
                    quay.problem().makespan_rate > 0,
                    0,
                    speed(method),
                    schedulers_[q].stalled(),
                    schedulers_[q].spent_on_plans() * speed(method),
                    std::max(most * speed(method), kSmallestTask),
                    seed};
    if (options_.methods[method].role == Role::kBound) {
      const Time end = quay.incumbent().end;
      request.with_makespan &= others_end == 0 || end > std::max(floor, others_end) ||
                               (coin && std::max(end, floor) >= others_end);
    } else if (!(coin && quay.sets_makespan(others_end))) {
      request.others_end = others_end;
    }
    return request;
  }

  Job start(int q, int method, const Request& request) {
    Job job{q, method, request.with_makespan, schedulers_[q].start(method, request), {}};
    spent_ += job.charge = job.task.work / request.speed;
    return job;
  }

  // Gives every quay its next opening, and its share of what is left. False if none had one. The
  // first is run even where the plan costs nothing, since a bound above that shows a fault.
  bool run_openings(bool is_first) {
    const std::uint64_t seed = random_.next();
    // A bound may have work with the makespan and none without it, so that choice is kept.
    std::vector<std::tuple<int, int, bool>> openings;
    double vessels = 0;
    for (int q = 0; q < std::ssize(quays_); ++q) {
      const auto request_for = [&](int method) { return request(q, method, work_left(), seed); };
      if (const auto method = schedulers_[q].choose_opening(request_for);
          method && (is_first || !is_settled(q)))
        openings.emplace_back(q, *method, request_for(*method).with_makespan),
            vessels += quays_[q].problem().size();
    }
    const Work work = options_.work ? work_left() : kInfiniteCost;
    const double seconds = options_.work ? Stop::kNoLimit : stop_.remaining();
    for (const auto& [q, method, with_makespan] : openings) {
      if (stop_.due()) return false;
      const double share = quays_[q].problem().size() / vessels;
      Request own = request(q, method, share * work, Random::derive(seed, q));
      own.with_makespan = with_makespan;
      Job job = start(q, method, own);
      job.run({stop_, nullptr, &threads_, options_.work ? kTasksPerRound : threads_.count(),
               share * seconds});
      finish(job);
    }
    return !openings.empty();
  }

  // For the unsettled quay that has had least for its claim.
  std::optional<Job> next_job(Work most) {
    const auto load = [&](int q) {
      const Quay& quay = quays_[q];
      return schedulers_[q].spent() / quay.problem().size() /
             (quay.has_misses()
                  ? kSearch.claim_with_misses
                  : (kSearch.least_claim + quay.gap()) * (1 - 0.95 * schedulers_[q].stalled()));
    };
    const std::uint64_t seed = random_.next();
    for (const int q : order_by(quays_.size(), load)) {
      if (is_settled(q)) continue;
      const auto request_for = [&](int method) { return request(q, method, most, seed); };
      if (const auto method = schedulers_[q].choose(request_for))
        return start(q, *method, request_for(*method));
    }
    return std::nullopt;
  }

  void finish(Job& job) {
    Quay& quay = quays_[job.quay];
    const Findings& found = job.findings;
    job.task.finish(job.findings);

    const Time others_end = totals_.others_end(quay);
    const Cost cost = quay.cost(others_end);
    const Bounds bounds = quay.bounds();
    const bool was_valid = !quay.has_misses();
    const bool with_makespan = job.with_makespan && !found.ignores_makespan;
    const bool improved = quay.merge(found.members, found.placements, others_end);
    quay.raise_bound(found.bound, with_makespan);
    quay.check_bounds(found.contradicted);
    own_bounds_[job.method][job.quay].raise(found.bound, with_makespan);
    if (culprits_.empty()) {
      for (const int i : found.culprits) culprits_.push_back(quay.part().members[i]);
    }

    // However little a task did, it is charged for being set up. So every budget runs out.
    BAP_ASSERT(found.unused <= job.task.work);
    const Work work = std::max<Work>(job.task.work - found.unused, quay.problem().size());
    const Work refund = job.charge - (options_.work ? work : job.seconds * kWorkPerSecond);
    const Cost gain = cost - quay.cost(others_end);
    spent_ -= refund;
    schedulers_[job.quay].settle(
        job.method, refund, gain,
        std::max(quay.bounds().full - bounds.full, quay.bounds().delay - bounds.delay));

    MethodStatistics& statistics = statistics_[job.method];
    ++statistics.tasks;
    statistics.improvements += improved;
    statistics.work += work;
    statistics.seconds += job.seconds;
    if (was_valid) statistics.gain += gain * unit_;

    take_stock();
    if (quay.has_misses() && is_settled(job.quay)) stop_.request();
  }

  // Tasks are handed out and taken back in a fixed order, so timing changes nothing.
  void run_rounds() {
    while (work_left() > 0 && !stop_.due()) {
      std::vector<Job> jobs;
      for (int k = 0; k < kTasksPerRound && work_left() > 0; ++k) {
        if (auto job = next_job(work_left() / (kTasksPerRound - k)))
          jobs.push_back(std::move(*job));
      }
      if (jobs.empty()) return;
      const std::vector<int> longest_first =
          order_by(jobs.size(), [&](int k) { return -jobs[k].task.work; });
      threads_.for_each(static_cast<int>(jobs.size()),
                        [&](int k, int) { jobs[longest_first[k]].run({stop_}); });
      for (Job& job : jobs) finish(job);
    }
  }

  // Each thread takes a new task as soon as it has finished one.
  void run_freely() {
    while (crew_.rest_while_led(stop_), !stop_.due()) {
      std::unique_lock lock(mutex_);
      std::optional<Job> job = next_job(kSearch.time_left_share * work_left());
      if (!job) return;
      lock.unlock();
      job->run({stop_, &crew_});
      lock.lock();
      finish(*job);
    }
  }

  SearchOutcome outcome() {
    for (std::size_t method = 0; method < statistics_.size(); ++method) {
      Bounds sum;
      for (const Bounds& bounds : own_bounds_[method]) sum.add(bounds);
      if (sum.full > 0) statistics_[method].bound = sum.full * unit_;
    }
    return {whole_plan(quays_), std::ranges::any_of(quays_, &Quay::is_infeasible), culprits_,
            totals_.contradicted, statistics_};
  }

  const Cost unit_;  // what its cost of 1 is to the caller
  const SearchOptions& options_;
  Progress& progress_;
  Stop& stop_;
  Threads threads_;
  Crew crew_;

  std::mutex mutex_;  // guards all that follows
  Random random_;
  std::vector<Quay> quays_;
  std::vector<Scheduler> schedulers_;  // by quay
  Totals totals_{{}};
  Work spent_ = 0;
  std::vector<int> culprits_;
  std::vector<MethodStatistics> statistics_;
  std::vector<std::vector<Bounds>> own_bounds_;  // by method, then quay
};

}  // namespace

SearchOutcome search(const Problem& problem, const SearchOptions& options, Progress& progress,
                     Stop& stop) {
  if (problem.vessels.empty()) {
    progress.record(0, 0);
    return {.statistics = std::vector<MethodStatistics>(options.methods.size())};
  }
  return Search(problem, options, progress, stop).run();
}

}  // namespace bap
