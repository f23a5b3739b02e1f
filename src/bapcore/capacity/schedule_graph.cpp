#include "capacity/schedule_graph.hpp"

#include <cmath>

#include "support/random.hpp"

namespace bap::capacity {
namespace {

// For a start, for each of the cost-to-go table's entries that it is compared with, and for its
// node.
constexpr Work kStartWork = 0.6, kEntryWork = 0.02, kNodeWork = 0.8;
constexpr double kBytesOfOverhead = 80;

}  // namespace

void ScheduleGraph::forget() {
  known_.clear();
  bytes_ = 0;
}

ScheduleNode& ScheduleGraph::find(VesselSet started, Cost cost, Cost bound, Profile profile) {
  std::uint64_t hash = Random::derive(started, std::bit_cast<std::uint64_t>(cost) + profile.now);
  for (const Stage& stage : profile.stages)
    hash = Random::scramble(hash + stage.end + (stage.usage() << 24));
  work_ += kNodeWork;
  for (auto [place, last] = known_.equal_range(hash); place != last; ++place) {
    ScheduleNode& known = place->second;
    const Profile own{known.now, known.stages};
    if (known.started == started && known.cost == cost && own.lies_under(profile) &&
        profile.lies_under(own))
      return known;
  }
  bytes_ +=
      kBytesOfOverhead + sizeof(ScheduleNode) + static_cast<double>(profile.stages.size_bytes());
  return known_
      .emplace(
          hash,
          ScheduleNode{
              started, cost, profile.now, {profile.stages.begin(), profile.stages.end()}, bound})
      ->second;
}

void ScheduleGraph::list_starts(ScheduleNode& node, int w, Cost ceiling) {
  const Resources::Way& way = resources_.way(w);
  const VesselSet started = node.started | VesselSet{1} << way.vessel;
  const Profile profile{node.now, node.stages};
  std::array<Stage, kMostVessels + 1> stages;
  for (Time from = profile.now, since = -1, time;
       from < kNever && (time = resources_.earliest(way, profile, from)) < kNever;) {
    const Box stay = way.mode->box({time, 0});
    const int count = add_stay(profile, time, stay.end, way.demand, stages.data());
    if (!heads_.compute(resources_, started, {time, std::span(stages).first(count)})) return;
    double entries = 0;
    const Cost cost = node.cost + way.cost(time);
    const Cost bound =
        cost + (heads_.open ? cost_to_go_.rest(started, cost, heads_.profile, entries)
                            : resources_.problem().makespan_cost(heads_.end));
    work_ += kStartWork + kEntryWork * entries;
    if (bound > ceiling) return;  // a later start costs no less, and leaves no more
    node.starts.push_back({w, time, since, &find(started, cost, bound, heads_.profile)});
    bytes_ += 1.5 * sizeof(ScheduleNode::Start);

    // Until a vessel or an obstacle leaves, a later start finds no place that this one lacks.
    const auto next = std::partition_point(profile.stages.begin(), profile.stages.end(),
                                           [&](const Stage& s) { return s.end <= time; });
    from = next == profile.stages.end() ? kNever : next->end;
    since = time;
    obstacles_.for_each_during(stay,
                               [&](const Box& box) { from = std::min(from, box.end), since = -1; });
  }
}

const std::vector<ScheduleNode::Start>& ScheduleGraph::starts_of(ScheduleNode& node, Cost ceiling) {
  if (node.listed_up_to >= ceiling) return node.starts;
  node.listed_up_to = ceiling;
  node.starts.clear();
  const VesselSet open = resources_.everyone() & ~node.started;
  work_ += kEntryWork * std::popcount(open);
  for (VesselSet rest = open; rest; rest &= rest - 1) {
    const int i = std::countr_zero(rest);
    if (with_precedences_ && (resources_.predecessors(i) & open)) continue;
    if (!std::has_single_bit(open) && !cost_to_go_.has(node.started | VesselSet{1} << i)) continue;
    for (int w = resources_.first_way(i); w < resources_.first_way(i + 1); ++w)
      list_starts(node, w, ceiling);
  }
  std::stable_sort(node.starts.begin(), node.starts.end(),
                   [](const auto& a, const auto& b) { return a.next->bound < b.next->bound; });
  return node.starts;
}

bool ScheduleGraph::has_hope(ScheduleNode& node, Cost ceiling, Work most_work) {
  if (node.bound > ceiling) return false;
  if (node.started == resources_.everyone()) node.witness = node.bound;
  if (node.witness <= ceiling || work_ >= most_work) return true;
  for (const ScheduleNode::Start& start : starts_of(node, ceiling)) {
    if (!has_hope(*start.next, ceiling, most_work)) continue;
    node.witness = std::min(node.witness, start.next->witness);
    return true;
  }
  node.bound = std::nextafter(ceiling, kInfiniteCost);
  return false;
}

}  // namespace bap::capacity
