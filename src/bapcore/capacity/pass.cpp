#include "capacity/pass.hpp"

#include "capacity/completion_bound.hpp"
#include "capacity/history.hpp"
#include "support/threads.hpp"

namespace bap::capacity {
namespace {

struct PassTuning {
  double most_bytes = 1.5e9;
  double children_per_state = 8;  // that the memory allows for; beyond that the threshold falls

  int states_per_chunk = 512;  // a thread's share at a time
  int most_chunks = 64;
  int smallest_shared = 1024;  // the width from which other threads help

  double tuning_share = 0.15;  // of the work, for new sets of multipliers
  int most_tunings = 24;       // for one frontier
  int sample = 64;
  int states_per_set =
      150;  // the sets of multipliers that are kept grow with the logarithm of the states over this

  // What is charged for a parent, for a child and each set of multipliers that judges it, and for
  // sifting.
  Work state_work = 0.9;
  Work child_work = 0.9;
  Work multipliers_work = 0.12;
  double near_vessels = 10;  // those two are for so many waiting or soon to come; half is fixed
  Work sifting_work = 0.8;
  Work comparison_work = 0.005;
};
constexpr PassTuning kPassing;

class Pass {
 public:
  Pass(const Resources& resources, const Periods& periods, std::span<const Cost> tails,
       const PassOptions& options, Stop& stop)
      : resources_(resources),
        problem_(resources.problem()),
        options_(options),
        stop_(stop),
        no_tails_(tails.size()),
        completion_(resources, periods, options.rules & kTails ? tails : no_tails_),
        random_(options.seed),
        lead_(options.width >= kPassing.smallest_shared ? options.crew : nullptr),
        threads_(lead_.most_cores(), stop),
        threshold_(options.threshold),
        exact_below_(options.threshold),
        ceiling_(problem_.scale.ceiling_below(threshold_)) {}

  PassOutcome run() {
    const VesselSet absent = (VesselSet{1} << options_.first) - 1;
    const Time now = problem_.vessels[options_.first].release;
    frontier_.states = {{absent, 0, 0, now, 0, 0, 0}};
    int left = resources_.size() - options_.first;
    for (; left > 0 && !frontier_.states.empty() && threshold_ > options_.known; --left) {
      adapt_multipliers();
      if (!advance()) break;
      outcome_.widest = std::max(outcome_.widest, static_cast<int>(frontier_.states.size()));
    }
    Cost least = kInfiniteCost;
    for (const State& state : frontier_.states)
      least = std::min(least, left > 0 ? state.bound : state.cost);
    if (left == 0) outcome_.best = least;
    outcome_.bound = std::min(exact_below_, left > 0 ? problem_.scale.round_bound(least) : least);
    if (options_.cost_to_go && left == 0)
      history_.tabulate(resources_, absent, now, ceiling_, *options_.cost_to_go, stop_);
    const bool tabulated = options_.cost_to_go && !options_.beam && left == 0 && !stop_.due();
    outcome_.tabulated =
        tabulated ? exact_below_ - std::max(0.0, options_.presumed - outcome_.bound) : 0;
    return outcome_;
  }

 private:
  // What one thread makes of some parents, by shard. Children with the same vessels share a shard.
  struct Chunk {
    std::vector<std::vector<Child>> shards;
    Work work = 0;
    Cost least_dropped = kInfiniteCost;
  };
  struct Shard {
    std::vector<Child> children;
    Frontier frontier;
    std::vector<int> heirs;
    Work work = 0;
  };

  bool applies(Rule rule) const { return options_.rules & rule; }

  template <class Job>
  void share_out(int count, Job job) {
    std::atomic<int> next = 0;
    const auto work = [&](int, int) {
      for (int k; (k = next++) < count;) job(k);
    };
    count == 1 ? work(0, 0) : threads_.for_each(std::min(count, lead_.cores()), work);
  }

  void adapt_multipliers() {
    const int count = static_cast<int>(frontier_.states.size());
    const double affordable =
        (kPassing.tuning_share * outcome_.work - tuned_) * tunings_ / std::max(tuned_, 1.0);
    const int tunings =
        tunings_ == 0 ? 1 : static_cast<int>(std::min<double>(affordable, kPassing.most_tunings));
    if (!applies(kMultipliers) || tunings < 1) return;
    std::vector<Heads> sample;
    VesselSet by_all = resources_.everyone();
    for (const State& state : frontier_.states) by_all &= state.started;
    for (int k = 0; k < std::min(count, kPassing.sample); ++k) {
      const State& state = frontier_.states[count > kPassing.sample ? random_.below(count) : k];
      if (!sample.emplace_back().compute(resources_, state.started, frontier_.profile(state)))
        sample.pop_back();
    }
    if (sample.empty()) return;
    const int kept = 2 + std::bit_width(static_cast<unsigned>(count / kPassing.states_per_set));
    const Work work = completion_.adapt(sample, std::countr_one(by_all), tunings, kept, random_);
    tunings_ += tunings;
    tuned_ += work;
    outcome_.work += work;
  }

