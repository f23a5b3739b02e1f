#include "beam.hpp"

#include <bit>

#include "lineup.hpp"
#include "outlook.hpp"
#include "random.hpp"

namespace bap {
namespace {

// Vessels are numbered by their start in the guiding plan; a partial plan chooses among the 64
// that follow the first one it has not placed.
constexpr int kChoices = 64;
constexpr int kCandidatesPerPlace = 3;
constexpr int kMostDominanceTests = 48;
constexpr double kSplitPenalty = 0.3;
constexpr double kStiffnessPenalty = 0.02;

struct Node {
  Cost cost;
  double promise;        // steering cost so far, plus the least totals of the vessels to come
  std::uint64_t placed;  // bit k: vessel base + k
  int base;
  int first, count;  // its lineup in the level's pool
  Time now, end;
};

struct Move {
  int parent;
  Mooring mooring;
};

// A move as the finished plan needs it, with neighbours by vessel number.
struct Trace {
  int parent;
  int vessel, below, above;
  Berth lowest;
};

struct Candidate {
  double score;
  Move move;

  bool operator<(const Candidate& other) const { return score < other.score; }
};

struct Level {
  std::vector<Node> nodes;
  std::vector<Moored> pool;

  Lineup lineup(const Node& node) const { return Lineup(pool).subspan(node.first, node.count); }
};

// Of two vessels with one shape, the one that comes first and is no less urgent goes first.
bool goes_before(const Vessel& a, const Vessel& b) {
  return a.length == b.length && a.duration == b.duration && a.release <= b.release &&
         a.waiting_rate >= b.waiting_rate && b.tardiness_rate == 0 && !b.pinned &&
         a.stretches == b.stretches;
}

class Beam {
 public:
  Beam(const Problem& problem, const Problem& steering, const Plan& guide, bool guide_is_valid,
       const Prices& prices, const BeamOptions& options)
      : order_(order_by_start(guide)),
        problem_(problem.restricted_to(order_)),
        steering_(steering.restricted_to(order_)),
        guide_(gather(guide, order_)),
        options_(options),
        obstacles_(problem.obstacles),
        outlook_(steering_, prices),
        width_(problem.width()),
        reach_(static_cast<Time>(std::ceil(problem.mean_duration() * options.reach))),
        roughness_(options.roughness * problem.mean_length()),
        idle_price_(0.3 * steering.mean_rate() / problem.mean_length() + 1e-9),
        has_pins_(problem.has_pins()),
        symmetric_(problem.obstacles.empty() && options.keep_last == 0),
        follower_(guide_is_valid ? 0 : -1),
        later_end_(problem.size() + 1),
        twin_(problem.size(), -1),
        witness_(problem.size()) {
    for (int i = problem.size() - 1; i >= 0; --i) {
      const Vessel& vessel = problem_.vessels[i];
      shortest_ = std::min(shortest_, vessel.length);
      symmetric_ &= vessel.stretches == std::vector<Stretch>{{0, width_ - vessel.length}};
      later_end_[i] = std::max(later_end_[i + 1], vessel.box(guide_[i]).end);
      for (int other = std::max(0, i - kChoices); other < i; ++other) {
        if (goes_before(problem_.vessels[other], vessel)) twin_[i] = other;
      }
    }
    level_.nodes = {{0, 0, 0, 0, 0, 0, prices.origin, 0}};
    newest_of_kind_.resize(std::bit_ceil(4u * options.width));
    look_alikes_.resize(2 * newest_of_kind_.size());
  }

  std::optional<Plan> run(Stop& stop) {
    for (int placed = 0; placed < problem_.size(); ++placed) {
      const bool exploring = placed < problem_.size() - options_.keep_last && !stop.due();
      candidates_.clear();
      if (exploring) gather_candidates(stop);
      advance(placed);
      if (level_.nodes.empty()) return std::nullopt;
      if (exploring) adopt_better_beginning(placed + 1);
    }
    if (follower_ < 0) return std::nullopt;
    Plan plan(problem_.size());
    scatter(trace_follower(), order_, plan);
    return plan;
  }

 private:
  struct Waiting {
    int vessel;
    Time earliest;
  };

  Berth guided(int vessel, bool mirrored) const {
    Berth berth = guide_[vessel];
    if (mirrored) berth.position = width_ - problem_.vessels[vessel].length - berth.position;
    return berth;
  }

