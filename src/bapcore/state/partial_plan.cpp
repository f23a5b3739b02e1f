#include "state/partial_plan.hpp"

#include <utility>

#include "state/arrange.hpp"

namespace bap {
namespace {

using Tile = PartialPlan::Tile;

// The end of a range of first cranes that is pressed on, going up (1) or down (-1) the quay.
template <int kWay, class Range>
auto& edge(Range& range) {
  return kWay > 0 ? range.first : range.last;
}

// Where one tile leaves that end of the next one's range.
template <int kWay>
int edge_after(const Tile& tile, const Tile& next) {
  return kWay > 0 ? tile.open.first + tile.cranes : tile.open.last - next.cranes;
}

}  // namespace

PartialPlan::PartialPlan(const Problem& whole)
    : problem(whole), obstacles(whole.obstacles), visits_(whole.size()), is_placed_(whole.size()) {
  if (whole.is_coupled() && !(whole.coupling->uses.empty() && whole.links.empty()))
    traffic.emplace(whole);
  if (whole.moving_cranes)
    book.emplace(*whole.moving_cranes, whole.first_release(), whole.crane_bookings);
}

double PartialPlan::effort() const {
  return effort_ + (book ? book->effort() : 0) + (traffic ? traffic->effort() : 0);
}

Visit PartialPlan::visit_at(int vessel, Placement placement) const {
  const Mode& own = problem.vessels[vessel].modes[placement.mode];
  Visit visit{placement, own.box(placement).end, own.cost(placement)};
  if (!book) return visit;
  const CraneBooking booking = crane_booking(*problem.moving_cranes, own, placement);
  BAP_ASSERT(booking.end < kNever);
  visit.ready = booking.end, visit.counts = *booking.counts;
  return visit;
}

Plan PartialPlan::plan_of(const Visits& visits) const {
  Plan plan;
  std::vector<std::optional<Placement>> wishes;
  for (const Visit& visit : visits) {
    Placement& own = plan.emplace_back(visit.placement);
    wishes.push_back(own.crane < 0 ? std::nullopt : std::optional(own));
    own.crane = 0;
    if (!book) continue;
    const int number = problem.moving_cranes->profiles->number_of(visit.counts);
    own.profile = own.is_short() ? ~number : number;
  }
  if (problem.is_terminal() && !number_cranes(problem, obstacles, plan, wishes))
    throw std::logic_error("cranes cannot be numbered; this is a fault in bap");
  return plan;
}

// Visits the tiles with fixed cranes that lie on one side of it.
template <int kWay, class Visitor>
void PartialPlan::for_each_beside(const Tile& tile, Visitor visitor) {
  const Mode& own = mode(tile.vessel);
  for_each_during(tile.begin, tile.end, [&](Tile& other) {
    if (other.cranes > 0 && kWay * (other.low - tile.low) > 0 && !ignores(own, other))
      visitor(other);
  });
}

template <int kWay>
void PartialPlan::find_edge(Tile& tile) {
  int& own = edge<kWay>(tile.open) = edge<kWay>(tile.own);
  for_each_beside<-kWay>(tile, [&](const Tile& other) {
    own = kWay * std::max(kWay * own, kWay * edge_after<kWay>(other, tile));
  });
}

// Each step of these two uses up a crane, so neither goes deep.
template <int kWay>
void PartialPlan::press(const Tile& tile) {
  for_each_beside<kWay>(tile, [&](Tile& next) {
    const int pressed = edge_after<kWay>(tile, next);
    if (kWay * (pressed - edge<kWay>(next.open)) <= 0) return;
    edge<kWay>(next.open) = pressed;
    press<kWay>(next);
  });
}

template <int kWay>
void PartialPlan::release(const Tile& tile) {
  for_each_beside<kWay>(tile, [&](Tile& next) {
    const Tile before = next;
    if (edge<kWay>(next.open) != edge_after<kWay>(tile, next)) return;
    find_edge<kWay>(next);
    if (next.open != before.open) release<kWay>(before);
  });
}

bool PartialPlan::enter(int vessel) {
  const Visit& own = visits_[vessel];
  const Mode& way = mode(vessel);
  const Position low = own.placement.position;
  Tile tile{own.placement.start, own.end, low, low + way.length, vessel, way.cranes, {}, {}};
  if (tile.cranes > 0) {
    tile.own = way.reaching(low, obstacles.free_cranes(way, own.placement));
    find_edge<1>(tile), find_edge<-1>(tile);
    if (!tile.open.empty()) press<1>(tile), press<-1>(tile);
  }
  tiles_.insert(first_after(tile.end), tile);
  longest_ = std::max(longest_, tile.end - tile.begin);
  is_placed_[vessel] = true;
  cost_ += own.cost;
  effort_ += 20;
  if (traffic) traffic->insert(vessel, own.placement);
  if (book)
    book->add(vessel, {work(way), low}, begin_of_work(work(way), tile.begin), own.ready,
              own.counts);
  return !tile.open.empty();
}

void PartialPlan::withdraw(int vessel) {
  const Visit& own = visits_[vessel];
  auto found = first_after(own.end - 1);
  while (found->vessel != vessel) ++found;
  const Tile tile = *found;
  tiles_.erase(found);
  if (tile.cranes > 0) release<1>(tile), release<-1>(tile);
  is_placed_[vessel] = false;
  cost_ -= own.cost;
  if (traffic) traffic->remove(vessel, own.placement);
  if (!own.counts.empty())
    book->remove(vessel, begin_of_work(work(mode(vessel)), tile.begin), own.ready);
}

void PartialPlan::remember(int vessel) {
  if (std::ranges::count(changed_, vessel)) return;
  if (changed_.size() == before_.size()) before_.emplace_back();
  before_[changed_.size()] = visits_[vessel];
  changed_.push_back(vessel);
  was_placed_.push_back(is_placed(vessel));
}

bool PartialPlan::put(int vessel, const Visit& own) {
  BAP_ASSERT(!is_placed(vessel));
  remember(vessel);
  visits_[vessel] = own;
  return enter(vessel);
}

void PartialPlan::lift(int vessel) {
  BAP_ASSERT(is_placed(vessel));
  remember(vessel);
  withdraw(vessel);
}

void PartialPlan::keep() {
  changed_.clear();
  was_placed_.clear();
  cost_before_ = cost_;
}

void PartialPlan::undo() {
  for (auto vessel = changed_.rbegin(); vessel != changed_.rend(); ++vessel) {
    if (is_placed(*vessel)) withdraw(*vessel);
  }
  for (std::size_t k = 0; k < changed_.size(); ++k) {
    std::swap(visits_[changed_[k]], before_[k]);
    if (was_placed_[k]) enter(changed_[k]);
  }
  cost_ = cost_before_;
  keep();
}

void PartialPlan::clear() {
  while (book && !tiles_.empty()) withdraw(tiles_.back().vessel);
  tiles_.clear();
  std::ranges::fill(is_placed_, false);
  if (traffic) traffic->remove_all();
  longest_ = 0, cost_ = 0;
  keep();
}

bool PartialPlan::has_place(int vessel, const Visit& own) {
  const Mode& way = mode(vessel, own);
  const Position low = own.placement.position;
  const Box box{own.placement.start, own.end, low, low + way.length};
  bool is_clear = way.moored || !obstacles.clash_with(box);
  for_each_during(box.begin, box.end, [&](const Tile& tile) {
    is_clear &= tile.high <= box.low || box.high <= tile.low || ignores(way, tile);
  });
  return is_clear;
}

bool PartialPlan::leave(int vessel, Visit& own, Time earliest) {
  const Mode& way = mode(vessel, own);
  const Time start = own.placement.start, first = way.end(start);
  own.end = std::max(first, way.coupled ? earliest : 0);
  if (book) own.end = std::max(own.end, own.ready + problem.moving_cranes->buffer);
  if (traffic) {
    own.end = traffic->first_end(vessel, way, start, own.end);
  } else if (way.exits) {
    own.end = way.exits->next_open(own.end);
  }
  if (own.end == kNever) return false;
  own.placement.hold = own.end - first;
  own.placement.profile = -(std::ranges::count(own.counts, 0) > 0);
  own.cost = way.cost(own.placement);
  return true;
}

bool PartialPlan::hurry(int vessel, Visit& own, Time earliest) {
  const Mode& way = mode(vessel, own);
  own.counts.clear();
  own.ready = 0;
  if (!book || !work(way).needs_cranes()) return leave(vessel, own, earliest);
  const MovingCranes& cranes = *problem.moving_cranes;
  const CraneWork& job = work(way);
  const CraneBook::Site site(job, own.placement.position);
  const double top = job.top_pace();
  double left = job.left;
  Time time = begin_of_work(job, own.placement.start);
  for (int period = cranes.period_of(time);; time = cranes.end_of(period++)) {
    const Time end = cranes.end_of(period), working = working_time(way, time, end);
    const int count = job.fastest_of(book->room(site, time, end));
    // Cranes that are taken later in the period may do, if the work is done by then.
    for (int more = job.most(); working * top >= left - CraneWork::kNoise && more > count; --more) {
      if (job.pace[more] <= job.pace[count]) continue;
      own.ready = finish(way, time, left, job.pace[more]);
      if (own.ready <= end && book->room(site, time, own.ready) >= more)
        return own.counts.push_back(more), leave(vessel, own, earliest);
    }
    if (count == 0 && !way.moored) return false;
    own.counts.push_back(count);
    const double pace = count == 0 ? top : job.pace[count];
    if (working * pace >= left - CraneWork::kNoise) {
      own.ready = std::min(end, finish(way, time, left, pace));
      return leave(vessel, own, earliest);
    }
    left -= working * pace;
  }
}

bool PartialPlan::follow(int vessel, Visit& own, Time earliest) {
  const Mode& way = mode(vessel, own);
  const MovingCranes& cranes = *problem.moving_cranes;
  own.ready = ready_with(cranes, way, own.placement.start, own.counts);
  if (own.ready == kNever) return false;
  const int first = cranes.period_of(begin_of_work(work(way), own.placement.start));
  own.counts.resize(work(way).needs_cranes() ? cranes.period_of(own.ready - 1) + 1 - first : 0);
  return leave(vessel, own, earliest);
}

}  // namespace bap
