#include "bound/turns.hpp"

#include <set>
#include <unordered_map>

namespace bap {
namespace {

using VesselSet = std::uint64_t;
constexpr int kMostInSet = 64;
constexpr Work kTurnWork = 0.05;  // for trying one vessel next

bool may_lie_below(const Vessel& low, const Vessel& high) {
  Position least_top = std::numeric_limits<Position>::max(), last_bottom = 0;
  for (const Mode& mode : low.modes) least_top = std::min(least_top, mode.lowest() + mode.length);
  for (const Mode& mode : high.modes)
    last_bottom = std::max(last_bottom, mode.stretches.back().last);
  return least_top <= last_bottom;
}

// For each vessel, itself and as many others as exclude one another, the longest first.
std::set<std::vector<int>> rivalries(const Problem& problem) {
  const std::vector<Vessel>& vessels = problem.vessels;
  std::vector<VesselSet> rivals(vessels.size());
  for (int i = 0; i < problem.size(); ++i) {
    for (int j = 0; j < i; ++j) {
      if (may_lie_below(vessels[i], vessels[j]) || may_lie_below(vessels[j], vessels[i])) continue;
      rivals[i] |= VesselSet{1} << j;
      rivals[j] |= VesselSet{1} << i;
    }
  }
  const std::vector<int> longest_first =
      order_by(vessels.size(), [&](int i) { return -vessels[i].length(); });
  std::set<std::vector<int>> found;
  for (int first = 0; first < problem.size(); ++first) {
    std::vector<int> members{first};
    VesselSet candidates = rivals[first];
    for (const int i : longest_first) {
      if (candidates >> i & 1) members.push_back(i), candidates &= rivals[i];
    }
    std::sort(members.begin(), members.end());
    if (members.size() > 2) found.insert(std::move(members));
  }
  return found;
}

// The earliest end of a vessel that moors no sooner than `time`, or kNever if it would miss.
Time end_after(const Vessel& vessel, Time time) {
  Time end = kNever;
  for (const Mode& mode : vessel.modes) {
    if (const Time start = mode.first_start(time); start <= mode.latest)
      end = std::min(end, mode.end(start));
  }
  return end;
}

// Finds when each set of the members can be done, by its size. Only a set's earliest end matters,
// since a later start never ends sooner; a set is dropped if some other member would miss after it.
// Uses up `work`.
bool has_no_order(const Problem& problem, const std::vector<int>& members, Work& work, Stop& stop) {
  std::unordered_map<VesselSet, Time> done{{0, 0}}, more;
  std::vector<std::pair<VesselSet, Time>> next;
  Pacer pacer(stop);
  for (std::size_t size = 0; size < members.size() && !done.empty(); ++size) {
    work -= kTurnWork * static_cast<double>(done.size() * members.size());
    if (work < 0) return false;
    more.clear();
    for (const auto& [set, time] : done) {
      if (pacer.due(static_cast<double>(members.size()))) return false;
      next.clear();
      for (const int i : members) {
        if (!(set >> i & 1))
          next.emplace_back(set | VesselSet{1} << i, end_after(problem.vessels[i], time));
      }
      if (std::any_of(next.begin(), next.end(), [](auto n) { return n.second == kNever; }))
        continue;
      for (const auto& [larger, end] : next) {
        Time& least = more.try_emplace(larger, end).first->second;
        least = std::min(least, end);
      }
    }
    done.swap(more);
  }
  return done.empty();
}

}  // namespace

bool cannot_take_turns(const Problem& problem, Work work, Stop& stop) {
  if (problem.size() > kMostInSet) return false;
  for (const std::vector<int>& members : rivalries(problem)) {
    if (has_no_order(problem, members, work, stop)) return true;
  }
  return false;
}

}  // namespace bap
