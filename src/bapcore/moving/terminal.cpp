#include "moving/terminal.hpp"

#include "moving/pace.hpp"

namespace bap::moving {
namespace {

constexpr Work kLookWork = 0.007;  // for one run of cranes, one rectangle or one booking

}  // namespace

Terminal::Terminal(const Problem& whole, const Obstacles& fixed, Time first, Time beyond)
    : problem(whole),
      cranes(*whole.moving_cranes),
      obstacles(fixed),
      from(first),
      until(beyond),
      book(cranes, first, beyond),
      visits_(whole.size()),
      boxes_(whole.size()),
      states_(whole.size()),
      bucket_length_(std::max(cranes.interval, static_cast<Time>(2 * whole.mean_duration()))),
      first_buckets_(whole.size()) {
  if (!whole.coupling->uses.empty() || !whole.links.empty()) traffic_.emplace(whole);
}

Work Terminal::effort() const {
  return kLookWork * (effort_ + book.effort() + (traffic_ ? 2 * traffic_->effort() : 0));
}

void Terminal::enter(int vessel, State state) {
  const Visit& own = visits_[vessel];
  const Mode& way = mode(vessel);
  const Position low = own.placement.position;
  states_[vessel] = state;
  boxes_[vessel] = {own.placement.start, own.end, low, low + way.length};
  const int last = bucket_of(std::min(own.end, until) - 1);
  if (last >= std::ssize(buckets_)) buckets_.resize(last + 1);
  for (int k = first_buckets_[vessel] = bucket_of(own.placement.start); k <= last; ++k)
    buckets_[k].push_back(vessel);
  book.add(vessel, {work(way), low}, begin_of_work(way, own.placement.start), own.ready,
           own.counts);
  if (traffic_) traffic_->add(vessel, own.placement);
  if (state == State::kMovable) cost_ += own.cost;
  effort_ += 30;
}

void Terminal::withdraw(int vessel) {
  const Visit& own = visits_[vessel];
  states_[vessel] = State::kAbsent;
  for (int k = first_buckets_[vessel]; k <= bucket_of(own.end - 1); ++k)
    std::erase(buckets_[k], vessel);
  if (!own.counts.empty())
    book.remove(vessel, begin_of_work(mode(vessel), own.placement.start), own.ready);
  if (traffic_) traffic_->remove(vessel);
  cost_ -= own.cost;
}

void Terminal::remember(int vessel) {
  if (std::ranges::count(changed_, vessel)) return;
  if (changed_.size() == before_.size()) before_.emplace_back();
  before_[changed_.size()] = visits_[vessel];
  changed_.push_back(vessel);
  states_before_.push_back(states_[vessel]);
}

void Terminal::put(int vessel, const Visit& own, bool is_movable) {
  remember(vessel);
  visits_[vessel] = own;
  enter(vessel, is_movable ? State::kMovable : State::kFixed);
}

void Terminal::lift(int vessel) {
  remember(vessel);
  withdraw(vessel);
}

void Terminal::keep() {
  changed_.clear();
  states_before_.clear();
  cost_before_ = cost_;
}

void Terminal::undo() {
  for (const int vessel : changed_) {
    if (is_placed(vessel)) withdraw(vessel);
  }
  for (std::size_t k = 0; k < changed_.size(); ++k) {
    std::swap(visits_[changed_[k]], before_[k]);
    if (states_before_[k] != State::kAbsent) enter(changed_[k], states_before_[k]);
  }
  cost_ = cost_before_;
  keep();
}

Time Terminal::first_start(int vessel, const Mode& own, Time time) {
  return traffic_ ? traffic_->first_stay(vessel, own, time).start : own.first_start(time);
}

bool Terminal::can_hold(const Mode& own, const Box& box, bool may_push) {
  if (box.begin < from || box.end > until) return false;
  bool is_clear = own.moored || !obstacles.clash_with(box);
  for_each_during(box.begin, box.end, [&](int other) {
    if (boxes_[other].overlaps(box) && !(own.moored && mode(other).moored))
      is_clear &= may_push && is_movable(other);
  });
  return is_clear;
}

bool Terminal::leave(int vessel, Visit& own, Time earliest) {
  const Mode& way = mode(vessel, own);
  const Time start = own.placement.start, first = way.end(start);
  own.end = std::max({first, earliest, own.ready + cranes.buffer});
  if (traffic_) {
    own.end = traffic_->first_end(vessel, way, start, own.end);
  } else if (way.exits) {
    own.end = way.exits->next_open(own.end);
  }
  if (own.end == kNever) return false;
  own.placement.hold = own.end - first;
  own.cost = way.cost(own.placement) + (own.is_short ? problem.miss_cost : 0);
  return true;
}

bool Terminal::hurry(int vessel, Visit& own) {
  const Mode& way = mode(vessel, own);
  const CraneWork& job = work(way);
  own.counts.clear();
  own.is_short = false;
  own.ready = 0;
  if (!job.needs_cranes()) return leave(vessel, own, 0);
  const CraneBook::Site site(job, own.placement.position);
  const double top = job.top_pace();
  double left = job.left;
  Time time = begin_of_work(way, own.placement.start);
  for (int period = cranes.period_of(time); time < until; time = cranes.end_of(period++)) {
    const Time end = cranes.end_of(period), working = working_time(way, time, end);
    const int count = job.fastest_of(book.room(site, time, end));
    // Cranes that are taken later in the period may do, if the work is done by then.
    for (int more = job.most(); working * top >= left - CraneWork::kNoise && more > count; --more) {
      if (job.pace[more] <= job.pace[count]) continue;
      own.ready = finish(way, time, left, job.pace[more]);
      if (own.ready <= end && book.room(site, time, own.ready) >= more)
        return own.counts.push_back(more), leave(vessel, own, 0);
    }
    if (count == 0 && !way.moored) return false;
    own.is_short |= count == 0;
    own.counts.push_back(count);
    const double pace = count == 0 ? top : job.pace[count];
    if (working * pace >= left - CraneWork::kNoise) {
      own.ready = std::min(end, finish(way, time, left, pace));
      return leave(vessel, own, 0);
    }
    left -= working * pace;
  }
  return false;
}

bool Terminal::follow(int vessel, Visit& own, Time earliest) {
  const Mode& way = mode(vessel, own);
  const CraneWork& job = work(way);
  own.is_short = false;
  own.ready = 0;
  if (!job.needs_cranes()) return own.counts.clear(), leave(vessel, own, earliest);
  double left = job.left;
  Time time = begin_of_work(way, own.placement.start);
  for (std::size_t k = 0; k < own.counts.size(); ++k) {
    const Time end = cranes.end_of(cranes.period_of(time));
    const double pace = own.counts[k] <= job.most() ? job.pace[own.counts[k]] : 0,
                 done = working_time(way, time, end) * pace;
    if (pace == 0) return false;
    if (done >= left - CraneWork::kNoise) {
      own.ready = std::min(end, finish(way, time, left, pace));
      own.counts.resize(k + 1);
      return leave(vessel, own, earliest);
    }
    left -= done, time = end;
  }
  return false;
}

}  // namespace bap::moving