  // The time by which some open vessel can be wholly served, in a way that no later start beats.
  // No other need start that late: serving this one first hinders nobody, and it takes the way that
  // is cheapest then, holds and least distance included.
  //
  // For a cost-to-go table a hole is not enough, since the vessel might not fit where it is; but
  // filling it must not gain so much that the schedule would then beat the presumed optimum. Only
  // for a plain vessel is that gain known: at least its waiting rate for each unit of time.
  Time first_hole_end(const State& state, const Heads& heads) const {
    const Cost needed = options_.cost_to_go && !options_.beam
                            ? ceiling_ - std::max(options_.presumed, state.bound)
                            : -1;
    Time first = kNever;
    const auto consider = [&](int i, bool near) {
      Cost least = kInfiniteCost, gain_rate = kInfiniteCost;
      Time start = kNever, end = kNever;
      for (int w = resources_.first_way(i); w < resources_.first_way(i + 1); ++w) {
        const Resources::Way& way = resources_.way(w);
        const Time own =
            near ? heads.starts[w] : resources_.earliest(way, heads.profile, heads.profile.now);
        if (own == kNever) continue;
        if (way.cost(own) < least) least = way.cost(own), start = own, end = way.mode->end(own);
        gain_rate = way.mode->waiting_rate;
      }
      if (needed >= 0 && end < kNever) {
        const bool simple = problem_.vessels[i].is_plain() && gain_rate > 0;
        end =
            simple
                ? static_cast<Time>(std::clamp<double>(start + needed / gain_rate + 1, end, kNever))
                : kNever;
      }
      first = std::min(first, end);
    };
    heads.for_each_before(heads.far, [&](int i) { consider(i, true); });
    for (int i = heads.far; i < resources_.size() && problem_.vessels[i].release < first; ++i)
      consider(i, false);
    return first;
  }

  void expand(int index, Heads& heads, Heads& next, Chunk& chunk, std::size_t& room) {
    const State& state = frontier_.states[index];
    chunk.work += kPassing.state_work;
    if (!heads.compute(resources_, state.started, frontier_.profile(state))) return;
    const Time horizon = applies(kNoHoles) ? first_hole_end(state, heads) : kNever;
    const auto [multipliers, rest_of_state] = completion_.best_multipliers(heads);
    std::array<Stage, kMostVessels + 1> stages;
    for (VesselSet rest = heads.open; rest; rest &= rest - 1) {
      const int i = std::countr_zero(rest);
      if (problem_.vessels[i].release >= horizon) break;
      if (applies(kPrecedences) && (resources_.predecessors(i) & heads.open)) continue;
      for (int w = resources_.first_way(i); w < resources_.first_way(i + 1); ++w) {
        const Resources::Way& way = resources_.way(w);
        const Time start = i < heads.far
                               ? heads.starts[w]
                               : resources_.earliest(way, heads.profile, heads.profile.now);
        if (start >= horizon) continue;
        // Most children are too dear by their parent's prices, which is much quicker to find out.
        if (multipliers && i < multipliers->cut() &&
            state.cost + rest_of_state + multipliers->rise(heads, w, start) > ceiling_)
          continue;
        Child child{state.started | VesselSet{1} << i,
                    state.cost + way.cost(start),
                    0,
                    start,
                    start,
                    index,
                    w};
        const Profile profile = profile_of(child, resources_, heads.profile, stages.data());
        chunk.work +=
            (kPassing.child_work + kPassing.multipliers_work * completion_.multiplier_sets()) *
            (kPassing.near_vessels + std::popcount(heads.open) - (resources_.size() - heads.far)) /
            (2 * kPassing.near_vessels);
        if (!next.compute(resources_, child.started, profile)) continue;
        // Whoever has left the profile did so before the last start, so this is the makespan.
        if (!next.open) child.cost += problem_.makespan_cost(profile.end());
        const Cost rest_bound = next.open ? completion_.of(next, ceiling_ - child.cost) : 0;
        child.bound = std::max(state.bound, child.cost + rest_bound);
        child.now = next.profile.now;
        if (child.bound > ceiling_) continue;
        if (room == 0) {
          chunk.least_dropped = std::min(chunk.least_dropped, child.bound);
        } else {
          --room;
          chunk.shards[Random::scramble(child.started) % chunk.shards.size()].push_back(child);
        }
      }
    }
  }

  // A dropped state might have led to a schedule that costs its bound, so no more is proved.
  void drop_from(Cost bound) {
    exact_below_ = std::min(exact_below_, problem_.scale.round_bound(bound));
    if (!options_.beam) ceiling_ = problem_.scale.ceiling_below(threshold_ = exact_below_);
  }

