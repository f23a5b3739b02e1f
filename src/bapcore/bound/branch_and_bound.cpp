#include "bound/branch_and_bound.hpp"

namespace bap {
namespace {

struct BranchTuning {
  int deepest = 600;          // keeps the recursion within a small thread stack
  Work between_checks = 100;  // the work between two looks at the budget and the clock

  // What a node is charged.
  Work node_work = 0.1;        // in any case
  Work vessel_work = 0.008;    // for each vessel, to add up the cost
  Work neighbour_work = 0.03;  // for each two vessels that are alongside together
  Work obstacle_work = 0.002;  // for each test of a vessel against an obstacle
};
constexpr BranchTuning kBranch;

// Conflicts are of three kinds, and resolved in this order: a crowd, which is vessels that are
// alongside together and too long for their part of the quay; a vessel on an obstacle; and a clash,
// which is two vessels that overlap.
class Brancher {
 public:
  Brancher(const Problem& problem, Cost cutoff, Work work, Stop& stop,
           std::span<const Cost> tail_bounds)
      : problem_(problem),
        tail_bounds_(tail_bounds),
        stop_(stop),
        allowed_(work),
        limit_(cutoff < kInfiniteCost ? problem.improvement_limit(cutoff) : cutoff),
        links_(problem.size()),
        above_(problem.size()),
        by_start_(order_by_release(problem)) {
    for (const Vessel& vessel : problem.vessels) {
      plan_.push_back({vessel.release, vessel.lowest()});
      limits_.push_back({vessel.pinned ? vessel.release : kNever - vessel.duration,
                         vessel.stretches.back().last});
    }
  }

  BranchOutcome run() {
    search(0);
    return {std::move(best_), !gave_up_, work_};
  }

 private:
  // Vessel `to` starts at least `lag` after the one that has this link.
  struct Link {
    int to;
    Time lag;
  };
  struct Pair {
    Cost rise;
    int before, after;
  };

  const Vessel& vessel(int i) const { return problem_.vessels[i]; }
  Box box(int i) const { return vessel(i).box(plan_[i]); }

  void set(std::int32_t& place, std::int32_t value) {
    trail_.emplace_back(&place, place);
    place = value;
  }

  void undo(std::size_t mark) {
    for (; trail_.size() > mark; trail_.pop_back()) *trail_.back().first = trail_.back().second;
  }

  // A push that comes back to `source`, where it began, has gone round a cycle.
  bool delay(int i, Time start, int source) {
    if (start <= plan_[i].start) return true;
    if (i == source || start > limits_[i].start) return false;
    set(plan_[i].start, start);
    for (const Link link : links_[i]) {
      if (!delay(link.to, start + link.lag, source)) return false;
    }
    return true;
  }

  bool lift(int i, Position position, int source) {
    if (position <= plan_[i].position) return true;
    if (i == source || position > limits_[i].position) return false;
    const Stretch* stretch = vessel(i).stretches.data();
    while (stretch->last < position) ++stretch;
    position = std::max(position, stretch->first);
    if (position > limits_[i].position) return false;
    set(plan_[i].position, position);
    for (const int other : above_[i]) {
      if (!lift(other, position + vessel(i).length, source)) return false;
    }
    return true;
  }

  bool link(int from, int to, Time lag) {
    links_[from].push_back({to, lag});
    return delay(to, plan_[from].start + lag, from);
  }

  bool promising() const {
    Cost delay = 0;
    for (int i = 0; i < problem_.size(); ++i) {
      if (!tail_bounds_.empty() && delay + tail_bounds_[i] >= limit_) return false;
      delay += vessel(i).cost(plan_[i].start);
    }
    return delay + (problem_.makespan_rate > 0 ? problem_.makespan_cost(problem_.end(plan_)) : 0) <
           limit_;
  }

  // Whether those alongside who are confined to the range of `host` are too long for it together.
  // If so, leaves the fewest of them that are in crowd_.
  bool overfills(int host) {
    const Position low = vessel(host).lowest(), high = vessel(host).highest();
    std::int64_t excess = low - high;
    crowd_.clear();
    for (const int i : alongside_) {
      if (vessel(i).lowest() < low || vessel(i).highest() > high) continue;
      crowd_.push_back(i);
      excess += vessel(i).length;
    }
    if (excess <= 0) return false;
    std::sort(crowd_.begin(), crowd_.end(), [&](int a, int b) {
      return std::pair(vessel(a).length, a) > std::pair(vessel(b).length, b);
    });
    for (; (excess -= vessel(crowd_.back()).length) > 0;) crowd_.pop_back();
    return true;
  }

