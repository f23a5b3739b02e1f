#include "improve/traffic_beam.hpp"

#include <unordered_map>
#include <unordered_set>

#include "construct/skyline.hpp"
#include "improve/relaxed.hpp"
#include "state/traffic.hpp"
#include "terminal/price_tables.hpp"

namespace bap {
namespace {

struct TrafficBeamTuning {
  double pricing_share = 0.15;  // of the work
  Work most_pricing = 400;      // for each vessel
  double least_usable = 0.95;   // the share of the quay that is for sale, drawn for each run
  double most_usable = 1.1;
  double look_ahead = 0.5;     // in mean stays: how far beyond the first free place vessels may be
  double look_back = 1;        // and how long before the last start
  int most_candidates = 24;    // vessels, for one partial plan
  int children_per_place = 3;  // since some turn out to be alike
  double least_alike = 0.005;  // the share of the beam that one set of vessels may have, also drawn
  double most_alike = 0.08;
  int most_nodes = 4'000'000;  // over all levels, which limits the memory
  Work term_work = 0.01;       // for one vessel's part in a rank
  Work booking_work = 0.004, node_work = 1;
};
constexpr TrafficBeamTuning kTrafficBeam;

class TrafficBeam {
 public:
  TrafficBeam(const Problem& problem, const Relaxed& relaxed, const TerminalPrices& prices,
              Stop& stop)
      : problem_(problem),
        obstacles_(problem.obstacles),
        ways_(relaxed.problem),
        tables_(relaxed.problem, ways_, prices, stop),
        traffic_(problem),
        quay_(problem.width()),
        stay_(problem.mean_duration()),
        slot_(problem.size(), -1),
        rank_(problem.size()),
        release_(problem.size(), -1),
        successors_(problem.size()) {
    for (int k = 0, way = 0; const int i : relaxed.members) {
      first_way_.push_back(way);
      way += static_cast<int>(problem.vessels[i].modes.size());
      release_[i] = relaxed.problem.vessels[slot_[i] = k++].release;
    }
    arrivals_ = with_predecessors_first(
        problem, order_by(problem.size(), [&](int i) { return release_[i]; }));
    for (int k = 0; const int i : arrivals_) rank_[i] = k++;
    for (const Link& link : problem.links) {
      if (link.from != Link::kTimeZero) successors_[link.from].push_back(link);
    }
  }

  std::optional<Plan> run(Work work, double alike_share, Stop& stop) {
    level_.resize(1);
    const int count = problem_.size();
    Pacer pacer(stop);
    for (int placed = 0, nodes = 0; placed < count; ++placed) {
      const Work done = work_ + kTrafficBeam.booking_work * traffic_.effort();
      const double affordable = (work - done) / (count - placed) * (nodes + 1) / (done + 10);
      if (done > 2 * work) return std::nullopt;
      width_ = static_cast<int>(
          std::clamp<double>(affordable, 1, std::max(1, kTrafficBeam.most_nodes / count)));
      children_.clear();
      cutoff_ = kInfiniteCost;
      for (int k = 0; k < std::ssize(level_); ++k, ++nodes) {
        if (pacer.due(50)) return std::nullopt;
        expand(k);
      }
      if (children_.empty()) return std::nullopt;
      select(2 + static_cast<int>(alike_share * width_));
    }
    const auto cost = [&](const State& state) {
      return state.cost + problem_.makespan_cost(state.end);
    };
    Plan plan(count);
    for (int k = std::ranges::min(level_, {}, cost).step; k >= 0; k = steps_[k].before)
      plan[steps_[k].stay.vessel] = steps_[k].stay.placement;
    return plan;
  }

 private:
  struct Stay {
    int vessel;
    Placement placement;
    Time end;
  };
  struct State {
    std::vector<Stay> recent;  // all that can still be in anybody's way, in order of end
    std::vector<int> waiting;  // those of the first `arrived` that are not placed
    int arrived = 0;
    Time now = 0, end = 0;  // the last start, and the last end
    Cost cost = 0;  // less the placed vessels' least totals, which all plans have in the end
    std::uint64_t set = 0;
    int step = -1;
  };
  struct Child {
    Cost rank;
    int parent;
    Stay stay;
  };
  struct Step {
    Stay stay;
    int before;
  };

