#include "proof/pass.hpp"

#include "proof/history.hpp"
#include "proof/prospect.hpp"
#include "support/threads.hpp"

namespace bap::proof {
namespace {

struct PassTuning {
  double most_bytes = 1.5e9;
  double children_per_state = 8;  // that the memory allows for; beyond that the threshold falls

  int states_per_chunk = 512;  // a thread's share at a time
  int most_chunks = 64;
  int smallest_shared = 3000;  // the width from which other threads help

  double tuning_share = 0.15;  // of the work, for new tariffs
  int most_tunings = 24;       // for one frontier
  int sample = 64;
  int states_per_tariff =
      150;  // the tariffs that are kept grow with the logarithm of the states over this

  // What is charged for a parent, for a child and each tariff that judges it, and for sifting.
  Work state_work = 0.9;
  Work child_work = 0.9;
  Work tariff_work = 0.12;
  double near_vessels = 10;  // those two are for so many waiting or soon to come; half is fixed
  Work sifting_work = 0.8;
  Work comparison_work = 0.005;
};
constexpr PassTuning kPassing;

class Pass {
 public:
  Pass(const Capacity& capacity, const Periods& periods, std::span<const Cost> tails,
       const PassOptions& options, Stop& stop)
      : capacity_(capacity),
        problem_(capacity.problem()),
        options_(options),
        stop_(stop),
        no_tails_(tails.size()),
        prospect_(capacity, periods, options.rules & kTails ? tails : no_tails_),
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
    int left = capacity_.size() - options_.first;
    for (; left > 0 && !frontier_.states.empty() && threshold_ > options_.known; --left) {
      adapt_tariffs();
      if (!advance()) break;
      outcome_.widest = std::max(outcome_.widest, static_cast<int>(frontier_.states.size()));
    }
    Cost least = kInfiniteCost;
    for (const State& state : frontier_.states)
      least = std::min(least, left > 0 ? state.bound : state.cost);
    if (left == 0) outcome_.best = least;
    outcome_.bound = std::min(exact_below_, left > 0 ? problem_.scale.round_bound(least) : least);
    if (options_.atlas && left == 0)
      history_.chart(capacity_, absent, now, ceiling_, *options_.atlas, stop_);
    const bool charted = options_.atlas && !options_.beam && left == 0 && !stop_.due();
    outcome_.charted =
        charted ? exact_below_ - std::max(0.0, options_.presumed - outcome_.bound) : 0;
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

  void adapt_tariffs() {
    const int count = static_cast<int>(frontier_.states.size());
    const double affordable =
        (kPassing.tuning_share * outcome_.work - tuned_) * tunings_ / std::max(tuned_, 1.0);
    const int tunings =
        tunings_ == 0 ? 1 : static_cast<int>(std::min<double>(affordable, kPassing.most_tunings));
    if (!applies(kTariffs) || tunings < 1) return;
    std::vector<Outlook> sample;
    VesselSet by_all = capacity_.everyone();
    for (const State& state : frontier_.states) by_all &= state.started;
    for (int k = 0; k < std::min(count, kPassing.sample); ++k) {
      const State& state = frontier_.states[count > kPassing.sample ? random_.below(count) : k];
      if (!sample.emplace_back().look(capacity_, state.started, frontier_.profile(state)))
        sample.pop_back();
    }
    if (sample.empty()) return;
    const int kept = 2 + std::bit_width(static_cast<unsigned>(count / kPassing.states_per_tariff));
    const Work work = prospect_.adapt(sample, std::countr_one(by_all), tunings, kept, random_);
    tunings_ += tunings;
    tuned_ += work;
    outcome_.work += work;
  }

