#include "bound/branch_and_bound.hpp"

#include <array>
#include <set>
#include <tuple>
#include <utility>

#include "bound/crane_counts.hpp"
#include "bound/event_network.hpp"
#include "bound/sides.hpp"
#include "model/validity.hpp"
#include "state/arrange.hpp"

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
  Work splice_work = 0.1;      // for each vessel, to check a plan that ends with a tail's
  Work side_work = 0.005;      // for each unit of the effort of Sides
};
constexpr BranchTuning kBranch;

// Conflicts are of three kinds, and resolved in this order: a crowd, which is vessels that are
// alongside together and too long for their part of the quay; a vessel on an obstacle; and a clash,
// which is two vessels that overlap. A terminal also has crowds that need too many cranes, and
// last, chains of neighbours that do. A vessel's mode is decided when it is first in a conflict.
// A coupled problem has its links before all these, and its resources before the chains.
class Brancher {
 public:
  // The problem is the original, or at a terminal the same with one stretch a mode.
  Brancher(const Problem& problem, const Problem& original, Cost cutoff, Work work, Stop& stop,
           Tails tails)
      : problem_(problem),
        original_(original),
        tails_(tails),
        in_turn_(!tails.plans.empty()),
        stop_(stop),
        allowed_(work),
        limit_(problem.scale.improvement_limit(cutoff)),
        links_(problem.size()),
        above_(problem.size()),
        keeps_count_(problem.size()),
        by_start_(in_turn_ ? std::vector<int>() : order_by_release(problem)) {
    BAP_ASSERT(!in_turn_ || (problem.is_terminal() && !problem.is_coupled()));
    if (problem.is_terminal()) sides_.emplace(problem);
    for (const Vessel& vessel : problem.vessels) {
      const std::vector<int>& fastest = counts_.emplace_back(vessel, in_turn_).fastest();
      const int i = static_cast<int>(plan_.size());
      const int m = fastest.size() == 1 ? fastest[0] : vessel.cheapest_mode();
      const Mode& mode = vessel.modes[m];
      plan_.push_back({mode.release, mode.lowest(), m});
      limits_.push_back(limits_of(mode));
      modes_.push_back(&mode);
      if (sides_) sides_->set_mode(i, mode);
      undecided_.push_back(fastest.size() > 1);
      has_choices_ |= undecided_[i];
      gave_up_ |= vessel.misses(plan_[i]);
      for (const Mode& any : vessel.modes) has_calendars_ |= any.entries || any.exits;
    }
    if (problem.is_coupled()) events_.emplace(problem, plan_, limits_, modes_, trail_);
  }

  BranchOutcome run() {
    search(0);
    return {std::move(best_), !gave_up_ && !inexact_ && !(events_ && events_->gave_up()), work_};
  }

 private:
  // Vessel `to` starts at least `lag` after the one that has this link.
  static constexpr Time kAfterEnd = kNever;

  struct Arc {
    int to;
    Time lag;  // between their starts, or kAfterEnd
  };
  struct Pair {
    Cost rise;
    int before, after;
  };

  static Placement limits_of(const Mode& mode) {
    return {std::min(mode.latest, kNever - mode.duration), mode.stretches.back().last};
  }

  const Mode& vessel(int i) const { return *modes_[i]; }
  Box box(int i) const { return vessel(i).box(plan_[i]); }
  int added() const { return static_cast<int>(by_start_.size()); }  // these are the first vessels

  void set(std::int32_t& place, std::int32_t value) {
    trail_.emplace_back(&place, place);
    place = value;
  }

  void undo(std::size_t mark) {
    for (; trail_.size() > mark; trail_.pop_back()) *trail_.back().first = trail_.back().second;
  }

