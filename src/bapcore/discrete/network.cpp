#include "discrete/network.hpp"

#include <cmath>

namespace bap::discrete {

namespace {

constexpr double kMostArcs = 1.5e6;
constexpr double kStaysToSpare = 2;    // between the plan's end and the horizon
constexpr double kToFloat = 1 - 1e-6;  // a factor that keeps a number from rounding up to a float
constexpr int kTimesPerArc = 8;        // up to which a table by time is faster than searching

Time horizon_for(const Problem& problem, const Plan& plan) {
  const double horizon = problem.end(plan) + kStaysToSpare * problem.mean_duration();
  return static_cast<Time>(std::min<double>(kNever - 1, horizon));
}

double most_arcs(const Slots& slots, Time horizon) {
  double size = 0;
  for (const std::vector<int>& group : slots.groups()) {
    for (int i = 0; i < slots.problem().size(); ++i) {
      const Mode* const mode = slots.mode(i, group[0]);
      if (mode) size += std::max(0, std::min(horizon - 1, mode->latest) + 1 - mode->release);
    }
  }
  return size;
}

std::vector<int> group_sizes_of(const Slots& slots) {
  std::vector<int> sizes;
  for (const std::vector<int>& group : slots.groups())
    sizes.push_back(static_cast<int>(group.size()));
  return sizes;
}

bool comes_before(const Arc& a, const Arc& b) {
  return a.group != b.group ? a.group < b.group : a.start < b.start;
}

// Appends one group's arcs in order of start. Equal starts keep their order.
void append_by_start(std::vector<Arc>& own, Time horizon, std::vector<Arc>& arcs) {
  if (horizon > std::ssize(own)) {
    std::stable_sort(own.begin(), own.end(), comes_before);
    arcs.insert(arcs.end(), own.begin(), own.end());
    return;
  }
  std::vector<std::size_t> places(horizon + 1);
  places[0] = arcs.size();
  for (const Arc& arc : own) ++places[arc.start + 1];
  std::partial_sum(places.begin(), places.end(), places.begin());
  arcs.resize(places.back());
  for (const Arc& arc : own) arcs[places[arc.start]++] = arc;
}

// Sets `next` for the arcs from `first` on, which are one group.
void link(std::span<Arc> arcs, int first) {
  const int beyond = static_cast<int>(arcs.size());
  const Time begin = arcs[first].start, span = arcs.back().start - begin;
  if (span > kTimesPerArc * (beyond - first)) {
    for (Arc& arc : arcs.subspan(first)) {
      arc.next = static_cast<int>(
          std::partition_point(arcs.begin() + first, arcs.end(),
                               [&](const Arc& other) { return other.start < arc.end; }) -
          arcs.begin());
    }
    return;
  }
  std::vector<int> from(span + 2, beyond);  // for each time, the first arc that starts no sooner
  for (int a = first, time = 0; a < beyond; ++a) {
    for (; time <= arcs[a].start - begin; ++time) from[time] = a;
  }
  for (Arc& arc : arcs.subspan(first)) arc.next = from[std::min(arc.end - begin, span + 1)];
}

std::vector<Arc> arcs_before(const Slots& slots, Time horizon) {
  const double size = most_arcs(slots, horizon);
  const int vessels = slots.problem().size(), groups = static_cast<int>(slots.groups().size());
  std::vector<Arc> arcs, own;
  arcs.reserve(static_cast<std::size_t>(size) + vessels);
  std::vector<Cost> too_late(vessels, kInfiniteCost);
  for (int group = 0; group < groups; ++group) {
    const int slot = slots.groups()[group][0];
    own.clear();
    for (int i = 0; i < vessels; ++i) {
      const Mode* const mode = slots.mode(i, slot);
      if (!mode) continue;
      Time start = slots.first_start(*mode, slot, 0);
      for (; start < horizon && start <= mode->latest;
           start = slots.first_start(*mode, slot, start + 1)) {
        own.push_back({mode->cost_if_allowed(start), start, mode->end(start), i, group});
      }
      // The way out stands for all later starts: it takes no slot, and none of them costs less.
      if (start <= mode->latest) too_late[i] = std::min(too_late[i], mode->cost_if_allowed(start));
    }
    append_by_start(own, horizon, arcs);
  }
  for (int i = 0; i < vessels; ++i) {
    if (too_late[i] < kInfiniteCost)
      arcs.push_back({too_late[i], horizon, horizon + 1, i, groups + i});
  }
  return arcs;
}

}  // namespace

bool Network::is_small_enough(const Slots& slots, const Plan& plan) {
  return most_arcs(slots, horizon_for(slots.problem(), plan)) <= kMostArcs;
}

Network::Network(const Slots& slots, const Plan& plan)
    : Network(group_sizes_of(slots), arcs_before(slots, horizon_for(slots.problem(), plan))) {}

Network::Network(std::vector<int> group_sizes, std::vector<Arc> arcs)
    : group_sizes_(std::move(group_sizes)), arcs_(std::move(arcs)) {
  const int count = static_cast<int>(arcs_.size());
  for (int a = 0; a < count; ++a) {
    if (a == 0 || arcs_[a].group != arcs_[a - 1].group) firsts_.push_back(a);
  }
  firsts_.push_back(count);
  for (std::size_t g = 0; g + 1 < firsts_.size(); ++g)
    link(std::span(arcs_).first(firsts_[g + 1]), firsts_[g]);
  onward_.resize(arcs_.size() + firsts_.size());
}

Cost Network::evaluate(std::span<const double> rewards, std::vector<int>& path) {
  path.clear();
  Cost value = 0, magnitude = 0;
  for (const double reward : rewards) value += reward, magnitude += std::abs(reward);
  for (std::size_t g = 0; g + 1 < firsts_.size(); ++g) {
    const int first = firsts_[g], beyond = firsts_[g + 1];
    Cost* const onward = onward_.data() + g;
    Cost least = onward[beyond] = 0;
    for (int a = beyond - 1; a >= first; --a) {
      const Arc& arc = arcs_[a];
      onward[a] = least = std::min(least, arc.cost - rewards[arc.vessel] + onward[arc.next]);
    }
    value += least * slots_in(arcs_[first].group);
    for (int a = first; onward[a] < 0; a = arcs_[a].next) {
      // The costs only rise along the group, so the arc that gives this one is the last with it.
      a = static_cast<int>(std::upper_bound(onward + a, onward + beyond, onward[a]) - onward) - 1;
      path.push_back(a);
    }
  }
  // Paths that are worth far more than all rewards make the value negative, and so harmless.
  return value - rounding_error(magnitude);
}

std::vector<float> Network::regrets(std::span<const double> rewards) const {
  std::vector<float> regrets(arcs_.size());
  std::vector<Cost> so_far;
  for (std::size_t g = 0; g + 1 < firsts_.size(); ++g) {
    const int first = firsts_[g], beyond = firsts_[g + 1];
    const Cost* const onward = onward_.data() + g;
    so_far.assign(beyond - first + 1, 0);
    Cost before = 0;
    for (int a = first; a < beyond; ++a) {
      const Arc& arc = arcs_[a];
      before = std::min(before, so_far[a - first]);
      const Cost through = before + arc.cost - rewards[arc.vessel];
      so_far[arc.next - first] = std::min(so_far[arc.next - first], through);
      regrets[a] = static_cast<float>((through + onward[arc.next] - onward[first]) * kToFloat);
    }
  }
  return regrets;
}

Network Network::with(const Slots& slots, const Plan& plan) const {
  std::vector<Arc> own;
  for (int i = 0; i < std::ssize(plan); ++i) {
    const Mode& mode = slots.problem().vessels[i].modes[plan[i].mode];
    const Time start = plan[i].start;
    const Arc arc{mode.cost_if_allowed(start), start, mode.end(start), i,
                  slots.group_at(plan[i].position)};
    const auto [first, beyond] = std::equal_range(arcs_.begin(), arcs_.end(), arc, comes_before);
    if (start <= mode.latest &&
        std::none_of(first, beyond, [&](const Arc& a) { return a.vessel == i; }))
      own.push_back(arc);
  }
  std::stable_sort(own.begin(), own.end(), comes_before);
  std::vector<Arc> all(arcs_.size() + own.size());
  std::merge(arcs_.begin(), arcs_.end(), own.begin(), own.end(), all.begin(), comes_before);
  return Network(group_sizes_, std::move(all));
}

Network Network::near(std::span<const double> rewards, Cost reach, const Plan& plan) {
  std::vector<int> path;
  evaluate(rewards, path);
  const std::vector<float> all = regrets(rewards);
  std::vector<float> least(plan.size(), std::numeric_limits<float>::max());
  for (std::size_t a = 0; a < all.size(); ++a)
    least[arcs_[a].vessel] = std::min(least[arcs_[a].vessel], all[a]);
  return only([&](int a) {
    const Arc& arc = arcs_[a];
    return all[a] <= least[arc.vessel] + reach || arc.start == plan[arc.vessel].start ||
           is_way_out(arc);
  });
}

}  // namespace bap::discrete