  // What counts against a lineup beyond the room that it takes: neighbours that leave at different
  // times, free length that is in pieces or useless until the next one leaves, and lost leeway.
  double untidiness(Lineup lineup, Time now) const {
    const auto level = [&](Time time) { return outlook_.worth(time) - idle_price_ * time; };
    const double ground = level(now);
    double uneven = 0, previous = ground, share = options_.edges, leeway = 0;
    Position free = width_, widest = 0, floor = 0;
    Time next = kNever;
    for (const Moored& moored : lineup) {
      const double own = level(moored.end);
      uneven += share * std::abs(own - previous);
      previous = own;
      share = 1;
      free -= moored.length;
      widest = std::max(widest, moored.highest - floor);
      floor = moored.lowest + moored.length;
      next = std::min(next, moored.end);
      leeway += moored.highest - moored.lowest;
    }
    widest = std::max(widest, width_ - floor);
    uneven += options_.edges * (ground - previous);
    const double lost = widest < shortest_
                            ? free * (outlook_.worth(now) - outlook_.worth(next))
                            : kSplitPenalty * (free - widest) * (ground - level(next));
    const double stiffness = free - leeway / static_cast<double>(lineup.size());
    return roughness_ * uneven + lost + kStiffnessPenalty * stiffness * idle_price_ * reach_;
  }

  // Fills moorings_ and waiting_. Returns the time before which the next vessel must start.
  Time list_moorings(const Node& node) {
    const int choices = std::min(kChoices, problem_.size() - node.base);
    list_gaps(level_.lineup(node), node.now, width_, gaps_);
    moorings_.clear();
    waiting_.clear();
    Time horizon = kNever;
    for (auto open = ~node.placed & (~0ull >> (64 - choices)); open; open &= open - 1) {
      const int i = node.base + std::countr_zero(open);
      const Vessel& vessel = problem_.vessels[i];
      if (vessel.release >= horizon && !(has_pins_ && vessel.pinned && vessel.release < node.end)) {
        continue;
      }
      const bool its_turn = twin_[i] < node.base || (node.placed >> (twin_[i] - node.base) & 1);
      Time earliest = kNever;
      std::uint64_t used = 0;  // there is no point in waiting for a gap that it fits to widen
      for (const Gap& gap : gaps_) {
        if (gap.opens >= std::max(horizon, earliest)) break;
        const std::uint64_t span =
            gap.above < 63 ? (2ull << gap.above) - (1ull << (gap.below + 1)) : 0;
        if (gap.ceiling - gap.floor < vessel.length || (used & span)) continue;
        for_each_range(gap, vessel, obstacles_, boxes_, [&](Time start, Stretch range) {
          earliest = std::min(earliest, start);
          used |= span;
          if (its_turn && start < horizon)
            moorings_.push_back({i, start, gap.below, gap.above, range, 0});
        });
      }
      waiting_.push_back({i, earliest});
      if (vessel.pinned) horizon = earliest > vessel.release ? 0 : std::min(horizon, earliest + 1);
      if (its_turn) horizon = std::min(horizon, earliest + std::min(vessel.duration, reach_));
    }
    return horizon;
  }

  double promise_after(const Node& node, const Mooring& mooring) const {
    return node.promise + steering_.vessels[mooring.vessel].cost(mooring.start) -
           outlook_.least_total(mooring.vessel);
  }

  // The part of a move's score that follows from its start alone.
  double score_of_start(Lineup lineup, Time start) const {
    double score = -outlook_.worth(start) * width_;
    for (const Moored& moored : lineup) {
      score += moored.length * outlook_.rent(moored.vessel, start, std::max(moored.end, start));
    }
    for (auto [i, earliest] : waiting_) score += outlook_.regret(i, std::max(earliest, start));
    return score;
  }

  void expand(int index) {
    const Node& node = level_.nodes[index];
    const Lineup lineup = level_.lineup(node);
    const Time horizon = list_moorings(node);
    scratch_.resize(node.count + 2);
    Time end = node.end, start = -1;
    for (auto [i, earliest] : waiting_)
      end = std::max(end, earliest + problem_.vessels[i].duration);
    double start_score = 0;
    for (Mooring mooring : moorings_) {
      if (mooring.start >= horizon) continue;
      if (mooring.start != start) start_score = score_of_start(lineup, start = mooring.start);
      const Vessel& vessel = problem_.vessels[mooring.vessel];
      const double bound =
          promise_after(node, mooring) + start_score +
          vessel.length * outlook_.rent(mooring.vessel, start, start + vessel.duration) -
          outlook_.regret(mooring.vessel, start) +
          problem_.makespan_cost(std::max(end, start + vessel.duration));
      if (bound >= cutoff_) continue;
      const auto consider = [&] {
        const int count = moor(lineup, mooring, vessel, scratch_.data());
        if (count == 0) return;
        const double score = bound + untidiness(Lineup(scratch_).first(count), start);
        if (score < cutoff_) candidates_.push_back({score, {index, mooring}});
      };
      consider();
      // The vessel may instead keep to the upper side of a gap that is wider than it is.
      mooring.spare_below = spare_length(lineup, mooring.below, mooring.above, vessel.length);
      if (mooring.spare_below > 0) consider();
    }
    if (std::ssize(candidates_) >= 3 * most_candidates() / 2) drop_worst_candidates();
  }

