#include "state/shaping.hpp"

#include "model/pace.hpp"

namespace bap {
namespace {

constexpr int kMostChanges = 8;  // that smoothing looks for

int changes_in(const Counts& counts) {
  int changes = 0;
  for (std::size_t k = 1; k < counts.size(); ++k) changes += counts[k] != counts[k - 1];
  return changes;
}

}  // namespace

Time Shaper::last_ready(int vessel, const Visit& visit) {
  const Mode& mode = plan_.mode(vessel, visit);
  const CraneWork& work = plan_.work(mode);
  const double slowest = *std::ranges::find_if(work.pace, [](double pace) { return pace > 0; });
  const Time begin = begin_of_work(plan_.work(mode), visit.placement.start),
             buffer = plan_.problem.moving_cranes->buffer;
  const Position low = visit.placement.position;
  Box beyond{visit.end, finish(mode, begin, work.left, slowest) + buffer, low, low + mode.length};
  beyond.end = std::min(beyond.end, mode.latest_end);
  if (beyond.end > beyond.begin) {
    const auto meet = [&](const Box& box) {
      if (box.overlaps(beyond)) beyond.end = box.begin;
    };
    plan_.obstacles.for_each_during(Box(beyond), meet);
    plan_.for_each_during(visit.end, beyond.end,
                          [&](const PartialPlan::Tile& tile) { meet(plan_.box(tile.vessel)); });
  }
  return std::max(visit.end, beyond.end) - buffer;
}

// Lists the periods up to that time, or to the first without cranes. Returns where they end.
Time Shaper::survey(int vessel, const Visit& visit, Time ready) {
  const Mode& mode = plan_.mode(vessel, visit);
  const CraneBook::Site site(plan_.work(mode), visit.placement.position);
  periods_.clear();
  Time time = begin_of_work(plan_.work(mode), visit.placement.start);
  while (time < ready) {
    const Time end = std::min(
        ready, plan_.problem.moving_cranes->end_of(plan_.problem.moving_cranes->period_of(time)));
    const int room = plan_.book->room(site, time, end);
    if (site.work->fastest_of(room) == 0) break;
    periods_.push_back({working_time(mode, time, end), room});
    time = end;
  }
  return time;
}

// The trial's counts, if its rectangle fits with them.
bool Shaper::take(int vessel, Visit& visit) {
  trial_.placement = visit.placement;
  if (!plan_.follow(vessel, trial_)) return false;
  return trial_.end <= visit.end || plan_.has_place(vessel, trial_);
}

void Shaper::thin(int vessel, Visit& visit, Time ready, Random& random) {
  const CraneWork& work = plan_.work(plan_.mode(vessel, visit));
  if (visit.placement.is_short() || !work.needs_cranes()) return;
  ready = survey(vessel, visit, ready);
  Counts& counts = trial_.counts;
  counts.clear();
  double surplus = CraneWork::kNoise / 2 - work.left;
  for (const auto [working, room] : periods_) {
    counts.push_back(work.fastest_of(room));
    surplus += working * work.pace[counts.back()];
  }
  if (surplus < 0) return;
  const auto lower = [&](int k) {
    const int fewer = work.fastest_of(counts[k] - 1);
    const double loss = periods_[k].working * (work.pace[counts[k]] - work.pace[fewer]);
    if (fewer == 0 || loss > surplus) return false;
    surplus -= loss, counts[k] = fewer;
    return true;
  };
  order_.resize(counts.size());
  std::iota(order_.begin(), order_.end(), 0);
  if (random.next() & 1) std::ranges::reverse(order_);
  if (const int way = random.below(3); way == 0) {  // evenly, which wastes least
    for (int count = work.most(); count > 1; --count) {
      for (const int k : order_) {
        if (counts[k] == count) lower(k);
      }
    }
  } else {  // from one end, or first where cranes are scarce
    for (int room = 1; way == 1 && room <= work.most(); ++room) {
      for (const int k : order_) {
        while (periods_[k].room == room && lower(k)) continue;
      }
    }
    for (const int k : order_) {
      while (lower(k)) continue;
    }
  }
  if (take(vessel, visit) && trial_.ready <= ready) std::swap(visit, trial_);
}

// A dynamic programme over the periods: the most work by number of changes and of cranes.
bool Shaper::with_changes(const CraneWork& work, int most, Counts& counts) const {
  const int width = work.most() + 1, states = (most + 1) * width;
  std::vector<double> done(states, -1), next(states);
  std::vector<int> parents;
  for (const auto [working, room] : periods_) {
    const std::size_t row = parents.size();
    parents.resize(row + states);
    int finished = -1;
    for (int state = 0; state < states; ++state) {
      const int changes = state / width, count = state % width;
      next[state] = -1;
      if (count > room || work.pace[count] == 0) continue;
      int& parent = parents[row + state] = state;
      for (int other = (changes - 1) * width; other >= 0 && other < changes * width; ++other)
        parent = done[other] > done[parent] ? other : parent;
      if (row > 0 && done[parent] < 0) continue;
      next[state] = (row > 0 ? done[parent] : 0) + working * work.pace[count];
      if (finished < 0 && next[state] >= work.left - CraneWork::kNoise / 2) finished = state;
    }
    done.swap(next);
    if (finished < 0) continue;
    counts.resize(parents.size() / states);
    for (std::size_t k = counts.size(); k-- > 0; finished = parents[k * states + finished])
      counts[k] = finished % width;
    return true;
  }
  return false;
}

void Shaper::smooth(int vessel, Visit& visit) {
  const int changes = changes_in(visit.counts);
  if (visit.placement.is_short() || changes == 0) return;
  const CraneWork& work = plan_.work(plan_.mode(vessel, visit));
  const Time last = last_ready(vessel, visit);
  for (int most = 0; most < std::min(changes, kMostChanges); ++most) {
    for (const Time wanted : {visit.ready, last}) {
      const Time ready = survey(vessel, visit, wanted);
      if (with_changes(work, most, trial_.counts) && take(vessel, visit) && trial_.ready <= ready &&
          trial_.cost <= visit.cost)
        return std::swap(visit, trial_);
    }
  }
}

}  // namespace bap
