#include "model/crane_book.hpp"

#include <cmath>

#include <stdexcept>
#include <utility>

namespace bap {

namespace {

// Moored vessels may lie on top of each other. Their order must not depend on who was put in last.
template <class Placed>
std::pair<Position, std::uintptr_t> order_along_quay(const Placed& own) {
  return {own.twice_middle, reinterpret_cast<std::uintptr_t>(own.work)};
}

}  // namespace

CraneBook::Site::Site(const CraneWork& own, Position position)
    : work(&own), twice_middle(2 * position + own.length) {
  const Spot& spot = own.spot_at(position);
  first_crane = spot.first_crane, beyond_crane = spot.beyond_crane;
}

CraneBook::CraneBook(const MovingCranes& cranes, Time from, std::span<const CraneBooking> bookings)
    : cranes_(cranes),
      from_(cranes.end_of(cranes.period_of(from) - 1)),
      first_period_(cranes.period_of(from)) {
  std::ranges::copy_if(cranes.idle, std::back_inserter(idle_),
                       [&](const IdleCranes& own) { return from_ < own.end; });
  for (const auto [work, position, begin, end, counts] : bookings)
    add(kNever, {cranes.works[work], position}, begin, end, *counts);
}

bool CraneBook::Period::is_out(int first, int count, Time begin, Time end) const {
  return std::ranges::any_of(out, [&](const IdleCranes& own) {
    return own.begin < end && begin < own.end && own.first < first + count &&
           first < own.first + own.count;
  });
}

void CraneBook::insert(Period& period, const Run& run) {
  period.runs.insert(
      std::ranges::upper_bound(period.runs, order_along_quay(run), {}, order_along_quay<Run>), run);
  period.is_packed = false;
}

CraneBook::Period& CraneBook::period(int number) {
  if (number - first_period_ >= std::ssize(periods_)) periods_.resize(number - first_period_ + 1);
  Period& own = periods_[number - first_period_];
  if (own.is_loaded) return own;
  own.is_loaded = true;
  for (const IdleCranes& idle : idle_) {
    const auto [begin, end, twice_middle, first, count] = idle;
    if (end <= cranes_.end_of(number - 1) || begin >= cranes_.end_of(number)) continue;
    if (twice_middle == IdleCranes::kAnywhere) {
      own.out.push_back(idle);
    } else {
      insert(own, {-1, nullptr, twice_middle, begin, end, count, first, first, first, first});
    }
  }
  return own;
}

CraneBook::Period& CraneBook::packed(int number) {
  Period& own = period(number);
  if (own.is_packed) return own;
  own.is_packed = own.is_sound = true;
  Run *const first = own.runs.data(), *const beyond = first + own.runs.size();
  const auto is_out = [&](const Run& run, int crane) {
    return !own.out.empty() && own.is_out(crane, run.count, run.begin, run.end);
  };
  for (Run* run = first; run != beyond; ++run) {
    if (run->vessel < 0) continue;
    int crane = run->least;
    for (const Run* below = first; below != run; ++below) {
      if (below->meets(run->begin, run->end)) crane = std::max(crane, below->lowest + below->count);
    }
    while (is_out(*run, crane)) ++crane;
    run->lowest = crane;
  }
  for (Run* run = beyond; run-- != first;) {
    if (run->vessel < 0) continue;
    int crane = run->most;
    for (const Run* above = run + 1; above != beyond; ++above) {
      if (above->meets(run->begin, run->end)) crane = std::min(crane, above->highest - run->count);
    }
    while (is_out(*run, crane)) --crane;
    run->highest = crane;
    own.is_sound &= run->lowest <= crane;
  }
  effort_ += static_cast<double>(own.runs.size() * own.runs.size());
  return own;
}

void CraneBook::add(int vessel, const Site& site, Time begin, Time end, const Counts& counts) {
  for (int number = cranes_.period_of(begin); const int count : counts) {
    const Time from = std::max(begin, cranes_.end_of(number - 1)),
               until = std::min(end, cranes_.end_of(number));
    const int last = site.beyond_crane - count;
    if (count > 0 && from_ < until)
      insert(period(number),
             {vessel, site.work, site.twice_middle, from, until, count, site.first_crane,
              site.work->is_pinned ? std::min(last, site.first_crane) : last, 0, 0});
    ++number;
  }
  effort_ += 4.0 * counts.size();
}

void CraneBook::remove(int vessel, Time begin, Time end) {
  for (int number = cranes_.period_of(begin); number <= cranes_.period_of(end - 1); ++number) {
    Period& own = period(number);
    std::erase_if(own.runs, [&](const Run& run) { return run.vessel == vessel; });
    own.is_packed = false;
    effort_ += 4;
  }
}

// The load only rises where a run begins.
int CraneBook::gangs_left(const Period& period, int pool, Time begin, Time end) const {
  const std::vector<Resource::Level>& levels = cranes_.gangs[pool].levels;
  auto level = std::ranges::upper_bound(levels, begin, {}, &Resource::Level::from) - 1;
  int left = kNever;
  for (; level != levels.end() && level->from < end; ++level) {
    const Time first = std::max(begin, level->from),
               beyond = level + 1 == levels.end() ? end : std::min(end, level[1].from);
    const auto look_at = [&](Time time) {
      int load = 0;
      for (const Run& run : period.runs) {
        if (run.work && run.meets(time, time + 1) && std::ranges::count(run.work->gangs, pool))
          load += run.count;
      }
      left = std::min(left, level->capacity - load);
    };
    look_at(first);
    for (const Run& run : period.runs) {
      if (first < run.begin && run.begin < beyond) look_at(run.begin);
    }
  }
  return left;
}

int CraneBook::room(const Site& site, Time begin, Time end) {
  const Period& own = packed(cranes_.period_of(begin));
  int low = site.first_crane, high = site.beyond_crane;
  for (const Run& run : own.runs) {
    if (!run.meets(begin, end)) continue;
    if (order_along_quay(run) <= order_along_quay(site)) {
      low = std::max(low, run.lowest + run.count);
    } else {
      high = std::min(high, run.highest);
    }
  }
  effort_ += static_cast<double>((3 + own.runs.size()) * (1 + 2 * site.work->gangs.size()));
  if (site.work->is_pinned && low > site.first_crane) return 0;
  int room = own.out.empty() ? high - low : 0;
  for (int crane = low, run = 0; !own.out.empty() && crane < high; ++crane) {
    run = own.is_out(crane, 1, begin, end) ? 0 : run + 1;
    if (run == 0 && site.work->is_pinned) break;
    room = std::max(room, run);
  }
  for (const int pool : site.work->gangs) room = std::min(room, gangs_left(own, pool, begin, end));
  return room;
}

bool CraneBook::has_room(const Site& site, Time begin, Time end, const Counts& counts) {
  return std::ranges::all_of(counts, [&](int count) {
    const Time until = std::min(end, cranes_.end_of(cranes_.period_of(begin))),
               from = std::exchange(begin, until);
    return from < until && (count == 0 || room(site, from, until) >= count);
  });
}

bool CraneBook::is_sound(Time begin, Time end) {
  for (int number = cranes_.period_of(begin); number <= cranes_.period_of(end - 1); ++number) {
    if (!packed(number).is_sound) return false;
  }
  return true;
}

void CraneBook::number(int vessel, Time begin, Time end, double home, std::vector<Spell>& spells) {
  const auto run_in = [&](int number) -> Run* {
    std::vector<Run>& runs = packed(number).runs;
    const auto found = std::ranges::find(runs, vessel, &Run::vessel);
    return found == runs.end() ? nullptr : &*found;
  };
  const int last = cranes_.period_of(end - 1);
  for (int number = cranes_.period_of(begin); number <= last;) {
    if (!run_in(number)) {
      ++number;
      continue;
    }
    const Run first = *run_in(number);
    const auto lasts_until = [&](int crane) {
      int later = number;
      for (; later <= last; ++later) {
        const Run* const run = run_in(later);
        if (!run || run->count != first.count || crane < run->lowest || crane > run->highest ||
            period(later).is_out(crane, run->count, run->begin, run->end))
          break;
      }
      return later;
    };
    const auto merit = [&](int crane) {
      return std::pair(lasts_until(crane), -std::abs(crane + first.count / 2.0 - home));
    };
    int best = first.lowest;
    for (int crane = best + 1; crane <= first.highest; ++crane) {
      if (merit(crane) > merit(best)) best = crane;
    }
    const int beyond = lasts_until(best);
    if (beyond == number)
      throw std::logic_error("cranes cannot be numbered; this is a fault in bap");
    spells.push_back({first.begin, vessel, first.count, best, run_in(beyond - 1)->end});
    for (; number < beyond; ++number) {
      Run& run = *run_in(number);
      run.least = run.most = best;
      period(number).is_packed = false;
    }
  }
}

}  // namespace bap
