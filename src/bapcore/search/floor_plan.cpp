#include "search/floor_plan.hpp"

#include <cmath>

namespace bap {
namespace {

// Of the places that a vessel can have at one start, it takes the one with the lowest mark.
struct FloorTuning {
  int bins = 256;           // along the quay, for measuring the demand
  double scarcity = 2;      // marks for lying where the demand is the average
  double mismatch = 0.5;    // for a neighbour that leaves a whole stay earlier
  double leftover = 0.3;    // for leaving as much of the gap unused as it takes
  double noise = 1;         // at most, at random
  double pin_weight = 2;    // of a pinned vessel that is in the way, against one that can wait
  double shove_noise = 1;   // the most that chance adds to such weights, as a share
  Work tile_work = 0.0025;  // for looking at one box
};
constexpr FloorTuning kFloor;

}  // namespace

FloorPlan::FloorPlan(const Problem& problem, Random& random)
    : problem_(problem),
      random_(random),
      bin_(problem.width() / kFloor.bins + 1),
      demand_below_(kFloor.bins + 2) {
  for (const Box& box : problem.obstacles) tiles_.push_back({box, -1});
  std::sort(tiles_.begin(), tiles_.end(), [](Tile a, Tile b) { return a.box.low < b.box.low; });

  // Each vessel spreads its area evenly over where it may lie.
  std::vector<double> change(demand_below_.size());
  for (const Vessel& vessel : problem.vessels) {
    pinned_.push_back(vessel.is_pinned());
    double room = 0;
    for (const Mode& mode : vessel.modes) {
      for (const Stretch stretch : mode.stretches)
        room += stretch.last + mode.length - stretch.first;
    }
    for (const Mode& mode : vessel.modes) {
      const double density = static_cast<double>(mode.length) * mode.duration / room;
      for (const Stretch stretch : mode.stretches) {
        change[stretch.first / bin_] += density;
        change[(stretch.last + mode.length - 1) / bin_ + 1] -= density;
      }
    }
  }
  double density = 0;
  for (std::size_t k = 0; k + 1 < change.size(); ++k)
    demand_below_[k + 1] = demand_below_[k] + (density += change[k]);
  const double mean = demand_below_.back() / (problem.width() / bin_ + 1);
  for (double& demand : demand_below_) demand /= mean;
}

double FloorPlan::scarcity(Position low, Position high) const {
  const int first = low / bin_, last = (high - 1) / bin_ + 1;
  return (demand_below_[last] - demand_below_[first]) / (last - first);
}

void FloorPlan::add(int vessel, Berth berth) {
  const Tile tile{problem_.vessels[vessel].box(berth), vessel};
  const auto place = std::partition_point(tiles_.begin(), tiles_.end(),
                                          [&](const Tile& t) { return t.box.low < tile.box.low; });
  tiles_.insert(place, tile);
}

void FloorPlan::remove(int vessel) {
  tiles_.erase(std::find_if(tiles_.begin(), tiles_.end(),
                            [&](const Tile& t) { return t.vessel == vessel; }));
  work_ += kFloor.tile_work * static_cast<double>(tiles_.size()) / 2;
}

Berth FloorPlan::first_fit(const Mode& mode, Cost limit) {
  near_.resize(tiles_.size());
  std::size_t count = 0;
  const Position lowest = mode.lowest(), highest = mode.highest();
  const Time last =
      mode.miss_cost >= limit && mode.latest < kNever ? mode.end(mode.latest) : kNever;
  for (const Tile& tile : tiles_) {
    const Box& box = tile.box;
    near_[count] = box;
    count +=
        (box.end > mode.release) & (box.begin < last) & (box.high > lowest) & (box.low < highest);
  }
  work_ += kFloor.tile_work * static_cast<double>(tiles_.size());

  for (Time start = mode.release; mode.cost(start) < limit;) {
    const Time end = mode.end(start);
    Berth best{kNever, 0};
    double least = kInfiniteCost;
    // `below` and `above` are when the neighbours leave; the end of a stretch never does.
    const auto offer = [&](Position floor, Time below, Position ceiling, Time above) {
      for (const Stretch stretch : mode.stretches) {
        const Position first = std::max(floor, stretch.first),
                       final = std::min(ceiling - mode.length, stretch.last);
        if (first > final) continue;
        const double leftover = std::min(1.0, static_cast<double>(final - first) / mode.length);
        for (const auto& [position, leaves] :
             {std::pair(first, first > floor ? kNever : below),
              std::pair(final, final + mode.length < ceiling ? kNever : above)}) {
          const double early = std::max(0, end - leaves) / static_cast<double>(end - start);
          const double mark = kFloor.scarcity * scarcity(position, position + mode.length) +
                              kFloor.mismatch * early + kFloor.leftover * leftover +
                              kFloor.noise * random_.unit();
          if (mark < least) least = mark, best = {start, position};
        }
      }
    };
    Position floor = lowest;
    Time below = kNever, retry = kNever;
    std::size_t kept = 0;
    for (std::size_t k = 0; k < count; ++k) {
      const Box box = near_[k];
      near_[kept] = box;
      kept += box.end > start;
      if (box.end <= start || box.begin >= end) continue;
      retry = std::min(retry, box.end);
      if (box.low - floor >= mode.length) offer(floor, below, box.low, box.end);
      if (box.high > floor) floor = box.high, below = box.end;
    }
    if (highest - floor >= mode.length) offer(floor, below, highest, kNever);
    work_ += kFloor.tile_work * static_cast<double>(count + 20);
    count = kept;
    if (best.start < kNever) return best;
    start = mode.first_start(retry);
  }
  return {kNever, 0};
}

Berth FloorPlan::best_berth(int i, Cost limit) {
  const std::vector<Mode>& modes = problem_.vessels[i].modes;
  const int count = static_cast<int>(modes.size());
  Berth best{kNever, 0};
  // Of modes that cost the same, the first wins; so which is first is left to chance.
  for (int k = 0, m = count > 1 ? random_.below(count) : 0; k < count; ++k, m = (m + 1) % count) {
    if (modes[m].cost(modes[m].release) >= limit) continue;
    const Berth berth = first_fit(modes[m], limit);
    if (berth.start == kNever) continue;
    best = {berth.start, berth.position, m};
    limit = modes[m].cost(berth.start);
  }
  return best;
}

Berth FloorPlan::least_blocked(int i, Cost limit, std::span<const char> settled) {
  Berth best{kNever, 0};
  double least = kInfiniteCost;
  const std::vector<Mode>& modes = problem_.vessels[i].modes;
  for (int m = 0; m < std::ssize(modes); ++m) {
    const Mode& mode = modes[m];
    if (mode.cost(mode.release) >= limit) continue;
    const Time end = mode.end(mode.release);
    present_.clear();
    for (const Tile& tile : tiles_) {
      if (tile.box.begin < end && tile.box.end > mode.release) present_.push_back(tile);
    }
    const auto consider = [&](Position low) {
      if (!mode.allows(low)) return;
      double weight = 0;
      for (const auto& [box, other] : present_) {
        if (box.low >= low + mode.length) break;
        if (box.high <= low) continue;
        if (other < 0 || settled[other]) return;
        weight += (box.high - box.low) * (pinned_[other] ? kFloor.pin_weight : 1);
      }
      weight *= 1 + kFloor.shove_noise * random_.unit();
      if (weight < least) least = weight, best = {mode.release, low, m};
    };
    for (const Stretch stretch : mode.stretches) consider(stretch.first), consider(stretch.last);
    for (const Tile& tile : present_) consider(tile.box.high), consider(tile.box.low - mode.length);
    work_ += kFloor.tile_work *
             static_cast<double>(tiles_.size() +
                                 present_.size() * (present_.size() + mode.stretches.size()));
  }
  return best;
}

}  // namespace bap
