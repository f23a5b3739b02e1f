#include "state/traffic.hpp"

#include <utility>

#include "support/bisect.hpp"
#include "support/inline.hpp"

namespace bap {
namespace {

template <class Entry>
const Entry* first_after(const std::vector<Entry>& sorted, Time time) {
  return sorted.data() + count_while(sorted, [&](const Entry& own) { return own.begin <= time; });
}

// The part of a stay's booking that lies beyond the vessel's being ready.
Booking booking_of_hold(const Use& use, const Mode& mode, Time start, Time end) {
  Booking booking = use.booking(start, end);
  booking.begin = std::max(booking.begin, mode.end(start) + use.to);
  return booking;
}

}  // namespace

Traffic::Traffic(const Problem& problem)
    : problem_(problem),
      into_(2 * problem.vessels.size()),
      out_of_(problem.size()),
      times_(into_.size(), kAbsent) {
  for (const Resource& own : problem.coupling->resources) {
    const bool is_pool = !own.one_way && (own.levels.size() > 1 || own.levels[0].capacity > 1);
    ledgers_.push_back(
        {.pool = is_pool ? &own : nullptr,
         .one_way = own.one_way,
         .least_capacity = std::ranges::min(own.levels, {}, &Resource::Level::capacity).capacity});
  }
  const std::vector<Booking>& bookings = problem.bookings;
  for (const int k : order_by(bookings.size(), [&](int j) { return bookings[j].begin; })) {
    const auto [resource, begin, end, amount] = bookings[k];
    std::vector<Entry>& own = ledgers_[resource].sorted;
    if (begin < end)
      own.push_back(
          {begin, end, amount, -1, std::max(end, own.empty() ? end : own.back().last_end)});
  }
  for (const Link& link : problem.links) {
    into_[link.to].push_back(link);
    if (link.from != Link::kTimeZero) out_of_[link.from].push_back(link);
  }
}

// Whether an entry meets the booking is as good as random, so visitors do not branch on it.
template <class Visit>
BAP_INLINE void Traffic::for_each_near(const Booking& booking, Visit visit) {
  const auto look_back = [&](const Entry* first, const Entry* beyond) {
    const Entry* entry = beyond;
    while (entry != first && entry[-1].last_end > booking.begin) {
      --entry;
      visit(*entry, (entry->begin < booking.end) & (entry->end > booking.begin));
    }
    effort_ += 4 + (beyond - entry);
  };
  const Ledger& ledger = ledgers_[booking.resource];
  look_back(ledger.booked.data(), ledger.booked.data() + ledger.booked.size());
  const std::vector<Entry>& sorted = ledger.sorted;
  if (sorted.empty()) return;
  look_back(sorted.data(), first_after(sorted, booking.end - 1));
}

// Its own begin if the booking fits. Else a time before which it cannot begin, if it is only ever
// moved later.
BAP_INLINE Time Traffic::first_free(const Booking& booking) {
  Time free = booking.begin;
  if (booking.end <= booking.begin) return free;
  const Ledger& ledger = ledgers_[booking.resource];
  if (ledger.pool) return first_in_pool(booking, *ledger.pool);
  const int harmless = ledger.one_way ? booking.amount : 0;
  for_each_near(booking, [&](const Entry& entry, bool meets) {
    free = std::max(free, (meets & (entry.amount != harmless)) ? entry.end : free);
  });
  return free;
}

Time Traffic::first_in_pool(const Booking& booking, const Resource& pool) {
  int total = 0;
  for_each_near(booking, [&](const Entry& entry, bool meets) { total += meets * entry.amount; });
  if (total + booking.amount <= ledgers_[booking.resource].least_capacity) return booking.begin;
  meeting_.clear();
  for_each_near(booking, [&](const Entry& entry, bool meets) {
    if (meets) meeting_.push_back(entry);
  });
  Time free = booking.begin;
  auto level =
      pool.levels.begin() +
      (count_while(pool.levels, [&](Resource::Level own) { return own.from <= booking.begin; }) -
       1);
  for (; level != pool.levels.end() && level->from < booking.end; ++level) {
    const bool is_last = level + 1 == pool.levels.end();
    const Time first = std::max(booking.begin, level->from),
               beyond = is_last ? kNever : level[1].from;
    const int room = std::max(level->capacity - booking.amount, is_last ? 0 : -1);
    if (total <= room) continue;
    // The load only rises where a booking begins.
    const auto look_at = [&](Time time) {
      int load = 0;
      Time until = beyond;
      for (const Entry& entry : meeting_) {
        if (entry.begin <= time && time < entry.end)
          load += entry.amount, until = std::min(until, entry.end);
      }
      if (load > room) free = std::max(free, until);
      effort_ += std::ssize(meeting_);
    };
    look_at(first);
    for (const Entry& entry : meeting_) {
      if (first < entry.begin && entry.begin < beyond) look_at(entry.begin);
    }
  }
  return free;
}

Time Traffic::linked_time(int event) const {
  Time time = 0;
  for (const Link& link : into_[event]) {
    const Time end = link.from == Link::kTimeZero ? 0 : times_[end_event(link.from)];
    if (end != kAbsent) time = std::max(time, end + link.lag);
  }
  return time;
}

Time Traffic::last_end(int vessel) const {
  Time end = kNever;
  for (const Link& link : out_of_[vessel]) {
    if (times_[link.to] != kAbsent) end = std::min(end, times_[link.to] - link.lag);
  }
  return end;
}

Time Traffic::first_start(int vessel, const Mode& mode, Time from) {
  Time start = std::max(from, linked_time(start_event(vessel)));
  for (Time tried = -1; tried != start;) {
    tried = start = mode.first_start(start);
    for (const Use& use : mode.uses) {
      if (use.anchor == Anchor::kEnd) continue;
      const Time end = use.anchor == Anchor::kStay ? mode.end(start) : 0;
      start = first_free(use.booking(start, end)) - use.from;
    }
  }
  return start;
}

Time Traffic::free_to_leave(int vessel, const Mode& mode, Time start, Time from) {
  Time end = std::max({from, mode.end(start), linked_time(end_event(vessel))});
  for (Time tried = -1; tried != end;) {
    tried = end = mode.exits ? mode.exits->next_open(end) : end;
    for (const Use& use : mode.uses) {
      if (use.anchor == Anchor::kEnd) end = first_free(use.booking(start, end)) - use.from;
    }
  }
  return end;
}

// The start itself if it has its stay's resources until that end, or else a later one to try.
Time Traffic::free_to_hold(const Mode& mode, Time start, Time end) {
  Time retry = start;
  for (const Use& use : mode.uses) {
    if (use.anchor != Anchor::kStay) continue;
    const Booking hold = booking_of_hold(use, mode, start, end);
    if (const Time free = first_free(hold); free > hold.begin)
      retry = std::max(retry, free - use.from);
  }
  return retry;
}

Time Traffic::first_end(int vessel, const Mode& mode, Time start, Time from) {
  const Time end = free_to_leave(vessel, mode, start, from);
  return end <= last_end(vessel) && free_to_hold(mode, start, end) == start ? end : kNever;
}

Placement Traffic::first_stay(int vessel, const Mode& mode, Time from) {
  while (true) {
    const Time start = first_start(vessel, mode, from), end = free_to_leave(vessel, mode, start, 0);
    if (end > last_end(vessel)) return {kNever, 0};
    if ((from = free_to_hold(mode, start, end)) == start)
      return {.start = start, .position = 0, .hold = end - mode.end(start)};
  }
}

Placement Traffic::last_start(int vessel, const Mode& mode, Placement placement) {
  const Time end = mode.box(placement).end;
  for (Time last = std::min(mode.latest, end - mode.duration); placement.start < last;) {
    const Time middle = last - (last - placement.start) / 2,
               start = first_start(vessel, mode, middle);
    if (start <= last && mode.end(start) <= end) {
      placement.start = start;
    } else {
      last = middle - 1;
    }
  }
  placement.hold = end - mode.end(placement.start);
  return placement;
}

void Traffic::book(const Booking& booking, int event) {
  if (booking.end <= booking.begin) return;
  std::vector<Entry>& own = ledgers_[booking.resource].booked;
  const Time last = own.empty() ? booking.end : std::max(booking.end, own.back().last_end);
  own.push_back({booking.begin, booking.end, booking.amount, event, last});
}

void Traffic::moor(int vessel, const Mode& mode, Time start) {
  const int event = start_event(vessel);
  times_[event] = start;
  placed_.push_back({event, &mode});
  for (const Use& use : mode.uses) {
    if (use.anchor != Anchor::kEnd)
      book(use.booking(start, use.anchor == Anchor::kStay ? mode.end(start) : 0), event);
  }
}

void Traffic::leave(int vessel, const Mode& mode, Time end) {
  const int event = end_event(vessel);
  const Time start = times_[start_event(vessel)];
  times_[event] = end;
  placed_.push_back({event, &mode});
  for (const Use& use : mode.uses) {
    if (use.anchor == Anchor::kEnd) book(use.booking(start, end), event);
    if (use.anchor == Anchor::kStay) book(booking_of_hold(use, mode, start, end), event);
  }
}

void Traffic::add(int vessel, Placement placement) {
  const Mode& mode = problem_.vessels[vessel].modes[placement.mode];
  moor(vessel, mode, placement.start);
  leave(vessel, mode, mode.box(placement).end);
}

void Traffic::undo(std::size_t mark) {
  for (; placed_.size() > mark; placed_.pop_back()) {
    const auto [event, mode] = placed_.back();
    times_[event] = kAbsent;
    for (const Use& use : mode->uses) {
      std::vector<Entry>& own = ledgers_[use.resource].booked;
      if (!own.empty() && own.back().event == event) own.pop_back();
    }
  }
}

void Traffic::mend_last_ends(std::vector<Entry>& entries, std::vector<Entry>::iterator from) {
  for (auto entry = from; entry != entries.end(); ++entry) {
    const Time last = std::max(entry->end, entry == entries.begin() ? -kNever : entry[-1].last_end);
    if (std::exchange(entry->last_end, last) == last) return;
  }
}

void Traffic::insert(int vessel, Placement placement) {
  const Mode& mode = problem_.vessels[vessel].modes[placement.mode];
  const Time start = times_[start_event(vessel)] = placement.start,
             end = times_[end_event(vessel)] = mode.box(placement).end;
  for (const Use& use : mode.uses) {
    const Booking booking = use.booking(start, end);
    if (booking.end <= booking.begin) continue;
    std::vector<Entry>& own = ledgers_[use.resource].sorted;
    const Entry* const place = first_after(own, booking.begin);
    mend_last_ends(
        own, own.insert(own.begin() + (place - own.data()),
                        {booking.begin, booking.end, use.amount, start_event(vessel), kAbsent}));
    effort_ += 6;
  }
}

void Traffic::remove(int vessel, Placement placement) {
  const Time start = std::exchange(times_[start_event(vessel)], kAbsent),
             end = std::exchange(times_[end_event(vessel)], kAbsent);
  for (const Use& use : problem_.vessels[vessel].modes[placement.mode].uses) {
    const Booking booking = use.booking(start, end);
    if (booking.end <= booking.begin) continue;
    std::vector<Entry>& own = ledgers_[use.resource].sorted;
    auto entry = std::ranges::lower_bound(own, booking.begin, {}, &Entry::begin);
    while (entry->event != start_event(vessel)) ++entry;
    mend_last_ends(own, own.erase(entry));
    effort_ += 6;
  }
}

void Traffic::remove_all() {
  std::ranges::fill(times_, kAbsent);
  for (Ledger& ledger : ledgers_) {
    std::erase_if(ledger.sorted, [](const Entry& entry) { return entry.event >= 0; });
    for (Time last = -kNever; Entry& entry : ledger.sorted)
      entry.last_end = last = std::max(last, entry.end);
  }
}

Precedence::Precedence(const Problem& problem)
    : predecessors_(problem.links.empty() ? 0 : problem.size()), met_(predecessors_.size()) {
  for (const Link& link : problem.links) {
    if (link.from != Link::kTimeZero) predecessors_[vessel_of(link.to)].push_back(link.from);
  }
}

std::span<const int> Precedence::with_predecessors_first(std::span<const int> order) {
  if (predecessors_.empty()) return order;
  for (const int i : result_) met_[i] = false;
  result_.clear();
  const auto meet = [&](int i) {
    if (!std::exchange(met_[i], true)) waiting_.emplace_back(i, predecessors_[i].size());
  };
  for (const int next : order) {
    for (meet(next); !waiting_.empty();) {
      if (auto& [i, left] = waiting_.back(); left > 0) {
        meet(predecessors_[i][--left]);
      } else {
        result_.push_back(i);
        waiting_.pop_back();
      }
    }
  }
  return result_;
}

}  // namespace bap