  // A push that comes back to `source`, where it began, has gone round a cycle that no plan meets:
  // either all lags are constant, or all links that push wait for an end.
  bool delay(int i, Time start, int source) {
    if (events_) return events_->delay(start_event(i), start);
    if (start <= plan_[i].start) return true;
    if (has_calendars_) start = vessel(i).first_start(start);
    if (i == source || start > limits_[i].start) return false;
    set(plan_[i].start, start);
    for (const Arc link : links_[i]) {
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
    if (events_) return events_->link(end_event(from), start_event(to), 0);
    links_[from].push_back({to, lag});
    return delay(to, linked_start(from, lag), from);
  }

  // Rules out that `a` ends before `b` starts, so that no plan is met twice. With calendars a cycle
  // of such links may be harmless, and could not be told from one that is not; so the link is then
  // one that never pushes.
  bool link_not_before(int a, int b) {
    if (events_) return events_->link(start_event(b), end_event(a), 1);
    const int slowest = keeps_count_[a] ? plan_[a].mode : counts_[a].slowest(plan_[a].mode);
    return link(b, a, has_calendars_ ? -kNever : 1 - problem_.vessels[a].modes[slowest].duration);
  }

  // Such a link is too weak to show it while `a` may yet change down.
  bool is_ruled_out(int a, int b) const {
    return std::ranges::any_of(links_[b],
                               [&](Arc arc) { return arc.to == a && arc.lag != kAfterEnd; });
  }

  // Takes back the last link of a vessel, which must be the last of all in a coupled problem.
  void unlink(int from) { events_ ? events_->unlink() : links_[from].pop_back(); }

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
    for (const int m : counts_[i].fastest()) {
      if (modes[m].release > modes[m].latest) continue;
      const std::size_t mark = trail_.size();
      plan_[i] = {modes[m].release, modes[m].lowest(), m};
      limits_[i] = limits_of(*(modes_[i] = &modes[m]));
      if (sides_) sides_->set_mode(i, modes[m]);
      search(depth + 1);
      undo(mark);
    }
    std::tie(plan_[i], limits_[i], modes_[i]) = before;
    undecided_[i] = true;
    if (sides_) sides_->set_mode(i, vessel(i));
    return true;
  }

  void use_count(int i, int mode) {
    modes_[i] = &problem_.vessels[i].modes[plan_[i].mode = mode];
    sides_->set_cranes(i, vessel(i));
  }

  // Searches the plans in which one of these vessels has fewer cranes. For what the caller tries
  // next, they all keep their cranes.
  void change_down(int depth, const std::vector<int>& vessels) {
    for (const int i : vessels) {
      const int mode = plan_[i].mode;
      if (keeps_count_[i] || counts_[i].slower(mode) == CraneCounts::kNone) continue;
      const std::size_t mark = trail_.size();
      use_count(i, counts_[i].slower(mode));
      set(limits_[i].start, std::min(limits_[i].start, limits_of(vessel(i)).start));
      const auto follows = [&](Arc link) { return delay(link.to, linked_start(i, link.lag), i); };
      if (plan_[i].start <= limits_[i].start && std::ranges::all_of(links_[i], follows))
        search(depth + 1);
      undo(mark);
      use_count(i, mode);
      set(keeps_count_[i], true);
    }
  }

  // An undecided vessel's mode is the cheapest only by the first of these.
  Cost time_cost(int i) const {
    return !events_ || undecided_[i] ? vessel(i).cost(plan_[i].start)
                                     : vessel(i).regular_cost(plan_[i].start, box(i).end);
  }
  Cost distance_cost(int i) const { return vessel(i).distance_cost(plan_[i].position); }

  // Beneath a node starts only rise, and no cost falls with a later start, holds included. An
  // undecided vessel is in its cheapest mode. So the first vessels cost at least what their starts
  // do now, and the others at least their tail's bound, which includes the makespan.
  bool promising() {
    Cost delay = 0;
    bool doubtful = false;
    for (int i = 0; i < added(); ++i) {
      doubtful |= !tails_.bounds.empty() && delay + tails_.bounds[i] >= limit_;
      if (doubtful && !sides_) return false;
      delay += time_cost(i) + distance_cost(i);
    }
    if (added() < problem_.size() && delay + tails_.bounds[added()] >= limit_) return false;
    const Cost makespan = problem_.makespan_rate > 0 ? problem_.makespan_cost(least_end()) : 0;
    cost_ = delay + makespan;
    return cost_ < limit_ && (!doubtful || promising_at_terminal()) &&
           (!events_ || cost_ + events_->cost_of_queues(undecided_, work_) < limit_);
  }