  int most_candidates() const { return kCandidatesPerPlace * options_.width + 4; }

  void drop_worst_candidates() {
    if (std::ssize(candidates_) <= most_candidates()) return;
    const auto cut = candidates_.begin() + most_candidates();
    std::nth_element(candidates_.begin(), cut, candidates_.end());
    cutoff_ = cut->score;
    candidates_.erase(cut, candidates_.end());
  }

  // Adds the move's partial plan to the next level, unless one there is as good or too like it.
  void admit(const Move& move) {
    const Mooring& mooring = move.mooring;
    const Vessel& vessel = problem_.vessels[mooring.vessel];
    Node node = level_.nodes[move.parent];
    const Lineup before = level_.lineup(node);
    node.cost += vessel.cost(mooring.start);
    node.promise = promise_after(node, mooring);
    node.now = mooring.start;
    node.end = std::max(node.end, mooring.start + vessel.duration);
    node.placed |= 1ull << (mooring.vessel - node.base);
    for (; node.placed & 1; ++node.base) node.placed >>= 1;
    scratch_.resize(node.count + 2);
    node.count = moor(before, mooring, vessel, scratch_.data());
    const Lineup lineup = Lineup(scratch_).first(node.count);

    // The order counts from either end alike, so that mirror images meet.
    std::uint64_t timing = Random::derive(node.placed, node.base), order = timing;
    for (int k = 0; k < node.count; ++k) {
      timing += Random::scramble(lineup[k].end) * lineup[k].length;
      order += Random::scramble(64 * lineup[k].length + std::min(k, node.count - 1 - k));
    }
    int& look_alikes = look_alikes_[(timing >> 32) & (look_alikes_.size() - 1)];
    if (look_alikes >= options_.look_alikes) return;
    int& newest = newest_of_kind_[order & (newest_of_kind_.size() - 1)];
    for (int k = newest, tests = 0; k >= 0 && tests < kMostDominanceTests; k = older_[k], ++tests) {
      const Node& other = next_.nodes[k];
      if (other.cost > node.cost || other.now > node.now || other.end > node.end) continue;
      if (other.placed != node.placed || other.base != node.base) continue;
      if (allows_as_much(next_.lineup(other), lineup)) return;
      if (symmetric_ && allows_as_much(next_.lineup(other), lineup, width_)) return;
    }
    ++look_alikes;
    older_.push_back(newest);
    newest = static_cast<int>(next_.nodes.size());
    node.first = static_cast<int>(next_.pool.size());
    next_.pool.insert(next_.pool.end(), lineup.begin(), lineup.end());
    next_.nodes.push_back(node);
    const auto vessel_at = [&](int k) {
      return k >= 0 && k < std::ssize(before) ? before[k].vessel : -1;
    };
    traces_.back().push_back({move.parent,
                              mooring.vessel,
                              vessel_at(mooring.below),
                              vessel_at(mooring.above),
                              {mooring.start, mooring.range.first}});
  }

  void gather_candidates(Stop& stop) {
    cutoff_ = kInfiniteCost;
    for (int index = 0; index < std::ssize(level_.nodes); ++index) {
      if (index % 32 == 31 && stop.due()) return candidates_.clear();
      expand(index);
    }
    drop_worst_candidates();
    std::sort(candidates_.begin(), candidates_.end());
  }

  // The follower takes the guide's next berth exactly.
  Mooring guided_mooring(int i) {
    const Lineup lineup = level_.lineup(level_.nodes[follower_]);
    const auto [start, position] = guided(i, mirrored_);
    Mooring mooring{i, start, -1, static_cast<int>(lineup.size()), {position, position}, 0};
    for (int k = 0; k < mooring.above; ++k) {
      if (lineup[k].end <= start) continue;
      (witness_[lineup[k].vessel] < position ? mooring.below : mooring.above) = k;
    }
    const Position spare =
        spare_length(lineup, mooring.below, mooring.above, problem_.vessels[i].length);
    if (spare > 0) {
      const Moored& below = lineup[mooring.below];
      mooring.spare_below = std::min(spare, position - witness_[below.vessel] - below.length);
    }
    witness_[i] = position;
    return mooring;
  }

  void advance(int placed) {
    next_.nodes.clear();
    next_.pool.clear();
    older_.clear();
    std::fill(newest_of_kind_.begin(), newest_of_kind_.end(), -1);
    std::fill(look_alikes_.begin(), look_alikes_.end(), 0);
    traces_.emplace_back().reserve(std::min<std::size_t>(options_.width, candidates_.size()) + 1);
    if (follower_ >= 0) {
      admit({follower_, guided_mooring(placed)});
      follower_ = 0;
    }
    for (const Candidate& candidate : candidates_) {
      if (std::ssize(next_.nodes) > options_.width) break;
      admit(candidate.move);
    }
    std::swap(level_, next_);
  }