  // Sweeps through time for a crowd, and notes in clash_ the first two vessels that overlap.
  bool find_crowd() {
    for (std::size_t k = 1; k < by_start_.size(); ++k) {
      for (std::size_t j = k; j > 0 && plan_[by_start_[j]].start < plan_[by_start_[j - 1]].start;
           --j) {
        std::swap(by_start_[j], by_start_[j - 1]);
      }
    }
    alongside_.clear();
    clash_.reset();
    for (const int i : by_start_) {
      std::erase_if(alongside_, [&](int other) { return box(other).end <= plan_[i].start; });
      work_ += kBranch.neighbour_work * static_cast<double>(alongside_.size() + 2);
      for (const int other : alongside_) {
        if (!clash_ && box(other).overlaps(box(i))) clash_ = {other, i};
      }
      alongside_.push_back(i);
      if (!clash_) continue;
      const Vessel* tried = nullptr;
      for (const int host : alongside_) {
        const Vessel& v = vessel(host);
        if (tried && tried->lowest() == v.lowest() && tried->highest() == v.highest()) continue;
        tried = &v;
        if (overfills(host)) return true;
      }
    }
    return false;
  }

  // One of the crowd must leave before another starts. Each branch rules out those before it.
  void separate_in_time(int depth) {
    std::vector<Pair> pairs;
    for (const int a : crowd_) {
      for (const int b : crowd_) {
        if (a == b) continue;
        pairs.push_back({vessel(b).cost(box(a).end) - vessel(b).cost(plan_[b].start), a, b});
      }
    }
    std::stable_sort(pairs.begin(), pairs.end(), [](Pair a, Pair b) { return a.rise < b.rise; });
    std::size_t tried = 0;
    bool open = true;
    while (open && tried < pairs.size()) {
      const auto [rise, before, after] = pairs[tried++];
      const std::size_t mark = trail_.size();
      if (link(before, after, vessel(before).duration)) search(depth + 1);
      links_[before].pop_back();
      undo(mark);
      open = link(after, before, 1 - vessel(before).duration) && !gave_up_;
    }
    while (tried-- > 0) links_[pairs[tried].after].pop_back();
  }

  void separate_in_space(int depth, int a, int b) {
    for (const auto& [low, high] : {std::pair(a, b), std::pair(b, a)}) {
      const std::size_t mark = trail_.size();
      above_[low].push_back(high);
      if (lift(high, box(low).high, low)) search(depth + 1);
      above_[low].pop_back();
      undo(mark);
    }
  }

  // The vessel is already as early and as low as it can be, so it must go above or after.
  void avoid(int depth, int i, const Box& obstacle) {
    const std::size_t mark = trail_.size();
    const Time latest = limits_[i].start;
    set(limits_[i].start, std::min(latest, obstacle.end - 1));
    if (lift(i, obstacle.high, -1)) search(depth + 1);
    undo(mark);
    if (delay(i, obstacle.end, -1)) search(depth + 1);
  }

  // The caller undoes the trail.
  void search(int depth) {
    work_ += kBranch.node_work + kBranch.vessel_work * problem_.size();
    if (gave_up_ || !promising()) return;
    if (work_ > next_check_) {
      next_check_ = work_ + kBranch.between_checks;
      gave_up_ = work_ > allowed_ || stop_.due();
    }
    if ((gave_up_ |= depth > kBranch.deepest)) return;

    if (find_crowd()) return separate_in_time(depth);
    for (const int i : by_start_) {
      work_ += kBranch.obstacle_work * static_cast<double>(problem_.obstacles.size());
      for (const Box& obstacle : problem_.obstacles) {
        if (obstacle.overlaps(box(i))) return avoid(depth, i, obstacle);
      }
      if (clash_ && clash_->second == i) break;
    }
    if (clash_) {
      const auto [a, b] = *clash_;
      return separate_pair(depth, a, b);
    }
    best_ = plan_;
    limit_ = problem_.improvement_limit(problem_.cost(plan_));
  }

  // Lying side by side costs nothing, so that comes first; it requires that their times overlap.
  void separate_pair(int depth, int a, int b) {
    const std::size_t mark = trail_.size();
    link(a, b, 1 - vessel(b).duration);
    link(b, a, 1 - vessel(a).duration);
    separate_in_space(depth, a, b);
    links_[a].pop_back();
    links_[b].pop_back();
    undo(mark);
    crowd_ = {a, b};
    separate_in_time(depth);
  }

  const Problem& problem_;
  const std::span<const Cost> tail_bounds_;
  Stop& stop_;
  const Work allowed_;
  Work work_ = 0, next_check_ = 0;
  bool gave_up_ = false;
  Cost limit_;  // only plans that cost less are wanted
  std::optional<Plan> best_;

  Plan plan_;
  Plan limits_;  // the last start and highest position that each vessel may have
  std::vector<std::vector<Link>> links_;
  std::vector<std::vector<int>> above_;  // for each vessel, those decided to lie above it
  std::vector<std::pair<std::int32_t*, std::int32_t>> trail_;  // old values, for undo()
  std::vector<int> by_start_, alongside_, crowd_;
  std::optional<std::pair<int, int>> clash_;
};

}  // namespace

BranchOutcome branch_and_bound(const Problem& problem, Cost cutoff, Work work, Stop& stop,
                               std::span<const Cost> tail_bounds) {
  return Brancher(problem, cutoff, work, stop, tail_bounds).run();
}

}  // namespace bap
