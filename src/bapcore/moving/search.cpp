#include "moving/search.hpp"

#include "improve/uncouple.hpp"
#include "model/validity.hpp"
#include "moving/annealing.hpp"
#include "moving/crane_prices.hpp"

namespace bap::moving {
namespace {

struct MovingTuning {
  // Shares of the budget. The second annealing has the rest.
  double opening_share = 0.03, bound_share = 0.12;
  // In what it costs one vessel to wait one stay.
  double first_heat = 1, last_heat = 0.01;
  int fewest_in_a_slice = 10;  // vessels
  int lanes = 2;               // under a budget of work, whatever the threads
  int most_rounds = 400;
  Work round_work = 200;    // for each vessel, unless that makes too many rounds
  Work first_budget = 2e6;  // without any limit, annealings of twice the length follow
};
constexpr MovingTuning kMoving;

// An amount of work, or else of time.
struct Budget {
  std::optional<Work> work;
  double seconds;
};

class MovingSearch {
 public:
  MovingSearch(const Problem& problem, Cost unit, const Options& options, Progress& progress,
               Stop& stop)
      : problem_(problem),
        unit_(unit),
        options_(options),
        progress_(progress),
        stop_(stop),
        obstacles_(problem.obstacles),
        threads_(options.search.threads, stop),
        random_(options.search.seed) {}

  Outcome run(const Draft& draft) {
    const std::optional<Visits> first = visits_like(problem_, obstacles_, draft, stop_);
    if (!first) return outcome_;
    offer(*first);
    outcome_.annealing = {};
    const bool is_open = !options_.search.work && stop_.limit() == Stop::kNoLimit;
    Budget whole{is_open ? kMoving.first_budget : options_.search.work, stop_.remaining()};
    do {
      const auto share_of = [&](double share) {
        return Budget{whole.work ? std::optional(share * *whole.work) : std::nullopt,
                      whole.work ? Stop::kNoLimit : share * whole.seconds};
      };
      anneal(share_of(kMoving.opening_share), kMoving.last_heat);
      if (options_.bounds) raise_bound(share_of(kMoving.bound_share));
      Budget rest = share_of(1 - kMoving.opening_share - kMoving.bound_share);
      if (!rest.work) rest.seconds = stop_.remaining();
      anneal(rest, kMoving.first_heat);
      if (is_open) *whole.work *= 2;
    } while (is_open && options_.anneals && !is_over());
    outcome_.spells = settle_spells(problem_, obstacles_, best_);
    offer(best_);
    outcome_.plan = plan_of(best_);
    for (int i = 0; i < problem_.size(); ++i) {
      if (best_[i].is_short) outcome_.short_of_cranes.push_back(i);
    }
    return outcome_;
  }

 private:
  static Plan plan_of(const Visits& visits) {
    Plan plan;
    for (const Visit& visit : visits) plan.push_back(visit.placement);
    return plan;
  }

  bool is_over() const {
    return outcome_.impossible || stop_.due() ||
           (misses_ == 0 && (options_.search.until_valid || problem_.scale.proves(bound_, least_)));
  }

  void offer(const Visits& visits) {
    const Plan plan = plan_of(visits);
    const int misses = static_cast<int>(problem_.misses(plan).size()) +
                       static_cast<int>(std::ranges::count(visits, true, &Visit::is_short));
    const Cost cost = problem_.cost(plan);
    if (std::pair(misses, cost) >= std::pair(misses_, least_)) return;
    if (misses_ == 0) outcome_.annealing.gain += (least_ - cost) * unit_;
    ++outcome_.annealing.improvements;
    best_ = visits, least_ = cost, misses_ = misses;
    if (misses == 0) progress_.record(cost * unit_, stop_.elapsed());
  }

  void charge(MethodStatistics& account, Work work, double seconds) {
    ++account.tasks;
    account.work += work, account.seconds += seconds;
    work_ += work;
    progress_.iterations = static_cast<std::int64_t>(work_ / kWorkPerIteration);
  }

  // The two bounds run side by side. Both hold for every plan, since they only leave rules out.
  void raise_bound(Budget budget) {
    if (is_over()) return;
    const Plan plan = plan_of(best_);
    const Work work = budget.work ? *budget.work / 2 : kInfiniteCost;
    const double seconds = budget.seconds / (threads_.count() > 1 ? 1 : 2), began = stop_.elapsed();
    Cost relaxed_bound = 0, priced_bound = 0;
    Progress progress;
    threads_.for_each(2, [&](int task, int) {
      Stop stop(&stop_, seconds);
      if (task == 1) {
        if (options_.prices_cranes)
          priced_bound = crane_price_bound(problem_, plan, problem_.scale.improvement_limit(least_),
                                           work, stop);
        return;
      }
      const bool has_traffic = !problem_.coupling->uses.empty() || !problem_.links.empty();
      const Uncoupled plain(problem_);
      SearchOptions options{.methods = options_.search.methods};
      if (budget.work) options.work = work;
      const SearchOutcome found =
          bap::search(has_traffic ? problem_ : plain.problem, options, progress, stop);
      relaxed_bound =
          progress.bound + (has_traffic ? 0 : plain.delay_constant + plain.makespan_constant);
      outcome_.impossible = found.impossible, outcome_.contradicted |= found.contradicted;
      for (const int k : found.culprits)
        outcome_.culprits.push_back(has_traffic ? k : plain.members[k]);
    });
    const double took = stop_.elapsed() - began;
    const auto note = [&](MethodStatistics& account, Cost bound, Work done) {
      charge(account, done, took);
      account.bound = std::max(account.bound.value_or(0), bound * unit_);
      progress_.bound = (bound_ = std::max(bound_, bound)) * unit_;
    };
    note(outcome_.relaxation, outcome_.impossible ? 0 : relaxed_bound,
         kWorkPerIteration * progress.iterations);
    if (options_.prices_cranes)
      note(outcome_.pricing, priced_bound, budget.work ? work : took * kWorkPerSecond);
  }