  // Replaces the frontier by the next. False, having changed nothing, if it is stopped.
  bool advance() {
    const int states = static_cast<int>(frontier_.states.size());
    const int count = std::clamp(states / kPassing.states_per_chunk, 1, kPassing.most_chunks);
    chunks_.resize(count);
    shards_.resize(count);
    share_out(count, [&](int k) {
      Chunk& chunk = chunks_[k];
      chunk = {std::vector<std::vector<Child>>(count)};
      Heads heads, next;
      Pacer pacer(stop_);
      auto room = static_cast<std::size_t>(kPassing.children_per_state *
                                           widest_pass(resources_, false) / count);
      for (int s = k; s < states && !pacer.due(resources_.ways()); s += count)
        expand(s, heads, next, chunk, room);
    });
    share_out(count, [&](int k) {
      Shard& shard = shards_[k] = {};
      for (Chunk& chunk : chunks_) {
        const std::vector<Child> own = std::move(chunk.shards[k]);
        shard.children.insert(shard.children.end(), own.begin(), own.end());
      }
      if (stop_.due()) return;
      const double comparisons =
          sift(shard.children, resources_, frontier_, applies(kDominance), shard.frontier,
               options_.cost_to_go ? &shard.heirs : nullptr, stop_);
      shard.work = kPassing.sifting_work * static_cast<double>(shard.children.size()) +
                   kPassing.comparison_work * comparisons;
    });
    if (stop_.due()) return false;
    for (const Chunk& chunk : chunks_) {
      outcome_.work += chunk.work;
      if (chunk.least_dropped < kInfiniteCost) drop_from(chunk.least_dropped);
    }
    gather();
    return true;
  }

  // Joins the shards, without the states that are too many.
  void gather() {
    // Of equal bounds, the state that is less far on in time ranks first.
    using Rank = std::pair<Cost, Time>;
    std::vector<Rank> ranks;
    for (const Shard& shard : shards_) {
      outcome_.work += shard.work;
      for (const State& state : shard.frontier.states) ranks.emplace_back(state.bound, state.now);
    }
    const bool full = options_.cost_to_go && history_.bytes() > kPassing.most_bytes / 2;
    int width = full ? std::min(options_.width, kPassing.states_per_chunk) : options_.width;
    if (outcome_.work > options_.most_work) width = 1;
    Rank last{kInfiniteCost, kNever};
    if (std::ssize(ranks) > width) {
      std::nth_element(ranks.begin(), ranks.begin() + width, ranks.end());
      drop_from((last = ranks[width]).first);
    }
    auto ties =
        width - std::count_if(ranks.begin(), ranks.end(), [&](Rank rank) { return rank < last; });
    frontier_.states.clear();
    frontier_.pool.clear();
    History::Step* const step = options_.cost_to_go ? &history_.steps.emplace_back() : nullptr;
    std::vector<int> numbers;
    for (const Shard& shard : shards_) {
      numbers.clear();
      for (State state : shard.frontier.states) {
        const Rank rank(state.bound, state.now);
        const bool kept = state.bound <= ceiling_ && (rank < last || (rank == last && ties-- > 0));
        numbers.push_back(kept ? static_cast<int>(frontier_.states.size()) : -1);
        if (!kept) continue;
        const std::span<const Stage> stages = shard.frontier.profile(state).stages;
        state.first = static_cast<int>(frontier_.pool.size());
        frontier_.pool.insert(frontier_.pool.end(), stages.begin(), stages.end());
        frontier_.states.push_back(state);
        if (!step) continue;
        const Child& child = shard.children[state.origin];
        step->births.push_back({child.parent, child.way, child.start, child.now});
        step->costs.push_back(child.cost);
      }
      for (std::size_t k = 0; k < shard.heirs.size(); ++k) {
        const Child& child = shard.children[k];
        if (const int heir = numbers[shard.heirs[k]]; heir >= 0)
          step->moves.push_back({child.parent, heir, child.cost});
      }
    }
  }

  const Resources& resources_;
  const Problem& problem_;
  const PassOptions& options_;
  Stop& stop_;
  const std::vector<Cost> no_tails_;
  CompletionBound completion_;
  Random random_;
  const Crew::Lead lead_;
  Threads threads_;

  Cost threshold_;
  Cost exact_below_;  // no state with a lower bound has been dropped
  Cost ceiling_;      // the most that a state's bound may be
  Work tuned_ = 0;
  int tunings_ = 0;
  PassOutcome outcome_{};

  Frontier frontier_;
  History history_;
  std::vector<Chunk> chunks_;
  std::vector<Shard> shards_;
};

}  // namespace

int widest_pass(const Resources& resources, bool with_cost_to_go) {
  const Problem& problem = resources.problem();
  const double alongside =
      std::min<double>(problem.size(), 1 + problem.width() / problem.mean_length());
  const double state = sizeof(State) + alongside * sizeof(Stage);
  // A vector may hold half as much again as it needs.
  const double bytes = 1.5 * (state + kPassing.children_per_state * (sizeof(Child) + state));
  return static_cast<int>(kPassing.most_bytes / bytes / (with_cost_to_go ? 2 : 1));
}

PassOutcome run_pass(const Resources& resources, const Periods& periods,
                     std::span<const Cost> tails, const PassOptions& options, Stop& stop) {
  return Pass(resources, periods, tails, options, stop).run();
}

}  // namespace bap::capacity
