#include "improve/placer.hpp"

#include <cmath>

namespace bap {
namespace {

// Of the places that a vessel can have at one start, it takes the one with the lowest mark.
struct PlacerTuning {
  int bins = 256;            // along the quay, for measuring the demand
  double scarcity = 2;       // marks for lying where the demand is the average
  double mismatch = 0.5;     // for a neighbour that leaves a whole stay earlier
  double leftover = 0.3;     // for leaving as much of the gap unused as it takes
  double mark_stays = 0.05;  // a distance that costs as much as waiting so long counts as one mark
  double noise = 1;          // at most, at random
  double pin_weight = 2;     // of a pinned vessel that is in the way, against one that can wait
  double shove_noise = 1;    // the most that chance adds to such weights, as a share
  Work tile_work = 0.0025;   // for looking at one box
};
constexpr PlacerTuning kPlacer;

}  // namespace

Placer::Placer(const Problem& problem, Random& random)
    : problem_(problem),
      random_(random),
      mark_cost_(kPlacer.mark_stays * (problem.mean_rate() + problem.makespan_rate) *
                     problem.mean_duration() +
                 1e-9),
      bin_(problem.width() / kPlacer.bins + 1),
      demand_below_(kPlacer.bins + 2) {
  if (problem.is_coupled()) traffic_.emplace(problem);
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

double Placer::scarcity(Position low, Position high) const {
  const int first = low / bin_, last = (high - 1) / bin_ + 1;
  return (demand_below_[last] - demand_below_[first]) / (last - first);
}

Work Placer::work() const {
  return work_ + (traffic_ ? kPlacer.tile_work * traffic_->effort() : 0);
}

Placement Placer::first_stay(int vessel, const Mode& mode, Time from) {
  if (!traffic_ || from >= kNever) return {mode.first_start(from), 0};
  return traffic_->first_stay(vessel, mode, from);
}

Placement Placer::timed(int vessel, Placement placement) {
  const Placement stay =
      first_stay(vessel, problem_.vessels[vessel].modes[placement.mode], placement.start);
  placement.start = stay.start, placement.hold = stay.hold;
  return placement;
}

void Placer::add(int vessel, Placement placement) {
  if (traffic_) traffic_->add(vessel, placement);
  const Tile tile{problem_.vessels[vessel].box(placement), vessel};
  const auto place = std::partition_point(tiles_.begin(), tiles_.end(),
                                          [&](const Tile& t) { return t.box.low < tile.box.low; });
  tiles_.insert(place, tile);
}

void Placer::remove(int vessel) {
  if (traffic_) traffic_->remove(vessel);
  tiles_.erase(std::find_if(tiles_.begin(), tiles_.end(),
                            [&](const Tile& t) { return t.vessel == vessel; }));
  work_ += kPlacer.tile_work * static_cast<double>(tiles_.size()) / 2;
}

// Leaves in near_ the boxes that could ever be in the mode's way. Cranes may be, from afar.
void Placer::list_near(const Mode& mode, Cost limit) {
  near_.resize(tiles_.size());
  std::size_t count = 0;
  const Position lowest = mode.cranes ? -kNever : mode.lowest(),
                 highest = mode.cranes ? kNever : mode.highest();
  const Time last = mode.miss_cost >= limit && mode.latest < kNever && !mode.coupled
                        ? mode.end(mode.latest)
                        : kNever;
  for (const Tile& tile : tiles_) {
    if (ignores(mode, tile)) continue;
    const Box& box = tile.box;
    near_[count] = box;
    count +=
        (box.end > mode.release) & (box.begin < last) & (box.high > lowest) & (box.low < highest);
  }
  near_.resize(count);
  work_ += kPlacer.tile_work * static_cast<double>(tiles_.size());
}

// Leaves in during_ those of them that are there during a stay, and forgets those that have left.
void Placer::list_during(Time start, Time end) {
  work_ += kPlacer.tile_work * static_cast<double>(near_.size() + 20);
  during_.clear();
  std::size_t kept = 0;
  for (const Box box : near_) {
    near_[kept] = box;
    kept += box.end > start;
    if (box.end > start && box.begin < end) during_.push_back(box);
  }
  near_.resize(kept);
}

// The place with the lowest mark among those that during_ leaves. Its start is kNever if there is
// none.
Placement Placer::best_place(const Mode& mode, Time start, Time end) {
  Placement best{kNever, 0};
  double least = kInfiniteCost;
  // `below` and `above` are when the neighbours leave; the end of a stretch never does.
  const auto offer = [&](Position floor, Time below, Position ceiling, Time above) {
    if (ceiling - floor < mode.length) return;
    Stretch cranes{mode.lowest_crane, mode.highest_crane};
    for (const Box& box : std::span(during_).first(mode.cranes ? during_.size() : 0))
      mode.keep_clear_of(box, floor, cranes);
    if (cranes.first > cranes.last) return;
    for (const Stretch stretch : mode.stretches) {
      const Stretch room{std::max(floor, stretch.first),
                         std::min(ceiling - mode.length, stretch.last)};
      if (room.first > room.last) continue;
      const double leftover =
          std::min(1.0, static_cast<double>(room.last - room.first) / mode.length);
      const auto consider = [&](Position position, int crane, Time neighbour_leaves) {
        const double early = std::max(0, end - neighbour_leaves) / static_cast<double>(end - start);
        const double mark = kPlacer.scarcity * scarcity(position, position + mode.length) +
                            kPlacer.mismatch * early + kPlacer.leftover * leftover +
                            kPlacer.noise * random_.unit() +
                            mode.distance_cost(position) / mark_cost_;
        if (mark < least) least = mark, best = {start, position, 0, crane};
      };
      consider(room.first, cranes.first, room.first > floor ? kNever : below);
      consider(room.last, cranes.last, room.last + mode.length < ceiling ? kNever : above);
      if (mode.distance_rate > 0)
        consider(mode.nearest_in(room), random_.next() & 1 ? cranes.first : cranes.last, start);
    }
  };
  Position floor = mode.lowest();
  Time below = kNever;
  for (const Box& box : during_) {
    offer(floor, below, box.low, box.end);
    if (box.high > floor) floor = box.high, below = box.end;
  }
  offer(floor, below, mode.highest(), kNever);
  return best;
}

// A later start can only be cheaper by being nearer to the preferred position.
Placement Placer::cheapest_fit(int i, const Mode& mode, Cost limit) {
  list_near(mode, limit);
  Placement best{kNever, 0};
  for (Time from = mode.release;;) {
    const Placement stay = first_stay(i, mode, from);
    if (stay.start >= kNever || mode.cost(stay.start) >= limit) break;
    const Time end = mode.box(stay).end;
    list_during(stay.start, end);
    if (Placement placement = best_place(mode, stay.start, end); placement.start < kNever) {
      placement.hold = stay.hold;
      if (mode.hold_surcharge > 0) placement = traffic_->last_start(i, mode, placement);
      if (const Cost cost = mode.cost(placement); cost < limit) limit = cost, best = placement;
    }
    from = kNever;
    for (const Box& box : during_) from = std::min(from, box.end);
  }
  return best;
}

Placement Placer::best_placement(int i, Cost limit) {
  const std::vector<Mode>& modes = problem_.vessels[i].modes;
  const int count = static_cast<int>(modes.size());
  Placement best{kNever, 0};
  // Of modes that cost the same, the first wins; so which is first is left to chance.
  for (int k = 0, m = count > 1 ? random_.below(count) : 0; k < count; ++k, m = (m + 1) % count) {
    if (modes[m].cost(modes[m].release) >= limit) continue;
    const Placement placement = cheapest_fit(i, modes[m], limit);
    if (placement.start == kNever) continue;
    best = {placement.start, placement.position, m, placement.crane, placement.hold};
    limit = problem_.vessels[i].cost(best);
  }
  return best;
}

Placement Placer::least_blocked(int i, Cost limit, std::span<const char> settled) {
  Placement best{kNever, 0};
  double least = kInfiniteCost;
  const std::vector<Mode>& modes = problem_.vessels[i].modes;
  for (int m = 0; m < std::ssize(modes); ++m) {
    const Mode& mode = modes[m];
    if (mode.cost(mode.release) >= limit) continue;
    const Placement pin = first_stay(i, mode, mode.release);
    if (pin.start != mode.release) continue;
    const Time end = mode.box(pin).end;
    present_.clear();
    for (const Tile& tile : tiles_) {
      if (tile.box.begin < end && tile.box.end > mode.release && !ignores(mode, tile))
        present_.push_back(tile);
    }
    const auto consider = [&](Position low) {
      if (!mode.allows(low)) return;
      const Placement placement{mode.release, low, m, mode.home_crane(low), pin.hold};
      const Box stay = mode.box(placement);
      double weight = 0;
      for (const auto& [box, other] : present_) {
        if (!box.clashes(stay)) continue;
        if (other < 0 || settled[other]) return;
        weight += (box.high - box.low) * (pinned_[other] ? kPlacer.pin_weight : 1);
      }
      weight *= 1 + kPlacer.shove_noise * random_.unit();
      if (weight < least) least = weight, best = placement;
    };
    for (const Stretch stretch : mode.stretches) consider(stretch.first), consider(stretch.last);
    for (const Tile& tile : present_) consider(tile.box.high), consider(tile.box.low - mode.length);
    work_ += kPlacer.tile_work *
             static_cast<double>(tiles_.size() +
                                 present_.size() * (present_.size() + mode.stretches.size()));
  }
  return best;
}

}  // namespace bap
