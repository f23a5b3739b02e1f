#include "terminal/moves.hpp"

#include <bit>

namespace bap::terminal {
namespace {

// Of what the state's own gaps add to a waiting vessel's total; the prices have some of that
// already.
constexpr double kHindranceShare = 0.5;

// In units of effort.
constexpr double kEffortOfMember = 10, kEffortOfOffer = 8;

}  // namespace

void Expander::end_interval(Interval& interval) {
  interval.optimum.take(interval.row);
  interval.end = interval.row.empty() ? kNever : interval.row[first_to_leave(interval.row)].end;
  interval.obstacle_ends = false;
  for (const Box& box : obstacles_.after(interval.begin)) {
    if (box.begin >= interval.end) break;
    if (box.end > interval.begin && box.end <= interval.end)
      interval.end = box.end, interval.obstacle_ends = true;
    ++effort_;
  }
  effort_ += kEffortOfMember * static_cast<double>(interval.row.size() + 1);
}

void Expander::begin(const State& state, std::span<const Member> row) {
  if (intervals_.empty()) intervals_.emplace_back();
  Interval& first = intervals_[0];
  first.begin = state.now;
  first.row.assign(row.begin(), row.end());
  first.opens.assign(row.size() + 1, state.now);
  end_interval(first);
  first.rise = first.optimum.cost;
  interval_count_ = 1;
  offers_.clear();
  waiting_.clear();
  start_scores_.clear();
}

const Expander::Interval& Expander::interval(int index) {
  if (index < interval_count_) return intervals_[index];
  if (++interval_count_ > std::ssize(intervals_)) intervals_.emplace_back();
  const Interval& before = intervals_[index - 1];
  Interval& next = intervals_[index];
  next.begin = before.end;
  next.row = before.row;
  next.opens = before.opens;
  next.rise = before.rise - before.optimum.cost;
  for (int k; !next.row.empty() && next.row[k = first_to_leave(next.row)].end <= next.begin;) {
    // Its cranes come free for every gap up to the next vessels that have any.
    int low = k, high = k;
    const bool had_cranes = next.row[k].cranes > 0;
    next.rise += depart(next.row, k);
    next.opens.erase(next.opens.begin() + k);
    while (had_cranes && low > 0 && next.row[low - 1].cranes == 0) --low;
    while (had_cranes && high < std::ssize(next.row) && next.row[high].cranes == 0) ++high;
    std::fill(next.opens.begin() + low, next.opens.begin() + high + 1, next.begin);
  }
  if (before.obstacle_ends) std::fill(next.opens.begin(), next.opens.end(), next.begin);
  end_interval(next);
  next.rise += next.optimum.cost;
  return next;
}

// Offers the entry with each sensible share of the spare length and cranes.
void Expander::weigh_range(Entry entry, int index) {
  const Interval& now = intervals_[index];
  const Opening& opening = now.optimum.openings[entry.gap];
  const Mode& mode = ways_[entry.way];
  const Position spare = std::max(0, opening.apart - mode.length);
  const int spare_cranes = mode.cranes > 0 ? std::max(0, opening.cranes_apart - mode.cranes) : 0;
  const auto fitting = [](int wish, int extra, Stretch own, int floor, int highest) {
    return std::clamp(wish, std::max(0, own.first + extra - highest),
                      std::min(extra, own.last - floor));
  };
  const Position highest = opening.ceiling - mode.length;
  const int highest_crane = opening.crane_ceiling - mode.cranes;
  const auto offer = [&](Position below, int cranes_below) {
    entry.spare_below = spare ? fitting(below, spare, entry.range, opening.floor, highest) : 0;
    entry.spare_cranes_below = spare_cranes ? fitting(cranes_below, spare_cranes, entry.rail,
                                                      opening.crane_floor, highest_crane)
                                            : 0;
    const Position rest = spare - entry.spare_below;
    const Stretch range = entry.range.within({opening.floor + entry.spare_below, highest - rest});
    const auto push = [&](Position x) {
      return mode.distance_cost(x) + opening.below.at(x - entry.spare_below) +
             opening.above.at(x + mode.length + rest);
    };
    // The least is at a hinge.
    Position best = mode.nearest_in(range);
    double least = push(best);
    const auto consider = [&](Position x) {
      x = std::clamp(x, range.first, range.last);
      if (const double cost = x == best ? least : push(x); cost < least) least = cost, best = x;
    };
    if (least > mode.distance_cost(best)) {
      for (const Hinge hinge : opening.below) consider(hinge.at + entry.spare_below);
      for (const Hinge hinge : opening.above) consider(hinge.at - mode.length - rest);
    }
    const double total = mode.cost(entry.start) + opening.base + least +
                         tables_.rent(entry.way, best, entry.start, mode.end(entry.start));
    offers_.push_back({entry, index, total});
    effort_ += kEffortOfOffer;
    return least;
  };
  const double low = offer(0, 0);
  if (spare == 0 && spare_cranes == 0) return;
  const double high = offer(spare, spare_cranes);
  for (int cranes = 1; cranes < spare_cranes; ++cranes) offer(low < high ? 0 : spare, cranes);
  if (spare > 0 && spare_cranes > 0 && low != high)
    low < high ? offer(0, spare_cranes) : offer(spare, 0);
  if (spare < 2 || mode.distance_rate == 0) return;
  const Position middle =
      mode.preferred - now.optimum.positions[entry.gap - 1] - now.row[entry.gap - 1].length;
  if (middle <= 0 || middle >= spare || std::min(low, high) <= 0) return;
  offer(middle, 0);
  if (spare_cranes > 0) offer(middle, spare_cranes);
}

// Obstacles cut a gap into ranges, and their cranes limit each.
void Expander::weigh_gap(int way, Time start, int index, int gap) {
  const Opening& opening = intervals_[index].optimum.openings[gap];
  const Mode& mode = ways_[way];
  Position floor = opening.floor;
  const auto offer = [&](Position ceiling) {
    for (const Stretch stretch : mode.stretches) {
      Stretch range{std::max(floor, stretch.first),
                    std::min(std::min(ceiling, opening.ceiling) - mode.length, stretch.last)};
      if (range.first > range.last) continue;
      Stretch rail{0, 0};
      if (mode.cranes > 0) {
        rail = boxes_.empty() ? Stretch{mode.lowest_crane, mode.highest_crane}
                              : obstacles_.free_cranes(mode, {start, range.first});
        rail = {std::max(rail.first, opening.crane_floor),
                std::min(rail.last, opening.crane_ceiling - mode.cranes)};
      }
      if (mode.keep_in_reach(range, rail)) weigh_range({way, start, gap, range, rail, 0, 0}, index);
    }
  };
  boxes_.clear();
  if (!obstacles_.empty()) {
    obstacles_.for_each_during(mode.box({start, 0}),
                               [&](const Box& box) { boxes_.push_back(box); });
    std::sort(boxes_.begin(), boxes_.end(),
              [](const Box& a, const Box& b) { return a.low < b.low; });
  }
  effort_ += static_cast<double>(mode.stretches.size() * (1 + boxes_.size()));
  for (const Box& box : boxes_) {
    offer(box.low);
    floor = std::max(floor, box.high);
  }
  offer(kNever);
}

// Adds its offers and its entry in waiting_. Returns the start that suits it best, or kNever if
// that is not before the horizon.
Time Expander::weigh_vessel(int vessel, Time horizon) {
  double least = kInfiniteCost;
  Time best = kNever;
  for (int index = 0;; ++index) {
    const Time begin = interval(index).begin, end = interval(index).end;
    const double hope = tables_.total(vessel, begin);
    if (hope < least && begin >= horizon &&
        (latest_[vessel] == kNever || begin > latest_[vessel])) {
      least = hope, best = kNever;
      break;
    }
    if (hope >= least && begin > std::min(horizon, best + reach_)) break;
    const std::size_t first = offers_.size();
    for (int way = ways_.first[vessel]; way < ways_.first[vessel + 1]; ++way) {
      const Mode& mode = ways_[way];
      if (mode.release >= end) continue;
      const Interval& now = intervals_[index];
      for (int gap = 0; gap < std::ssize(now.opens); ++gap) {
        const Opening& opening = now.optimum.openings[gap];
        if (opening.ceiling - opening.floor < mode.length ||
            opening.crane_ceiling - opening.crane_floor < mode.cranes)
          continue;
        const Time start = mode.first_start(now.opens[gap]);
        if (start >= begin && start < end) weigh_gap(way, start, index, gap);
      }
      effort_ += static_cast<double>(now.opens.size()) / 2;
    }
    for (const Offer& offer : std::span(offers_).subspan(first)) {
      if (offer.total < least) least = offer.total, best = offer.entry.start;
    }
    if (end == kNever) break;
  }
  const double unhindered = tables_.total(vessel, intervals_[0].begin);
  waiting_.push_back({vessel, unhindered + kHindranceShare * (least - unhindered)});
  return best;
}

// The part of a move's score that follows from its start alone.
double Expander::score_of_start(const Interval& now, Time start) {
  for (const auto& [time, score] : start_scores_) {
    if (time == start) return score;
  }
  double score = now.rise - tables_.worth(start);
  for (std::size_t k = 0; k < now.row.size(); ++k)
    score += tables_.rent(now.row[k].way, now.optimum.positions[k], start, now.row[k].end);
  for (const auto [vessel, total] : waiting_)
    score += std::max(total, tables_.total(vessel, start)) - tables_.least_total(vessel);
  effort_ += static_cast<double>(3 * now.row.size() + waiting_.size());
  return start_scores_.emplace_back(start, score).second;
}

void Expander::list(const State& state, std::span<const Member> row, int parent, double cutoff,
                    std::vector<Move>& moves) {
  begin(state, row);
  const int choices = std::min(kChoices, problem_.size() - state.base);
  std::array<double, kChoices> totals;
  Time horizon = kNever;
  for (auto open = ~state.placed & (~0ull >> (kChoices - choices)); open; open &= open - 1) {
    const int i = state.base + std::countr_zero(open);
    // A vessel that cannot wait counts as soon as anything might be in its way.
    if (problem_.vessels[i].release >=
        (latest_[i] < kNever ? std::max(horizon, state.end) : horizon))
      continue;
    const Time best = weigh_vessel(i, horizon);
    totals[i - state.base] = waiting_.back().total;
    if (best < kNever)
      horizon = std::min({horizon, best + reach_ + 1, std::max(best, latest_[i]) + 1});
  }
  for (const Offer& offer : offers_) {
    const Entry& entry = offer.entry;
    if (entry.start >= horizon) continue;
    const int vessel = ways_.vessels[entry.way];
    const double score =
        state.settled + score_of_start(intervals_[offer.interval], entry.start) + offer.total -
        std::max(totals[vessel - state.base], tables_.total(vessel, entry.start)) +
        problem_.makespan_cost(std::max(state.end, ways_[entry.way].end(entry.start)));
    if (score < cutoff) moves.push_back({score, parent, entry});
  }
}

}  // namespace bap::terminal
