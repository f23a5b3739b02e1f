#include "discrete/queues.hpp"

#include <cmath>
#include <utility>

#include "model/cooling.hpp"

namespace bap::discrete {
namespace {

struct QueueTuning {
  double cooling = 0.08;         // the last temperature, as a share of the first
  int moves_per_round = 1000;    // at one temperature
  double anywhere_chance = 0.3;  // that the second place is at any time, not at that of the first
  double tails_chance = 0.03;
  double runs_chance = 0.45;  // two berths exchange all that they serve in some period
  int longest_run = 8;
  // Of a unit of lateness, in what it costs a vessel to wait so long.
  double first_late_price = 20, last_late_price = 100;
  double late_price_rise = 1.03;  // for each round of the last third that ends with lateness
  double tight_heat = 4;     // vessels that can hardly wait make the ridges between plans higher
  Work move_work = 0.04;     // charged for a move
  Work vessel_work = 0.006;  // and for each vessel that it replays
};
constexpr QueueTuning kQueues;

class QueueAnnealer {
 public:
  QueueAnnealer(const Berths& berths, const Plan& plan, Random& random)
      : berths_(berths),
        problem_(berths.problem()),
        random_(random),
        queues_(berths.size()),
        places_(plan.size()),
        is_late_(plan.size()),
        has_limits_(problem_.has_limits()) {
    for (const int i : order_by_start(plan))
      queues_[berths.berth_at(plan[i].position)].push_back({i});
    for (int berth = 0; berth < berths.size(); ++berth) replay(berth, 0);
  }

  Plan run(Plan best, double heat, Work work, Stop& stop) {
    Cooling cooling(problem_, problem_.cost(best), {heat, kQueues.cooling * heat}, work, random_,
                    stop);
    const Cost scale = cooling.unit();
    double urgency = 1;
    while (cooling.goes_on(work_)) {
      const double done = cooling.progress();
      if (has_limits_) {
        if (done > 2.0 / 3 && late_ > 0) urgency *= kQueues.late_price_rise;
        const double price = kQueues.first_late_price *
                             std::pow(kQueues.last_late_price / kQueues.first_late_price, done);
        late_price_ =
            std::min(urgency, 1e6) * price * (scale > 0 ? scale / problem_.mean_duration() : 1);
        for (int berth = 0; berth < berths_.size(); ++berth) replay(berth, 0);
        work_ += problem_.size() * kQueues.vessel_work;
      }
      Cost cost = total();
      for (int move = 0; move < kQueues.moves_per_round; ++move) {
        if (late_ == 0 && cooling.beats(cost) && cooling.improves(cost = total())) store(best);
        cost += try_move(cooling);
      }
      work_ += kQueues.moves_per_round * kQueues.move_work;
    }
    if (Plan last = best; late_ > 0 && (store(last), cooling.beats(problem_.cost(last))))
      return last;
    return best;
  }

 private:
  struct Entry {
    int vessel;
    Time start = 0, end = 0;
    Cost cost_so_far = 0;  // of the queue up to and with it
  };
  struct Place {
    int berth, index;
  };
  // The entries first..beyond of a queue give way to others.
  struct Edit {
    int berth, first, beyond;
    std::span<const int> vessels;
  };

  Cost cost_before(int berth, int index) const {
    return index ? queues_[berth][index - 1].cost_so_far : 0;
  }
  Time free_before(int berth, int index) const { return index ? queues_[berth][index - 1].end : 0; }
  int length(int berth) const { return static_cast<int>(queues_[berth].size()); }

  Time last_end_but(int a, int b) const {
    Time end = 0;
    for (int berth = 0; berth < berths_.size(); ++berth) {
      if (berth != a && berth != b) end = std::max(end, free_before(berth, length(berth)));
    }
    return end;
  }

  Cost total() const {
    Cost cost = problem_.makespan_cost(last_end_but(-1, -1));
    for (int berth = 0; berth < berths_.size(); ++berth) cost += cost_before(berth, length(berth));
    return cost;
  }