  // The time by which some open vessel can be wholly served, in a way that no later start beats.
  // No other need start that late: serving this one first hinders nobody, and it takes the way that
  // is cheapest then, holds and least distance included.
  //
  // For an atlas a hole is not enough, since the vessel might not fit where it is; but filling it
  // must not gain so much that the schedule would then beat the presumed optimum. Only for a plain
  // vessel is that gain known: at least its waiting rate for each unit of time.
  Time first_hole_end(const State& state, const Outlook& outlook) const {
    const Cost needed =
        options_.atlas && !options_.beam ? ceiling_ - std::max(options_.presumed, state.bound) : -1;
    Time first = kNever;
    const auto consider = [&](int i, bool near) {
      Cost least = kInfiniteCost, gain_rate = kInfiniteCost;
      Time start = kNever, end = kNever;
      for (int w = capacity_.first_way(i); w < capacity_.first_way(i + 1); ++w) {
        const Capacity::Way& way = capacity_.way(w);
        const Time own = near ? outlook.starts[w]
                              : capacity_.earliest(way, outlook.profile, outlook.profile.now);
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
    outlook.for_each_before(outlook.far, [&](int i) { consider(i, true); });
    for (int i = outlook.far; i < capacity_.size() && problem_.vessels[i].release < first; ++i)
      consider(i, false);
    return first;
  }

  void expand(int index, Outlook& outlook, Outlook& next, Chunk& chunk, std::size_t& room) {
    const State& state = frontier_.states[index];
    chunk.work += kPassing.state_work;
    if (!outlook.look(capacity_, state.started, frontier_.profile(state))) return;
    const Time horizon = applies(kNoHoles) ? first_hole_end(state, outlook) : kNever;
    std::array<Stage, kMostVessels + 1> stages;
    for (VesselSet rest = outlook.open; rest; rest &= rest - 1) {
      const int i = std::countr_zero(rest);
      if (problem_.vessels[i].release >= horizon) break;
      if (applies(kElders) && (capacity_.elders(i) & outlook.open)) continue;
      for (int w = capacity_.first_way(i); w < capacity_.first_way(i + 1); ++w) {
        const Capacity::Way& way = capacity_.way(w);
        const Time start = i < outlook.far
                               ? outlook.starts[w]
                               : capacity_.earliest(way, outlook.profile, outlook.profile.now);
        if (start >= horizon) continue;
        Child child{state.started | VesselSet{1} << i,
                    state.cost + way.cost(start),
                    0,
                    start,
                    start,
                    index,
                    w};
        const Profile profile = profile_of(child, capacity_, outlook.profile, stages.data());
        chunk.work += (kPassing.child_work + kPassing.tariff_work * prospect_.tariffs()) *
                      (kPassing.near_vessels + std::popcount(outlook.open) -
                       (capacity_.size() - outlook.far)) /
                      (2 * kPassing.near_vessels);
        if (!next.look(capacity_, child.started, profile)) continue;
        // Whoever has left the profile did so before the last start, so this is the makespan.
        if (!next.open) child.cost += problem_.makespan_cost(profile.end());
        const Cost rest_bound = next.open ? prospect_.of(next, ceiling_ - child.cost) : 0;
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
      Outlook outlook, next;
      Pacer pacer(stop_);
      auto room = static_cast<std::size_t>(kPassing.children_per_state *
                                           widest_pass(capacity_, false) / count);
      for (int s = k; s < states && !pacer.due(capacity_.ways()); s += count)
        expand(s, outlook, next, chunk, room);
    });
    share_out(count, [&](int k) {
      Shard& shard = shards_[k] = {};
      for (Chunk& chunk : chunks_) {
        const std::vector<Child> own = std::move(chunk.shards[k]);
        shard.children.insert(shard.children.end(), own.begin(), own.end());
      }
      if (stop_.due()) return;
      const double comparisons =
          sift(shard.children, capacity_, frontier_, applies(kDominance), shard.frontier,
               options_.atlas ? &shard.heirs : nullptr, stop_);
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
    const bool full = options_.atlas && history_.bytes() > kPassing.most_bytes / 2;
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
    History::Step* const step = options_.atlas ? &history_.steps.emplace_back() : nullptr;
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

  const Capacity& capacity_;
  const Problem& problem_;
  const PassOptions& options_;
  Stop& stop_;
  const std::vector<Cost> no_tails_;
  Prospect prospect_;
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

int widest_pass(const Capacity& capacity, bool with_atlas) {
  const Problem& problem = capacity.problem();
  const double alongside =
      std::min<double>(problem.size(), 1 + problem.width() / problem.mean_length());
  const double state = sizeof(State) + alongside * sizeof(Stage);
  // A vector may hold half as much again as it needs.
  const double bytes = 1.5 * (state + kPassing.children_per_state * (sizeof(Child) + state));
  return static_cast<int>(kPassing.most_bytes / bytes / (with_atlas ? 2 : 1));
}

PassOutcome run_pass(const Capacity& capacity, const Periods& periods, std::span<const Cost> tails,
                     const PassOptions& options, Stop& stop) {
  return Pass(capacity, periods, tails, options, stop).run();
}

}  // namespace bap::proof
