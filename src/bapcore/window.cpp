#include "window.hpp"

#include <cmath>

#include "beam.hpp"
#include "groups.hpp"

namespace bap {
namespace {

constexpr int kMostFollowers = 40;
constexpr int kMostBeamNodes = 2'000'000;
constexpr int kWidestBeam = 30'000;

double between(Random& random, double low, double high) {
  return low + (high - low) * random.unit();
}

// The makespan says nothing about a partial plan. Spread it over the vessels instead: each pays
// for delay by its area, and for leaving as late as the incumbent's last vessel.
Problem steering_for(const Window& window, Random& random) {
  Problem steering = window.problem;
  const Time end = steering.end(window.plan);
  if (steering.makespan_cost(end) == 0) return steering;
  const double mean_area = steering.mean_length() * steering.mean_duration();
  const double rate = steering.makespan_rate;
  const double per_area = rate * between(random, 0, 1) / steering.size() / mean_area;
  const bool deadline = steering.mean_rate() < rate / 4;
  const Time target = end - 1 - static_cast<Time>(random.unit() * 0.3 * steering.mean_duration());
  for (Vessel& vessel : steering.vessels) {
    vessel.waiting_rate += per_area * vessel.length * vessel.duration;
    if (deadline && vessel.tardiness_rate == 0) {
      vessel.tardiness_rate = rate * 0.5;
      vessel.late_after = std::max(vessel.release, target - vessel.duration);
    }
  }
  return steering;
}

}  // namespace

Problem problem_from(const Problem& whole, std::span<const int> members, Time begin,
                     std::span<const Box> taken) {
  Problem problem = whole.restricted_to(members);
  problem.obstacles.insert(problem.obstacles.end(), taken.begin(), taken.end());
  std::erase_if(problem.obstacles, [&](const Box& box) { return box.end <= begin; });
  for (Vessel& vessel : problem.vessels) {
    vessel.release = std::max(vessel.release, begin);
    vessel.late_after = std::max(vessel.late_after, begin);
  }
  problem.makespan_floor = std::max(problem.makespan_floor, problem.earliest_end());
  return problem;
}

Window cut_window(const Problem& whole, const Plan& plan, std::span<const int> by_start, int first,
                  int count, bool fence) {
  const auto box = [&](int place) {
    return whole.vessels[by_start[place]].box(plan[by_start[place]]);
  };
  const Time begin = first > 0 ? box(first).begin : 0;
  Time outside_end = 0, reach = 0;
  std::vector<Box> taken;
  Window window;
  for (int place = 0; place < whole.size(); ++place) {
    const Box b = box(place);
    const bool inside = place >= first && place < first + count;
    const bool follows =
        place >= first + count && b.begin < reach && place < first + count + kMostFollowers;
    if (inside) reach = std::max(reach, b.end + (b.end - b.begin) / 2);
    if (inside || (follows && !fence)) {
      window.members.push_back(by_start[place]);
      window.keep_last += follows;
    } else {
      outside_end = std::max(outside_end, b.end);
      if (follows || (place < first && b.end > begin)) taken.push_back(b);
    }
  }
  window.problem = problem_from(whole, window.members, begin, taken);
  window.problem.makespan_floor = std::max(window.problem.makespan_floor, outside_end);
  window.plan = gather(plan, window.members);
  return window;
}

Plan search_window(const Window& window, Work work, Random& random, Stop& stop) {
  const int count = window.problem.size();
  const Problem steering = steering_for(window, random);
  const Work pricing = std::min(work * 0.3, 120.0 * count);
  Prices prices = estimate_prices(steering, window.plan, between(random, 0.85, 1), pricing, stop);
  const double scale = between(random, 0.75, 1.15);
  for (double& price : prices.values) price *= scale;

  const double widest = std::min(kWidestBeam, kMostBeamNodes / count);
  BeamOptions options;
  options.width =
      static_cast<int>(std::clamp((work - pricing) / kBeamNodeWork / count, 1.0, widest));
  options.roughness = between(random, 0.0, 0.09);
  options.edges = random.unit();
  options.reach = between(random, 0.2, 0.6);
  options.look_alikes = static_cast<int>(3 * std::pow(1 + options.width / 30, random.unit()));
  options.keep_last = window.keep_last;
  return beam_search(window.problem, steering, window.plan, prices, options, stop);
}

bool merge(const Problem& problem, std::span<const int> members, const Plan& berths, Plan& plan) {
  std::vector<int> slot_of(problem.size(), -1), changed;
  Box span{kNever, 0, 0, kNever};
  for (int k = 0; k < std::ssize(members); ++k) {
    if (berths[k] == plan[members[k]]) continue;
    changed.push_back(slot_of[members[k]] = k);
    span.begin = std::min(span.begin, berths[k].start);
    span.end = std::max(span.end, problem.vessels[members[k]].box(berths[k]).end);
  }
  if (changed.empty()) return false;

  // Vessels that take each other's old places must move together. The extra group is for those
  // that run into a vessel which stays.
  const int blocked = static_cast<int>(members.size());
  Groups groups(blocked + 1);
  for (int other = 0; other < problem.size(); ++other) {
    const Box old = problem.vessels[other].box(plan[other]);
    if (!old.overlaps(span)) continue;
    for (const int k : changed) {
      if (problem.vessels[members[k]].box(berths[k]).overlaps(old)) {
        groups.join(k, slot_of[other] < 0 ? blocked : slot_of[other]);
      }
    }
  }
  std::erase_if(changed, [&](int k) { return groups.leader(k) == groups.leader(blocked); });
  std::vector<Cost> gain(blocked);
  for (const int k : changed) {
    const Vessel& vessel = problem.vessels[members[k]];
    gain[groups.leader(k)] += vessel.cost(plan[members[k]].start) - vessel.cost(berths[k].start);
  }

  Plan all = plan, gaining = plan;
  for (const int k : changed) {
    all[members[k]] = berths[k];
    if (gain[groups.leader(k)] > 0) gaining[members[k]] = berths[k];
  }
  bool improved = false;
  for (Plan* offer : {&gaining, &all}) {
    // An earlier end at no cost is progress too: another quay may be about to match it.
    const Cost cost = problem.cost(*offer), current = problem.cost(plan);
    if (cost < problem.improvement_limit(current) ||
        (problem.makespan_rate > 0 && cost <= current && problem.end(*offer) < problem.end(plan))) {
      plan.swap(*offer);
      improved = true;
    }
  }
  return improved;
}

}  // namespace bap
