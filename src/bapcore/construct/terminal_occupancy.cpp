#include "construct/terminal_occupancy.hpp"

namespace bap {

template <class Visit>
void TerminalOccupancy::for_each_during(const Box& stay, Visit visit) {
  auto tile = std::partition_point(tiles_.begin(), tiles_.end(),
                                   [&](const Tile& t) { return t.box.end <= stay.begin; });
  const auto first = tile;
  for (; tile != tiles_.end() && tile->box.end - longest_ < stay.end; ++tile) {
    if (tile->box.begin < stay.end) visit(*tile);
  }
  effort_ += static_cast<double>(4 + (tile - first));
}

TerminalOccupancy::Tile TerminalOccupancy::tile_of(int vessel, Placement placement) const {
  const Mode& mode = problem_.vessels[vessel].modes[placement.mode];
  return {mode.box(placement), vessel, mode.cranes, obstacles_.free_cranes(mode, placement)};
}

// Each step of these two uses up a crane, so neither goes deep.
void TerminalOccupancy::press_upward(const Tile& tile) {
  for_each_during(tile.box, [&](Tile& other) {
    if (other.cranes == 0 || other.box.low <= tile.box.low ||
        other.open.first >= tile.open.first + tile.cranes)
      return;
    other.open.first = tile.open.first + tile.cranes;
    press_upward(other);
  });
}

void TerminalOccupancy::press_downward(const Tile& tile) {
  for_each_during(tile.box, [&](Tile& other) {
    if (other.cranes == 0 || other.box.low >= tile.box.low ||
        other.open.last + other.cranes <= tile.open.last)
      return;
    other.open.last = tile.open.last - other.cranes;
    press_downward(other);
  });
}

void TerminalOccupancy::add(int vessel, Placement placement) {
  Tile tile = tile_of(vessel, placement);
  if (tile.cranes > 0) {
    for_each_during(tile.box, [&](const Tile& other) {
      if (other.cranes == 0) return;
      if (other.box.low < tile.box.low) {
        tile.open.first = std::max(tile.open.first, other.open.first + other.cranes);
      } else {
        tile.open.last = std::min(tile.open.last, other.open.last - tile.cranes);
      }
    });
    press_upward(tile);
    press_downward(tile);
  }
  longest_ = std::max(longest_, tile.box.end - tile.box.begin);
  tiles_.insert(std::partition_point(tiles_.begin(), tiles_.end(),
                                     [&](const Tile& t) { return t.box.end <= tile.box.end; }),
                tile);
}

void TerminalOccupancy::load(const Plan& plan, std::span<const char> out) {
  tiles_.clear();
  longest_ = 0;
  for (int i = 0; i < std::ssize(out); ++i) {
    if (!out[i]) add(i, plan[i]);
  }
}

// Fills neighbours_, upward. Returns when the first of them leaves.
Time TerminalOccupancy::list_neighbours(const Box& stay) {
  Time next = kNever;
  neighbours_.clear();
  const auto list = [&](const Box& box, bool has_cranes, int floor, int ceiling) {
    neighbours_.push_back(
        {box.low, box.high, has_cranes ? floor : 0, has_cranes ? ceiling : kNever});
    next = std::min(next, box.end);
  };
  for_each_during(stay, [&](const Tile& t) {
    list(t.box, t.cranes > 0, t.open.first + t.cranes, t.open.last);
  });
  obstacles_.for_each_during(
      stay, [&](const Box& b) { list(b, b.has_cranes(), b.beyond_crane, b.first_crane); });
  std::sort(neighbours_.begin(), neighbours_.end(),
            [](const Neighbour& a, const Neighbour& b) { return a.low < b.low; });
  neighbours_.push_back({kNever, kNever, 0, kNever});
  for (std::size_t k = neighbours_.size() - 1; k-- > 0;) {
    neighbours_[k].ceiling = std::min(neighbours_[k].ceiling, neighbours_[k + 1].ceiling);
  }
  effort_ += 3 * static_cast<double>(neighbours_.size());
  return next;
}

std::optional<Position> TerminalOccupancy::nearest_room(const Mode& mode, Position aim) {
  std::optional<Position> best;
  Position floor = mode.lowest();
  int crane = mode.lowest_crane;
  for (const Neighbour& above : neighbours_) {
    const bool served =
        mode.cranes == 0 || crane <= std::min(mode.highest_crane, above.ceiling - mode.cranes);
    for (const Stretch stretch :
         std::span(mode.stretches)
             .first(served && above.low - floor >= mode.length ? mode.stretches.size() : 0)) {
      const Position first = std::max(floor, stretch.first),
                     last = std::min(above.low - mode.length, stretch.last);
      if (first > last) continue;
      const Position position = std::clamp(aim, first, last);
      if (!best || std::abs(position - aim) < std::abs(*best - aim)) best = position;
    }
    floor = std::max(floor, above.high);
    crane = std::max(crane, above.floor);
  }
  effort_ += static_cast<double>(mode.stretches.size());
  return best;
}

Placement TerminalOccupancy::cheapest(const Mode& mode, Time from, Cost limit, Position aim,
                                      bool only_at_aim) {
  Placement best{kNever, 0};
  const auto gains = [&](Cost cost) { return best.start == kNever ? cost <= limit : cost < limit; };
  for (Time start = mode.first_start(from); start < kNever && gains(mode.cost(start));) {
    const Time retry = list_neighbours(mode.box({start, 0}));
    if (const auto position = nearest_room(mode, aim);
        position && (!only_at_aim || *position == aim)) {
      const Cost cost = mode.cost(start) + mode.distance_rate * std::abs(*position - aim);
      if (gains(cost)) limit = cost, best = {start, *position, 0, mode.lowest_crane};
    }
    start = retry < kNever ? mode.first_start(retry) : kNever;
  }
  return best;
}

Placement TerminalOccupancy::cheapest(int i, Time from) {
  const Vessel& vessel = problem_.vessels[i];
  Placement best{kNever, 0};
  std::pair<Cost, Time> least{kInfiniteCost, kNever};
  for (int m = 0; m < std::ssize(vessel.modes); ++m) {
    const Mode& mode = vessel.modes[m];
    Placement placement = cheapest(mode, std::min(from, mode.latest), least.first,
                                   mode.distance_rate > 0 ? mode.preferred : mode.lowest());
    if (placement.start == kNever) continue;
    placement.mode = m;
    const std::pair key(vessel.cost(placement), mode.end(placement.start));
    if (key < least) least = key, best = placement;
  }
  return best;
}

}  // namespace bap