  // Slides each vessel of the node to the lowest position that is out of the remainder's way, and
  // leaves these in positions_.
  bool remainder_fits(const Node& node, bool mirrored) {
    if (node.base < problem_.size() && guide_[node.base].start < node.now) return false;
    positions_.clear();
    for (const Moored& moored : level_.lineup(node)) {
      Position position = moored.lowest;
      if (!positions_.empty()) position = std::max(position, positions_.back() + moored.pitch);
      for (int i = node.base; i < problem_.size() && guide_[i].start < moored.end; ++i) {
        const Box box = problem_.vessels[i].box(guided(i, mirrored));
        if (box.low >= position + moored.length || box.high <= position) continue;
        position = box.high;
        i = node.base - 1;
      }
      if (position > moored.highest) return false;
      positions_.push_back(position);
    }
    return true;
  }

  void adopt_better_beginning(int placed) {
    if (follower_ < 0 && placed < problem_.size()) return;
    const auto total = [&](const Node& node) {
      return node.cost + problem_.makespan_cost(std::max(node.end, later_end_[placed]));
    };
    for (int index = 0; index < std::ssize(level_.nodes); ++index) {
      const Node& node = level_.nodes[index];
      if (node.base != placed) continue;
      if (follower_ >= 0 && total(node) >= total(level_.nodes[follower_])) continue;
      const bool as_it_is = remainder_fits(node, false);
      if (!as_it_is && !(symmetric_ && remainder_fits(node, true))) continue;
      follower_ = index;
      mirrored_ = !as_it_is;
      for (int k = 0; k < node.count; ++k) witness_[level_.lineup(node)[k].vessel] = positions_[k];
    }
  }

  // Follows the moves back, then gives each vessel the lowest position that they allow.
  Plan trace_follower() const {
    std::vector<Trace> path(problem_.size());
    for (int level = problem_.size() - 1, index = follower_; level >= 0; --level) {
      path[level] = traces_[level][index];
      index = path[level].parent;
    }
    Plan plan(problem_.size());
    std::vector<const Trace*> upward;
    for (const Trace& trace : path) {
      plan[trace.vessel] = trace.lowest;
      const auto below = std::find_if(upward.begin(), upward.end(),
                                      [&](const Trace* t) { return t->vessel == trace.below; });
      upward.insert(trace.below < 0 ? upward.begin() : below + 1, &trace);
    }
    const auto rest_on = [&](int upper, int lower) {
      if (upper < 0 || lower < 0) return;
      plan[upper].position =
          std::max(plan[upper].position, problem_.vessels[lower].box(plan[lower]).high);
    };
    for (const Trace* trace : upward) {
      rest_on(trace->vessel, trace->below);
      rest_on(trace->above, trace->vessel);
    }
    return plan;
  }

  const std::vector<int> order_;
  const Problem problem_;
  const Problem steering_;
  const Plan guide_;
  const BeamOptions options_;
  const Obstacles obstacles_;
  const Outlook outlook_;
  const Position width_;
  const Time reach_;
  const double roughness_, idle_price_;
  const bool has_pins_;
  bool symmetric_;  // the mirror image of a valid plan is valid
  Position shortest_ = kNever;

  int follower_;  // the node that the guide's remainder fits behind, or -1
  bool mirrored_ = false;
  std::vector<Time> later_end_;
  std::vector<int> twin_;
  std::vector<Position> witness_;  // where the follower's vessels lie if the remainder is to fit

  Level level_, next_;
  std::vector<std::vector<Trace>> traces_;  // for each level, the move that made each node
  std::vector<Candidate> candidates_;
  double cutoff_ = kInfiniteCost;
  std::vector<Gap> gaps_;
  std::vector<Mooring> moorings_;
  std::vector<Box> boxes_;
  std::vector<Position> positions_;
  std::vector<Waiting> waiting_;
  std::vector<Moored> scratch_;
  std::vector<int> newest_of_kind_, older_, look_alikes_;
};

}  // namespace

Plan beam_search(const Problem& problem, const Problem& steering, const Plan& incumbent,
                 const Prices& prices, const BeamOptions& options, Stop& stop) {
  return *Beam(problem, steering, incumbent, true, prices, options).run(stop);
}

std::optional<Plan> beam_construct(const Problem& problem, int width, Stop& stop) {
  Plan ideal;
  for (const Vessel& vessel : problem.vessels) ideal.push_back({vessel.release, 0});
  const BeamOptions options{.width = width, .look_alikes = width};
  return Beam(problem, problem, ideal, false, Prices{}, options).run(stop);
}

}  // namespace bap
