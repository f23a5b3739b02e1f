#include "discrete/network.hpp"

#include <cmath>

namespace bap::discrete {

namespace {

constexpr double kStaysToSpare = 2;    // between the plan's end and the horizon
constexpr double kToFloat = 1 - 1e-6;  // a factor that keeps a number from rounding up to a float
constexpr int kTimesPerArc = 8;        // up to which a table by time is faster than searching

Time horizon_for(const Problem& problem, const Plan& plan) {
  const double horizon = problem.end(plan) + kStaysToSpare * problem.mean_duration();
  return static_cast<Time>(std::min<double>(kNever - 1, horizon));
}

double most_arcs(const Berths& berths, Time horizon) {
  double size = 0;
  for (const std::vector<int>& group : berths.groups()) {
    for (int i = 0; i < berths.problem().size(); ++i) {
      for (const Mode* const mode : berths.modes(i, group[0]))
        size += std::max(0, std::min(horizon - 1, mode->latest) + 1 - mode->release);
    }
  }
  return size;
}

std::vector<int> group_sizes_of(const Berths& berths) {
  std::vector<int> sizes;
  for (const std::vector<int>& group : berths.groups())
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

std::vector<Arc> arcs_before(const Berths& berths, Time horizon) {
  const double size = most_arcs(berths, horizon);
  const int vessels = berths.problem().size(), groups = static_cast<int>(berths.groups().size());
  std::vector<Arc> arcs, own;
  arcs.reserve(static_cast<std::size_t>(size) + vessels);
  std::vector<Cost> too_late(vessels, kInfiniteCost);
  for (int group = 0; group < groups; ++group) {
    const int berth = berths.groups()[group][0];
    own.clear();
    for (int i = 0; i < vessels; ++i) {
      for (const Mode* const mode : berths.modes(i, berth)) {
        Time start = berths.first_start(*mode, berth, 0);
        for (; start < horizon && start <= mode->latest;
             start = berths.first_start(*mode, berth, start + 1)) {
          own.push_back({mode->cost_if_allowed(start), start, mode->end(start), i, group,
                         berths.index_of(i, *mode)});
        }
        // The way out stands for all later starts: it takes no berth, and none of them costs less.
        if (start <= mode->latest)
          too_late[i] = std::min(too_late[i], mode->cost_if_allowed(start));
      }
    }
    append_by_start(own, horizon, arcs);
  }
  for (int i = 0; i < vessels; ++i) {
    if (too_late[i] < kInfiniteCost)
      arcs.push_back({too_late[i], horizon, horizon + 1, i, groups + i, 0});
  }
  return arcs;
}

}  // namespace

double Network::arcs_for(const Berths& berths, const Plan& plan) {
  return most_arcs(berths, horizon_for(berths.problem(), plan));
}

Network::Network(const Berths& berths, const Plan& plan)
    : Network(group_sizes_of(berths), arcs_before(berths, horizon_for(berths.problem(), plan))) {}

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

Cost Network::evaluate(std::span<const double> multipliers, std::vector<int>& path) {
  path.clear();
  Cost value = 0, magnitude = 0;
  for (const double multiplier : multipliers)
    value += multiplier, magnitude += std::abs(multiplier);
  for (std::size_t g = 0; g + 1 < firsts_.size(); ++g) {
    const int first = firsts_[g], beyond = firsts_[g + 1];
    Cost* const onward = onward_.data() + g;
    Cost least = onward[beyond] = 0;
    for (int a = beyond - 1; a >= first; --a) {
      const Arc& arc = arcs_[a];
      onward[a] = least = std::min(least, arc.cost - multipliers[arc.vessel] + onward[arc.next]);
    }
    value += least * berths_in(arcs_[first].group);
    for (int a = first; onward[a] < 0; a = arcs_[a].next) {
      // The costs only rise along the group, so the arc that gives this one is the last with it.
      a = static_cast<int>(std::upper_bound(onward + a, onward + beyond, onward[a]) - onward) - 1;
      path.push_back(a);
    }
  }
  // Paths that are worth far more than all multipliers make the value negative, and so harmless.
  return value - rounding_error(magnitude);
}

std::vector<float> Network::reduced_costs(std::span<const double> multipliers) const {
  std::vector<float> reduced_costs(arcs_.size());
  std::vector<Cost> so_far;
  for (std::size_t g = 0; g + 1 < firsts_.size(); ++g) {
    const int first = firsts_[g], beyond = firsts_[g + 1];
    const Cost* const onward = onward_.data() + g;
    so_far.assign(beyond - first + 1, 0);
    Cost before = 0;
    for (int a = first; a < beyond; ++a) {
      const Arc& arc = arcs_[a];
      before = std::min(before, so_far[a - first]);
      const Cost through = before + arc.cost - multipliers[arc.vessel];
      so_far[arc.next - first] = std::min(so_far[arc.next - first], through);
      reduced_costs[a] =
          static_cast<float>((through + onward[arc.next] - onward[first]) * kToFloat);
    }
  }
  return reduced_costs;
}

Network Network::with(const Berths& berths, const Plan& plan) const {
  std::vector<Arc> own;
  for (int i = 0; i < std::ssize(plan); ++i) {
    const Mode& mode = berths.problem().vessels[i].modes[plan[i].mode];
    const Time start = plan[i].start;
    const Arc arc{mode.cost_if_allowed(start),       start,       mode.end(start), i,
                  berths.group_at(plan[i].position), plan[i].mode};
    const auto [first, beyond] = std::equal_range(arcs_.begin(), arcs_.end(), arc, comes_before);
    if (start <= mode.latest && std::none_of(first, beyond, [&](const Arc& a) {
          return a.vessel == i && a.mode == arc.mode;
        }))
      own.push_back(arc);
  }
  std::stable_sort(own.begin(), own.end(), comes_before);
  std::vector<Arc> all(arcs_.size() + own.size());
  std::merge(arcs_.begin(), arcs_.end(), own.begin(), own.end(), all.begin(), comes_before);
  return Network(group_sizes_, std::move(all));
}

Network Network::thinned(Time step) const {
  std::vector<Arc> kept;
  for (Arc arc : arcs_) {
    arc.end = std::max(arc.start + 1, arc.end - (step - 1 + arc.vessel % 2) / 2);
    if (arc.start % step == 0 || is_way_out(arc)) kept.push_back(arc);
  }
  return Network(group_sizes_, std::move(kept));
}

Network Network::near(std::span<const double> multipliers, Cost reach, const Plan& plan) {
  std::vector<int> path;
  evaluate(multipliers, path);
  const std::vector<float> all = reduced_costs(multipliers);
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