  const Mode& mode_of(const Stay& stay) const {
    return problem_.vessels[stay.vessel].modes[stay.placement.mode];
  }
  Time floor_of(Time now) const { return now - static_cast<Time>(kTrafficBeam.look_back * stay_); }
  Cost excess(const Stay& stay) const {
    return mode_of(stay).cost(stay.placement) -
           (slot_[stay.vessel] < 0 ? 0 : tables_.least_total(slot_[stay.vessel]));
  }
  bool is_placed(const State& state, int i) const {
    return rank_[i] < state.arrived && std::ranges::count(state.waiting, i) == 0;
  }

  // What it costs the vessel not to start before this time.
  Cost delay(int i, Time time) const {
    return time <= release_[i] || slot_[i] < 0
               ? 0
               : tables_.total(slot_[i], time) - tables_.least_total(slot_[i]);
  }

  // And what it costs its successors besides, if it ends at the second.
  Cost knock_on(const State& state, int i, Time now, Time end) const {
    Cost cost = 0;
    for (const auto [from, to, lag] : successors_[i]) {
      const int other = vessel_of(to);
      const Time start = end + lag - (is_end(to) ? problem_.vessels[other].duration() : 0);
      if (start > now && !is_placed(state, other)) cost += delay(other, start) - delay(other, now);
    }
    return cost;
  }

  // What a placed vessel adds to a rank from this time on.
  Cost burden(const State& state, const Stay& stay, Time now) const {
    const Cost rent = stay.end > now && slot_[stay.vessel] >= 0
                          ? tables_.rent(first_way_[slot_[stay.vessel]] + stay.placement.mode,
                                         stay.placement.position, now, stay.end)
                          : 0;
    return rent + knock_on(state, stay.vessel, now, stay.end);
  }

  // And one that is not placed.
  Cost burden(const State& state, int i, Time now) const {
    if (release_[i] >= now) return 0;
    return delay(i, now) + (successors_[i].empty()
                                ? 0
                                : knock_on(state, i, now, now + problem_.vessels[i].duration()));
  }

  // The state's own rank if nothing more started before this time. Its children share a few such.
  Cost rank_from(const State& state, Time now) {
    const auto known = std::ranges::find(ranks_, now, &std::pair<Time, Cost>::first);
    if (known != ranks_.end()) return known->second;
    Cost rank = state.cost - tables_.worth(now);
    for (const Stay& stay : state.recent) rank += burden(state, stay, now);
    for (const int i : state.waiting) rank += burden(state, i, now);
    for (int k = state.arrived; k < problem_.size() && release_[arrivals_[k]] < now; ++k)
      rank += burden(state, arrivals_[k], now);
    work_ += kTrafficBeam.term_work *
             static_cast<double>(2 * state.recent.size() + state.waiting.size());
    return ranks_.emplace_back(now, rank).second;
  }

  Cost rank_of(const State& state, const Stay& added) {
    const Time now = std::max(state.now, added.placement.start);
    work_ += 8 * kTrafficBeam.term_work;
    return rank_from(state, now) + excess(added) + burden(state, added, now) -
           burden(state, added.vessel, now) +
           problem_.makespan_cost(std::max(state.end, added.end));
  }

  // The first stay at a corner that is clear of the obstacles even if it is held.
  std::optional<Stay> stay_at(int i, int m, Placement corner) {
    const Mode& mode = problem_.vessels[i].modes[m];
    while (true) {
      if (corner.start < asked_ || corner.start > answer_.start)
        answer_ = traffic_.first_stay(i, mode, asked_ = corner.start);
      Placement placement = answer_;
      if (placement.start == kNever) return std::nullopt;
      placement.position = corner.position, placement.mode = m;
      const Box box = mode.box(placement);
      corner.start = box.begin;
      if (!mode.moored)
        obstacles_.for_each_during(box, [&](const Box& other) {
          if (other.overlaps(box)) corner.start = std::max(corner.start, other.end);
        });
      if (corner.start == box.begin) return Stay{i, placement, box.end};
    }
  }