  // Positions are the cheapest only for all vessels together: one of the first may have made way
  // for one of the tail, and move back beneath this node. So a distance counts beside a tail's
  // bound only if no vessel of that tail is in its group.
  bool promising_at_terminal() {
    sides_->find_last_of_groups(last_of_group_);
    group_distance_.assign(problem_.size(), 0);
    Cost delay = 0;
    for (int i = 0; i < added(); ++i) {
      if (delay + tails_.bounds[i] >= limit_) return false;
      group_distance_[last_of_group_[i]] += distance_cost(i);
      delay += time_cost(i) + group_distance_[i];
    }
    return true;
  }

  // Whether those alongside who are confined to the range of `host` are too long for it together.
  // If so, leaves the fewest of them that are in crowd_.
  bool overfills(int host) {
    const Position low = vessel(host).lowest(), high = vessel(host).highest();
    std::int64_t excess = low - high;
    crowd_.clear();
    for (const int i : alongside_) {
      if (vessel(i).lowest() < low || vessel(i).highest() > high || vessel(i).moored) continue;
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

  // The same for the cranes of its quay.
  bool overworks(int host) {
    int excess = vessel(host).rail_first - vessel(host).rail_beyond;
    crowd_.clear();
    for (const int i : alongside_) {
      if (vessel(i).cranes == 0 || vessel(i).rail_first != vessel(host).rail_first) continue;
      if (vessel(i).moored) continue;  // such may share cranes; a chain finds what they deny others
      crowd_.push_back(i);
      excess += vessel(i).cranes;
    }
    if (excess <= 0) return false;
    std::sort(crowd_.begin(), crowd_.end(), [&](int a, int b) {
      return std::pair(vessel(a).cranes, a) > std::pair(vessel(b).cranes, b);
    });
    for (; (excess -= vessel(crowd_.back()).cranes) > 0;) crowd_.pop_back();
    return true;
  }

  enum class Shortage { kNone, kQuay, kCranes };

  // Sweeps through time for a crowd, and notes in clash_ the first two vessels that overlap.
  Shortage find_crowd() {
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
        if (!clash_ && box(other).overlaps(box(i)) && !(vessel(i).moored && vessel(other).moored))
          clash_ = {other, i};
      }
      alongside_.push_back(i);
      // Changing down is often free, so it waits for a clash, which is not.
      if (vessel(i).cranes > 0 && !(in_turn_ && clash_) && overworks(i)) return Shortage::kCranes;
      if (!clash_) continue;
      const Mode* tried = nullptr;
      for (const int host : alongside_) {
        const Mode& v = vessel(host);
        if (tried && tried->lowest() == v.lowest() && tried->highest() == v.highest()) continue;
        tried = &v;
        if (overfills(host)) return Shortage::kQuay;
      }
    }
    return Shortage::kNone;
  }

