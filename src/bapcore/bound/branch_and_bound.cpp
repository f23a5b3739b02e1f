#include "bound/branch_and_bound.hpp"

#include <array>
#include <tuple>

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
// which is two vessels that overlap. A vessel's mode is decided when it is first in a conflict.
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
      const int i = static_cast<int>(plan_.size()), m = vessel.cheapest_mode();
      const Mode& mode = vessel.modes[m];
      plan_.push_back({mode.release, mode.lowest(), m});
      limits_.push_back(limits_of(mode));
      modes_.push_back(&mode);
      undecided_.push_back(vessel.modes.size() > 1);
      has_choices_ |= undecided_[i];
      gave_up_ |= vessel.misses(plan_[i]);
      for (const Mode& any : vessel.modes) has_calendars_ |= any.entries || any.exits;
    }
  }

  BranchOutcome run() {
    search(0);
    return {std::move(best_), !gave_up_, work_};
  }

 private:
  // Vessel `to` starts at least `lag` after the one that has this link.
  static constexpr Time kAfterEnd = kNever;

  struct Link {
    int to;
    Time lag;  // between their starts, or kAfterEnd
  };
  struct Pair {
    Cost rise;
    int before, after;
  };

  static Berth limits_of(const Mode& mode) {
    return {std::min(mode.latest, kNever - mode.duration), mode.stretches.back().last};
  }

  const Mode& vessel(int i) const { return *modes_[i]; }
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
    if (has_calendars_) start = vessel(i).first_start(start);
    if (i == source || start > limits_[i].start) return false;
    set(plan_[i].start, start);
    for (const Link link : links_[i]) {
      if (!delay(link.to, linked_start(i, link.lag), source)) return false;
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

  Time linked_start(int i, Time lag) const {
    return lag == kAfterEnd ? vessel(i).end(plan_[i].start) : plan_[i].start + lag;
  }

  bool link(int from, int to, Time lag) {
    links_[from].push_back({to, lag});
    return delay(to, linked_start(from, lag), from);
  }

  // Rules out that `a` ends before `b` starts, so that no plan is met twice. With calendars a cycle
  // of such links may be harmless, and could not be told from one that is not; so the link is then
  // one that never pushes.
  bool link_not_before(int a, int b) {
    return link(b, a, has_calendars_ ? -kNever : 1 - vessel(a).duration);
  }

  // An undecided vessel may yet end sooner than it does in its cheapest mode.
  Time least_end() const {
    Time end = 0;
    for (int i = 0; i < problem_.size(); ++i) {
      end = std::max(end, undecided_[i] ? problem_.vessels[i].earliest_end() : box(i).end);
    }
    return end;
  }

  // Branches on the mode of the first of these vessels that is undecided, if there is one. Such a
  // vessel has no links yet.
  bool decide(int depth, std::span<const int> vessels) {
    if (!has_choices_) return false;
    const auto found =
        std::find_if(vessels.begin(), vessels.end(), [&](int i) { return undecided_[i]; });
    if (found == vessels.end()) return false;
    const int i = *found;
    const std::vector<Mode>& modes = problem_.vessels[i].modes;
    const auto before = std::tuple(plan_[i], limits_[i], modes_[i]);
    undecided_[i] = false;
    for (const int m :
         order_by(modes.size(), [&](int k) { return modes[k].cost(modes[k].release); })) {
      if (modes[m].release > modes[m].latest) continue;
      const std::size_t mark = trail_.size();
      plan_[i] = {modes[m].release, modes[m].lowest(), m};
      limits_[i] = limits_of(*(modes_[i] = &modes[m]));
      search(depth + 1);
      undo(mark);
    }
    std::tie(plan_[i], limits_[i], modes_[i]) = before;
    undecided_[i] = true;
    return true;
  }

  bool promising() const {
    Cost delay = 0;
    for (int i = 0; i < problem_.size(); ++i) {
      if (!tail_bounds_.empty() && delay + tail_bounds_[i] >= limit_) return false;
      delay += vessel(i).cost(plan_[i].start);
    }
    return delay + (problem_.makespan_rate > 0 ? problem_.makespan_cost(least_end()) : 0) < limit_;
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
      const Mode* tried = nullptr;
      for (const int host : alongside_) {
        const Mode& v = vessel(host);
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
      if (link(before, after, kAfterEnd)) search(depth + 1);
      links_[before].pop_back();
      undo(mark);
      open = link_not_before(before, after) && !gave_up_;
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

    if (find_crowd()) {
      if (!decide(depth, crowd_)) separate_in_time(depth);
      return;
    }
    for (const int i : by_start_) {
      work_ += kBranch.obstacle_work * static_cast<double>(problem_.obstacles.size());
      const Box stay = box(i);
      for (const Box& obstacle : problem_.obstacles) {
        if (!obstacle.overlaps(stay)) continue;
        if (!decide(depth, std::array{i})) avoid(depth, i, obstacle);
        return;
      }
      if (clash_ && clash_->second == i) break;
    }
    if (clash_) {
      const auto [a, b] = *clash_;
      if (!decide(depth, std::array{a, b})) separate_pair(depth, a, b);
      return;
    }
    if (const Cost cost = problem_.cost(plan_); cost < limit_) {
      best_ = plan_;
      limit_ = problem_.improvement_limit(cost);
    }
    if (has_choices_ && promising()) {  // another mode for the last to leave may shorten the plan
      const auto last = [&](int i) { return -box(i).end; };
      decide(depth, order_by(plan_.size(), last));
    }
  }

  // Lying side by side costs nothing, so that comes first; it requires that their times overlap.
  void separate_pair(int depth, int a, int b) {
    const std::size_t mark = trail_.size();
    link_not_before(b, a);
    link_not_before(a, b);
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
  Plan limits_;                     // the last start and highest position that each vessel may have
  std::vector<const Mode*> modes_;  // those of plan_
  std::vector<char> undecided_;     // its mode is only the cheapest so far
  bool has_choices_ = false, has_calendars_ = false;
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