  void offer(int parent, int i, int m, Placement corner) {
    // Most are too dear even without other traffic, which is much quicker to find out.
    corner.mode = m;
    const Stay hope{i, corner, problem_.vessels[i].modes[m].end(corner.start)};
    if (cutoff_ < kInfiniteCost && !(rank_of(level_[parent], hope) < cutoff_)) return;
    const std::optional<Stay> stay = stay_at(i, m, corner);
    const Cost rank = stay ? rank_of(level_[parent], *stay) : kInfiniteCost;
    if (!(rank < cutoff_)) return;
    children_.push_back({rank, parent, *stay});
    const int kept = kTrafficBeam.children_per_place * width_;
    if (std::ssize(children_) < 2 * kept) return;
    std::ranges::nth_element(children_, children_.begin() + kept, {}, &Child::rank);
    cutoff_ = children_[kept].rank;
    children_.resize(kept);
  }

  void expand(int parent) {
    State& state = level_[parent];
    work_ += kTrafficBeam.node_work;
    ranks_.clear();
    Skyline skyline(quay_);
    skyline.raise({0, std::max(0, floor_of(state.now)), 0, quay_});
    traffic_.undo(0);
    for (const Stay& stay : state.recent) {
      traffic_.add(stay.vessel, stay.placement);
      if (stay.end > floor_of(state.now)) skyline.raise(mode_of(stay).box(stay.placement));
    }
    Time free = kNever;
    for (const bap::Step* step = skyline.steps(); step->free != kNever; ++step)
      free = std::min(free, step->free);
    if (state.waiting.empty()) state.waiting.push_back(arrivals_[state.arrived++]);
    const Time last = std::max({state.now, free, release_[state.waiting[0]]}) +
                      static_cast<Time>(kTrafficBeam.look_ahead * stay_);
    while (state.arrived < problem_.size() && release_[arrivals_[state.arrived]] <= last)
      state.waiting.push_back(arrivals_[state.arrived++]);

    // Of a long queue, the first and the last are tried. Vessels that have moored go before all.
    for (int k = 0; const int i : state.waiting) {
      const Vessel& vessel = problem_.vessels[i];
      const bool is_between = ++k > kTrafficBeam.most_candidates / 2 &&
                              k + kTrafficBeam.most_candidates / 2 <= std::ssize(state.waiting);
      if (is_between || !is_ready(i)) continue;
      if (vessel.is_moored()) {
        for (int m = 0; m < std::ssize(vessel.modes); ++m) {
          asked_ = kNever;
          offer(parent, i, m, {vessel.release, vessel.lowest()});
        }
        return;
      }
      for (int m = 0; m < std::ssize(vessel.modes); ++m) {
        const Mode& mode = vessel.modes[m];
        asked_ = kNever;
        Placement before{-1, -1};
        const auto visit = [&](Placement corner) {
          if (corner != before && (corner.start <= last || k == 1))
            offer(parent, i, m, before = corner);
        };
        for_each_corner(skyline.steps(), mode, obstacles_, visit);
        if (mode.distance_rate == 0) continue;
        const Position wish = mode.nearest_in(mode.stretch_at(mode.preferred));
        visit({start_at(skyline.steps(), mode, wish, obstacles_), wish});
      }
    }
  }

  // Its predecessors are placed, and so among the recent.
  bool is_ready(int i) const {
    const auto is_met = [&](Link link) {
      return link.from == Link::kTimeZero ||
             traffic_.time(end_event(link.from)) != Traffic::kAbsent;
    };
    return std::ranges::all_of(traffic_.links_into(start_event(i)), is_met) &&
           std::ranges::all_of(traffic_.links_into(end_event(i)), is_met);
  }