  // One of the crowd must leave before another starts, since stays that all meet in pairs share a
  // moment. Each branch rules out those before it.
  void separate_in_time(int depth, std::span<const int> crowd) {
    std::vector<Pair> pairs;
    for (const int a : crowd) {
      for (const int b : crowd) {
        if (a == b || (in_turn_ && is_ruled_out(a, b))) continue;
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
      unlink(before);
      undo(mark);
      open = link_not_before(before, after) && !gave_up_;
    }
    while (tried-- > 0) unlink(pairs[tried].after);
  }

  // Searches on if `decision` leaves room, and takes it back.
  template <class Decision>
  void try_side(int depth, Decision decision) {
    const Sides::Mark mark = sides_->mark();
    const std::size_t times = trail_.size();
    if (decision()) search(depth + 1);
    undo(times);
    sides_->undo(mark);
  }

  void separate_in_space(int depth, int a, int b) {
    if (sides_) {
      if (box(a).low + box(a).high > box(b).low + box(b).high) std::swap(a, b);
      try_side(depth, [&] { return sides_->put_below(a, b); });
      return try_side(depth, [&] { return sides_->put_below(b, a); });
    }
    for (const auto& [low, high] : {std::pair(a, b), std::pair(b, a)}) {
      const std::size_t mark = trail_.size();
      above_[low].push_back(high);
      if (lift(high, box(low).high, low)) search(depth + 1);
      above_[low].pop_back();
      undo(mark);
    }
  }

  // The vessel is already as early and as low as it can be, and a later start never ends sooner, so
  // it must go above or after. At a terminal it may also go below.
  void avoid(int depth, int i, int index) {
    const Box& obstacle = problem_.obstacles[index];
    if (obstacle.has_cranes()) change_down(depth, {i});
    const std::size_t mark = trail_.size();
    const Time latest = limits_[i].start;
    set(limits_[i].start, std::min(latest, obstacle.end - 1));
    if (sides_) {
      for (const bool above : {true, false})
        try_side(depth, [&] { return sides_->put_beside(i, index, above); });
    } else if (lift(i, obstacle.high, -1)) {
      search(depth + 1);
    }
    undo(mark);
    if (delay(i, obstacle.end, -1)) search(depth + 1);
  }

  // The caller undoes the trail.
  void search(int depth) {
    work_ += kBranch.node_work + kBranch.vessel_work * added();
    if (sides_) {
      for (int i = 0; i < added(); ++i) plan_[i].position = sides_->position(i);
      work_ +=
          kBranch.side_work * (sides_->effort() - std::exchange(side_effort_, sides_->effort()));
    }
    if (gave_up_ || !promising()) return;
    if (work_ > next_check_) {
      next_check_ = work_ + kBranch.between_checks;
      gave_up_ = work_ > allowed_ || stop_.due();
    }
    if ((gave_up_ |= depth > kBranch.deepest)) return;

    if (events_ && breaks_limit(depth)) return;
    if (const Shortage shortage = find_crowd(); shortage != Shortage::kNone) {
      if (decide(depth, crowd_)) return;
      const std::vector<int> crowd = crowd_;
      if (shortage == Shortage::kCranes) change_down(depth, crowd);
      return separate_in_time(depth, crowd);
    }
    for (const int i : by_start_) {
      work_ += kBranch.obstacle_work * static_cast<double>(problem_.obstacles.size());
      const Box stay = box(i);
      for (int k = 0; k < std::ssize(problem_.obstacles) && !vessel(i).moored; ++k) {
        const Box& obstacle = problem_.obstacles[k];
        const bool rivals = obstacle.has_cranes() && vessel(i).rail_first < obstacle.beyond_crane &&
                            obstacle.first_crane < vessel(i).rail_beyond;
        if (rivals ? !obstacle.meets_in_time(stay) || sides_->is_beside(i, k)
                   : !obstacle.overlaps(stay))
          continue;
        if (!decide(depth, std::array{i})) avoid(depth, i, k);
        return;
      }
      if (clash_ && clash_->second == i) break;
    }
    if (clash_) {
      const auto [a, b] = *clash_;
      if (!decide(depth, std::array{a, b})) separate_pair(depth, a, b);
      return;
    }
    if (events_ && overloads_resource(depth)) return;
    if (sides_ && breaks_chain(depth)) return;
    if (added() < problem_.size()) return add_next(depth);
    if (const Cost cost = problem_.cost(plan_); cost < limit_) {
      BAP_ASSERT(is_valid(problem_, plan_));
      best_ = in_original_modes();
      limit_ = problem_.scale.improvement_limit(cost);
    }
    // Another mode for the last to leave may shorten the plan. In a coupled problem it may also
    // save a cost that the node's bound leaves out; and a later start may save a surcharge, which
    // no branch tries.
    if ((has_choices_ || events_) && promising()) {
      const auto last = [&](int i) { return -box(i).end; };
      inexact_ |= !decide(depth, order_by(plan_.size(), last)) && events_;
    }
  }

  Plan in_original_modes() const {
    Plan plan(plan_.begin(), plan_.begin() + added());
    for (int i = 0; sides_ && i < added(); ++i)
      plan[i] = *original_.vessels[i].placement_like(plan[i], vessel(i).cranes);
    return plan;
  }

  void add_next(int depth) {
    const int next = added();
    if (next > 0) splice(tails_.plans[next]);
    by_start_.push_back(next);
    search(depth + 1);
    std::erase(by_start_, next);
  }

  // Offers the plan that has those added as they are now, and the rest as in their own best plan.
  void splice(const Plan& rest) {
    for (int i = added() - 1; i >= 0; --i) {
      const Box own = box(i);
      for (int k = added(); k < problem_.size() && problem_.vessels[k].release < own.end; ++k) {
        if (own.overlaps(original_.vessels[k].box(rest[k - added()]))) return;
      }
    }
    work_ += kBranch.splice_work * problem_.size();
    Plan plan = in_original_modes();
    plan.insert(plan.end(), rest.begin(), rest.end());
    if (!obstacles_) obstacles_.emplace(problem_.obstacles);
    if (!number_cranes(original_, *obstacles_, plan) || !is_valid(original_, plan)) return;
    if (const Cost cost = original_.cost(plan); cost < limit_) {
      best_ = std::move(plan);
      limit_ = problem_.scale.improvement_limit(cost);
    }
  }

  // Whether a vessel ends too late, or one of the problem's own links is broken. That then holds
  // for all beneath.
  bool breaks_limit(int depth) {
    for (int i = 0; i < problem_.size(); ++i) {
      if (box(i).end > vessel(i).latest_end) return decide(depth, std::array{i}), true;
    }
    for (const auto [from, to, lag] : problem_.links) {
      const int before = from == Link::kTimeZero ? EventNetwork::kZero : end_event(from);
      if (events_->time(to) >= events_->time(before) + lag) continue;
      if (decide(depth, std::array{vessel_of(to), from == Link::kTimeZero ? vessel_of(to) : from}))
        return true;
      if (events_->link(before, to, lag)) search(depth + 1);
      return events_->unlink(), true;
    }
    return false;
  }

  // Whether some bookings cannot all be at once. One of them must then end before another begins,
  // or be empty. Each branch rules out those before it.
  bool overloads_resource(int depth) {
    const std::vector<EventNetwork::Remedy> remedies = events_->remedies(crowd_, work_);
    if (crowd_.empty()) return false;
    if (cost_ + events_->cost_of_parting(undecided_) >= limit_) return true;
    if (decide(depth, crowd_)) return true;
    std::size_t tried = 0;
    for (bool open = true; open && tried < remedies.size();) {
      const auto [from, to, lag] = remedies[tried++];
      const std::size_t mark = trail_.size();
      if (events_->link(from, to, lag)) search(depth + 1);
      events_->unlink();
      undo(mark);
      open = events_->link(to, from, 1 - lag) && !gave_up_;
    }
    while (tried-- > 0) events_->unlink();
    return true;
  }

  // Whether the cranes run out. If so, branches on two of the chain that could still lie otherwise.
  // If there are none, every plan beneath has this chain: a side is decided only for plans in which
  // both are alongside together.
  bool breaks_chain(int depth) {
    const std::vector<int> chain = sides_->number_cranes(plan_, by_start_);
    if (chain.empty()) return false;
    if (decide(depth, chain)) return true;
    change_down(depth, chain);
    for (std::size_t k = 1; k < chain.size(); ++k) {
      if (sides_->are_decided(chain[k - 1], chain[k])) continue;
      separate_pair(depth, chain[k - 1], chain[k]);
      break;
    }
    return true;
  }

  // Lying side by side costs least, so that comes first; it requires that their times overlap.
  void separate_pair(int depth, int a, int b) {
    const std::size_t mark = trail_.size();
    link_not_before(b, a);
    link_not_before(a, b);
    separate_in_space(depth, a, b);
    unlink(a);
    unlink(b);
    undo(mark);
    separate_in_time(depth, std::array{a, b});
  }

  const Problem& problem_;
  const Problem& original_;
  const Tails tails_;
  const bool in_turn_;
  Stop& stop_;
  const Work allowed_;
  Work work_ = 0, next_check_ = 0;
  bool gave_up_ = false;
  bool inexact_ = false;      // some node may have had a better plan beneath it
  Cost limit_;                // only plans that cost less are wanted
  Cost cost_ = 0;             // of the node in hand
  std::optional<Plan> best_;  // in the original's modes

  Plan plan_;
  Plan limits_;                     // the last start and highest position that each vessel may have
  std::vector<const Mode*> modes_;  // those of plan_
  std::vector<char> undecided_;     // its mode is only the cheapest so far
  bool has_choices_ = false, has_calendars_ = false;
  std::vector<std::vector<Arc>> links_;
  std::vector<std::vector<int>> above_;  // for each vessel, those decided to lie above it
  std::vector<std::pair<std::int32_t*, std::int32_t>> trail_;  // old values, for undo()
  std::vector<CraneCounts> counts_;
  std::vector<std::int32_t>
      keeps_count_;                     // for each vessel, whether it may no longer give up cranes
  std::optional<Obstacles> obstacles_;  // made for the first splice
  std::vector<int> by_start_, alongside_, crowd_;
  std::optional<std::pair<int, int>> clash_;
  std::optional<Sides> sides_;          // at a terminal, in place of above_
  std::optional<EventNetwork> events_;  // in a coupled problem, in place of links_
  double side_effort_ = 0;
  std::vector<int> last_of_group_;  // working space, like the next
  std::vector<Cost> group_distance_;
};

// Each mode then has one stretch, all along which the same cranes reach it. A vessel's modes are
// all cut at the same places, so that CraneCounts can line them up.
Problem with_one_stretch_a_mode(Problem problem) {
  for (Vessel& vessel : problem.vessels) {
    std::set<Position> cuts{kNever};
    for (const Mode& mode : vessel.modes) {
      for (int crane = mode.lowest_crane; mode.reach && crane <= mode.highest_crane; ++crane)
        cuts.insert({mode.reach_of(crane).first, mode.reach_of(crane).last + 1});
    }
    for (Mode mode : std::exchange(vessel.modes, {})) {
      for (const Stretch stretch : std::exchange(mode.stretches, {})) {
        for (Position first = stretch.first, beyond; first <= stretch.last; first = beyond) {
          beyond = std::min(stretch.last + 1, *cuts.upper_bound(first));
          const Stretch cranes = mode.reaching(first, mode.first_cranes());
          if (cranes.empty()) continue;
          Mode& piece = vessel.modes.emplace_back(mode);
          piece.stretches = {{first, beyond - 1}}, piece.reach = nullptr;
          piece.lowest_crane = cranes.first, piece.highest_crane = cranes.last;
        }
      }
    }
  }
  return problem;
}

}  // namespace

BranchOutcome branch_and_bound(const Problem& problem, Cost cutoff, Work work, Stop& stop,
                               Tails tails) {
  if (!problem.is_terminal()) return Brancher(problem, problem, cutoff, work, stop, tails).run();
  const Problem split = with_one_stretch_a_mode(problem);
  if (std::ranges::any_of(split.vessels, [](const Vessel& own) { return own.modes.empty(); }))
    return {std::nullopt, true, 0};
  BranchOutcome outcome = Brancher(split, problem, cutoff, work, stop, tails).run();
  if (outcome.plan) number_cranes(problem, Obstacles(problem.obstacles), *outcome.plan);
  BAP_ASSERT(!outcome.plan || is_valid(problem, *outcome.plan));
  return outcome;
}

}  // namespace bap