  // A vessel that is too late pays for that, but is taken to have been in time. So it does not make
  // the next one late too (the time warp of Vidal et al., 2013).
  BAP_INLINE Berths::Service serve(int vessel, int berth, Time time, bool& is_late) const {
    const Berths::Service service = berths_.serve(vessel, berth, time);
    const Mode& mode = *service.mode;
    if (!(is_late = service.start > mode.latest)) return service;
    const Time start = std::max(mode.release, mode.latest);
    return {
        &mode, start, mode.end(start),
        std::max(0.0, mode.cost_if_allowed(start)) + late_price_ * (service.start - mode.latest)};
  }

  // With the real times.
  void store(Plan& plan) const {
    for (int berth = 0; berth < berths_.size(); ++berth) {
      Time free = 0;
      for (const Entry& entry : queues_[berth]) {
        const Berths::Service service = berths_.serve(entry.vessel, berth, free);
        plan[entry.vessel] = berths_.placement(entry.vessel, berth, service);
        free = service.end;
      }
    }
  }

  void replay(int berth, int first) {
    for (int k = first; k < length(berth); ++k) {
      Entry& entry = queues_[berth][k];
      bool is_late;
      const Berths::Service service = serve(entry.vessel, berth, free_before(berth, k), is_late);
      late_ += is_late - std::exchange(is_late_[entry.vessel], is_late);
      entry = {entry.vessel, service.start, service.end, cost_before(berth, k) + service.cost};
      places_[entry.vessel] = {berth, k};
    }
  }

  // What the edit adds to its queue's cost; it may give up, and return any more than `limit`. Sets
  // `free` to the queue's new end.
  Cost rise_of(const Edit& edit, Cost limit, Time& free) {
    const std::vector<Entry>& queue = queues_[edit.berth];
    BAP_ASSERT(edit.first <= edit.beyond);
    free = free_before(edit.berth, edit.first);
    Cost cost = cost_before(edit.berth, edit.first);
    const auto add = [&](int vessel) {
      bool is_late;
      const Berths::Service service = serve(vessel, edit.berth, free, is_late);
      free = service.end;
      cost += service.cost;
      work_ += kQueues.vessel_work *
               static_cast<double>(1 + berths_.modes(vessel, edit.berth).size() / 4);
    };
    for (const int vessel : edit.vessels) add(vessel);
    int k = edit.beyond;
    for (; k < std::ssize(queue); ++k) {
      const Time was_free = free_before(edit.berth, k);
      // Once the queue is behind, the rest cannot gain.
      if (free == was_free || (free > was_free && cost - cost_before(edit.berth, k) > limit)) {
        free = queue.back().end;
        break;
      }
      add(queue[k].vessel);
    }
    return cost - cost_before(edit.berth, k);
  }

  void apply(const Edit& edit) {
    std::vector<Entry>& queue = queues_[edit.berth];
    queue.erase(queue.begin() + edit.first, queue.begin() + edit.beyond);
    queue.insert(queue.begin() + edit.first, edit.vessels.size(), {});
    for (std::size_t k = 0; k < edit.vessels.size(); ++k)
      queue[edit.first + k].vessel = edit.vessels[k];
    replay(edit.berth, edit.first);
  }

  // Lists part of a queue. False if one of those cannot use the berth `to`.
  bool take(int berth, int first, int beyond, int to, std::vector<int>& vessels) const {
    for (int k = first; k < beyond; ++k) {
      if (berths_.modes(queues_[berth][k].vessel, to).empty()) return false;
      vessels.push_back(queues_[berth][k].vessel);
    }
    return true;
  }