  void grow(const State& parent, const Stay& stay, State& state) const {
    state = parent;
    std::erase(state.waiting, stay.vessel);
    state.now = std::max(state.now, stay.placement.start);
    state.end = std::max(state.end, stay.end);
    state.cost += excess(stay);
    state.recent.insert(std::ranges::upper_bound(state.recent, stay.end, {}, &Stay::end), stay);
    std::erase_if(state.recent, [&](const Stay& old) {
      return old.end + 2 * problem_.coupling->reach <= floor_of(state.now) &&
             std::ranges::all_of(successors_[old.vessel],
                                 [&](Link link) { return is_placed(state, vessel_of(link.to)); });
    });
  }

  // Keeps the best children: one for each way of taking up the quay, and so many for each set of
  // vessels.
  void select(int most_alike) {
    std::ranges::sort(children_, {}, [](const Child& child) {
      return std::tuple(child.rank, child.parent, child.stay.vessel, child.stay.placement.position);
    });
    seen_.clear();
    alike_.clear();
    int count = 0;
    for (auto child = children_.begin(); child != children_.end() && count < width_; ++child) {
      const State& parent = level_[child->parent];
      const std::uint64_t set = parent.set ^ Random::derive(0, child->stay.vessel);
      const Time now = std::max(parent.now, child->stay.placement.start);
      std::uint64_t key = set;
      const auto add = [&](const Stay& stay) {
        if (stay.end > now) key += Random::derive(stay.end, stay.placement.position);
      };
      add(child->stay);
      std::ranges::for_each(parent.recent, add);
      if (!seen_.insert(key).second || ++alike_[set] > most_alike) continue;
      if (count == std::ssize(next_)) next_.emplace_back();
      State& state = next_[count++];
      grow(parent, child->stay, state);
      state.set = set;
      state.step = static_cast<int>(steps_.size());
      steps_.push_back({child->stay, parent.step});
    }
    next_.resize(count);
    level_.swap(next_);
  }

  const Problem& problem_;
  const Obstacles obstacles_;
  const beam::Ways ways_;
  const terminal::RowPriceTables tables_;
  Traffic traffic_;
  const Position quay_;         // its width
  const double stay_;           // the mean
  std::vector<int> slot_;       // by vessel: its place in the tables; -1 if it has moored
  std::vector<int> first_way_;  // by that place
  std::vector<int> arrivals_, rank_;
  std::vector<Time> release_;  // given the links
  std::vector<std::vector<Link>> successors_;

  std::vector<State> level_, next_;
  std::vector<Child> children_;
  std::vector<Step> steps_;
  std::unordered_set<std::uint64_t> seen_;
  std::unordered_map<std::uint64_t, int> alike_;
  std::vector<std::pair<Time, Cost>> ranks_;  // of the state in hand
  Time asked_ = kNever;                       // the last question for the mode in hand
  Placement answer_{};
  int width_ = 1;
  Cost cutoff_ = kInfiniteCost;
  Work work_ = 0;
};

}  // namespace

Plan traffic_beam(const Problem& problem, const Plan& plan, Work work, Random& random, Stop& stop) {
  const Relaxed relaxed(problem);
  if (relaxed.members.empty()) return plan;
  const double usable =
      std::lerp(kTrafficBeam.least_usable, kTrafficBeam.most_usable, random.unit());
  const TerminalPrices prices = estimate_terminal_prices(
      relaxed.problem, gather(plan, relaxed.members), usable,
      std::min(kTrafficBeam.most_pricing * problem.size(), kTrafficBeam.pricing_share * work),
      stop);
  const double alike_share = random.log_uniform(kTrafficBeam.least_alike, kTrafficBeam.most_alike);
  TrafficBeam beam(problem, relaxed, prices, stop);
  if (stop.due()) return plan;
  return beam.run((1 - kTrafficBeam.pricing_share) * work, alike_share, stop).value_or(plan);
}

}  // namespace bap