  // Time is cut where periods end. Rectangles keep so far from a cut that their bookings do not
  // meet, and of two linked vessels that the cut parts, only one may move.
  std::vector<TimeSlice> cut(const Visits& visits, int count) {
    const MovingCranes& cranes = *problem_.moving_cranes;
    const std::vector<int> order = order_by_start(plan_of(visits));
    const Time reach = problem_.coupling->reach;
    std::vector<TimeSlice> slices(count, {0, kNever, {}, {}});
    for (int k = 1; k < count; ++k) {
      const double share = (k + (random_.unit() - 0.5) * 0.8) / count;
      const Time start = visits[order[static_cast<int>(share * problem_.size())]].placement.start,
                 time = std::max(slices[k - 1].from, cranes.end_of(cranes.period_of(start)));
      slices[k - 1].until = time - reach, slices[k].from = time + reach;
    }
    std::vector<int> owner(problem_.size(), -1);
    for (int i = 0; i < problem_.size(); ++i) {
      const auto k =
          std::ranges::upper_bound(slices, visits[i].placement.start, {}, &TimeSlice::from) - 1;
      if (visits[i].end <= k->until) owner[i] = static_cast<int>(k - slices.begin());
    }
    const bool holds_first = random_.next() & 1;
    std::vector<char> is_linked(problem_.size());
    for (const Link& link : problem_.links) {
      if (link.from == Link::kTimeZero) continue;
      const int first = link.from, second = vessel_of(link.to);
      is_linked[first] = is_linked[second] = true;
      if (owner[first] != owner[second] && owner[first] >= 0 && owner[second] >= 0)
        owner[holds_first ? first : second] = -1;
    }
    for (int k = 0; TimeSlice& slice : slices) {
      for (const int i : order) {
        const bool is_near = visits[i].placement.start - 2 * reach < slice.until &&
                             visits[i].end + 2 * reach > slice.from;
        if (owner[i] == k) slice.movable.push_back(i);
        if (owner[i] < 0 && (is_near || is_linked[i])) slice.fixed.push_back(i);
        if (owner[i] != k) slice.others_end = std::max(slice.others_end, visits[i].end);
      }
      ++k;
    }
    return slices;
  }

  void anneal(Budget budget, double first_heat) {
    if (!options_.anneals || is_over()) return;
    const int lanes = budget.work ? kMoving.lanes : threads_.count();
    const Work expected = budget.work.value_or(budget.seconds * kWorkPerSecond * lanes);
    const int rounds = static_cast<int>(std::clamp<double>(
        expected / (kMoving.round_work * problem_.size()), 1, kMoving.most_rounds));
    const Cost scale = (problem_.mean_rate() + problem_.makespan_rate / problem_.size()) *
                       problem_.mean_duration();
    const double began = stop_.elapsed();
    Visits current = best_;
    for (int round = 0; round < rounds && expected > 0 && !is_over(); ++round) {
      const double heat = first_heat *
                          std::pow(kMoving.last_heat / first_heat, (round + 1.0) / rounds),
                   seconds = began + budget.seconds * (round + 1) / rounds - stop_.elapsed();
      // A vessel that misses may have far to go. A short plan is taken whole by every lane.
      const int count = misses_ > 0 && round % 2 == 0
                            ? 1
                            : std::clamp(problem_.size() / kMoving.fewest_in_a_slice, 1, lanes);
      const std::vector<TimeSlice> slices = cut(current, count);
      const int tasks = count > 1 ? count : lanes;
      std::vector<Visits> currents(count > 1 ? 1 : tasks, current), bests = currents;
      std::vector<Work> done(tasks);
      const std::uint64_t seed = random_.next();
      const double before = stop_.elapsed();
      threads_.for_each(tasks, [&](int task, int) {
        const TimeSlice& slice = slices[task % count];
        const std::size_t own = task % currents.size();
        Stop stop(&stop_, seconds);
        if (!slice.movable.empty())
          done[task] =
              anneal_slice(problem_, obstacles_, slice, current, currents[own], bests[own],
                           heat * scale, budget.work ? expected / rounds / tasks : kInfiniteCost,
                           Random(Random::derive(seed, task)), stop);
      });
      for (const Work work : done) charge(outcome_.annealing, work, stop_.elapsed() - before);
      for (const Visits& visits : bests) offer(visits);
      current = std::move(currents[0]);
      BAP_ASSERT(fits(problem_, plan_of(current)));
    }
  }

  const Problem& problem_;
  const Cost unit_;
  const Options& options_;
  Progress& progress_;
  Stop& stop_;
  const Obstacles obstacles_;
  Threads threads_;
  Random random_;

  Visits best_;
  Cost least_ = kInfiniteCost, bound_ = 0;
  int misses_ = kNever;
  Work work_ = 0;
  Outcome outcome_;
};

}  // namespace

Outcome search(Problem problem, const Draft& draft, const Options& options, Progress& progress,
               Stop& stop) {
  if (problem.size() == 0) return progress.record(0, stop.elapsed()), Outcome{};
  const Cost unit = problem.count_in_steps();
  return MovingSearch(problem, unit, options, progress, stop).run(draft);
}

}  // namespace bap::moving