  // Returns what the move has added to the cost: nothing, if it is not kept.
  Cost try_move(Cooling& cooling) {
    const int vessel = random_.below(problem_.size());
    const auto [a, i] = places_[vessel];
    const std::vector<int>& usable = berths_.berths_for(vessel);
    const int b = usable[random_.below(static_cast<int>(usable.size()))];
    const double kind = random_.unit();
    int j = random_.below(length(b) + 1);
    if (kind > kQueues.anywhere_chance) {
      const Time time = queues_[a][i].start;
      const auto later = count_while(queues_[b], [&](const Entry& e) { return e.end <= time; });
      j = std::clamp(static_cast<int>(later) + random_.below(4) - 1, 0, length(b));
    }
    const int draw = random_.below(8);  // mostly one vessel for one or none
    int i_end = std::min(length(a), i + 1 + (draw >= 6));
    int j_end = std::min(length(b), j + (draw == 5 || draw == 7 ? 2 : draw >= 2));
    if (a != b && kind > 1 - kQueues.tails_chance) {
      i_end = length(a), j_end = length(b);
    } else if (a != b && kind > 1 - kQueues.tails_chance - kQueues.runs_chance) {
      i_end = std::min(length(a), i + 1 + random_.below(kQueues.longest_run));
      const auto first_after = [&](Time time) {
        const auto is_before = [&](const Entry& e) { return e.start + e.end <= 2 * time; };
        return static_cast<int>(count_while(queues_[b], is_before));
      };
      // Where vessels are late, a queue's times need not ascend.
      j = first_after(queues_[a][i].start);
      j_end = std::max(j, first_after(queues_[a][i_end - 1].end));
    }
    for_a_.clear();
    for_b_.clear();
    Edit first{a, i, i_end, {}}, second{b, j, j_end, {}};
    if (a != b) {
      if (!take(a, i, i_end, b, for_b_) || !take(b, j, j_end, a, for_a_)) return 0;
    } else {
      if (j < i_end && i < j_end + (j == j_end)) return 0;
      const Edit early = i < j ? first : second, late = i < j ? second : first;
      take(a, late.first, late.beyond, a, for_a_);
      take(a, early.beyond, late.first, a, for_a_);
      take(a, early.first, early.beyond, a, for_a_);
      first = {a, early.first, late.beyond, {}};
    }
    first.vessels = for_a_;
    second.vessels = for_b_;

    Cost tolerance = cooling.tolerance();
    const Time others = problem_.makespan_rate > 0 ? last_end_but(a, b) : 0;
    const Cost makespan = problem_.makespan_cost(
        std::max({others, free_before(a, length(a)), free_before(b, length(b))}));
    tolerance += makespan - problem_.makespan_cost(others);
    Time end_a = 0, end_b = 0;
    Cost rise = rise_of(first, a == b ? tolerance : kInfiniteCost, end_a);
    if (a != b) rise += rise_of(second, tolerance - rise, end_b);
    const Cost new_makespan = problem_.makespan_cost(std::max({others, end_a, end_b}));
    if (rise + new_makespan - problem_.makespan_cost(others) > tolerance) return 0;
    apply(first);
    if (a != b) apply(second);
    return rise + new_makespan - makespan;
  }

  const Berths& berths_;
  const Problem& problem_;
  Random& random_;
  std::vector<std::vector<Entry>> queues_;  // by berth
  std::vector<Place> places_;               // by vessel
  std::vector<char> is_late_;               // likewise
  const bool has_limits_;
  int late_ = 0;  // vessels
  Cost late_price_ = 0;
  std::vector<int> for_a_, for_b_;
  Work work_ = 0;
};

}  // namespace

Plan anneal_queues(const Berths& berths, const Plan& plan, double heat, Work work, Random& random,
                   Stop& stop) {
  return QueueAnnealer(berths, plan, random).run(plan, heat, work, stop);
}

Plan improve_queues(const Problem& problem, const Plan& plan, Work work, Random& random,
                    Stop& stop) {
  constexpr double kSlowness = 3;  // what a unit of work, as it is counted above, really takes
  const Cost one_stay_each =
      (problem.mean_rate() * problem.size() + problem.makespan_rate) * problem.mean_duration();
  const double stays =
      problem.cost(plan) < 2 * one_stay_each ? problem.cost(plan) / one_stay_each : 2;
  const double heat = random.log_uniform(0.07, 0.35) * std::sqrt(stays) *
                      (1 + kQueues.tight_heat * problem.tight_share());
  return anneal_queues(Berths::of(problem).value(), plan, heat, work / kSlowness, random, stop);
}

}  // namespace bap::discrete
