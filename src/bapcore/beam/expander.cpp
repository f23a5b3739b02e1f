#include "beam/expander.hpp"

#include <bit>
#include <cmath>
#include <utility>

#include "beam/tuning.hpp"

namespace bap::beam {
namespace {

// Of two vessels with one shape, the one that comes first and is no less urgent goes first.
bool goes_before(const Vessel& first, const Vessel& second) {
  if (first.modes.size() > 1 || first.modes[0].entries || first.modes[0].exits ||
      !second.is_plain())
    return false;
  const Mode &a = first.modes[0], &b = second.modes[0];
  return a.length == b.length && a.duration == b.duration && a.release <= b.release &&
         a.waiting_rate >= b.waiting_rate && b.tardiness_rate == 0 && a.stretches == b.stretches;
}

}  // namespace

Expander::Expander(const Setting& setting)
    : setting_(setting),
      plain_(setting.problem.is_plain()),
      reach_(static_cast<Time>(std::ceil(setting.problem.mean_duration() * setting.options.reach))),
      roughness_(setting.options.roughness * setting.problem.mean_length()),
      idle_price_(kTuning.idle_price * setting.mean_rate / setting.problem.mean_length() +
                  kTuning.least_idle_price),
      fixed_reach_(setting.options.strict ? 0
                                          : static_cast<Time>(setting.problem.mean_duration() *
                                                              kTuning.fixed_start_reach)),
      pinned_load_(setting),
      limited_(setting.problem.size()),
      most_candidates_(
          (pinned_load_.empty() ? setting.options.candidates : kTuning.wary_candidates_per_place) *
              setting.options.width +
          kTuning.spare_candidates),
      too_many_candidates_(static_cast<int>(kTuning.candidate_slack * most_candidates_)),
      goes_after_(setting.problem.size(), -1),
      first_waiting_(setting.problem.size()) {
  const std::vector<Vessel>& vessels = setting.problem.vessels;
  for (int i = 0; i < std::ssize(vessels); ++i) {
    shortest_ = std::min(shortest_, vessels[i].length());
    for (const Mode& mode : vessels[i].modes) limited_[i] |= mode.latest < kNever;
    has_limits_ |= limited_[i];
    for (int other = std::max(0, i - kChoices); other < i; ++other) {
      if (goes_before(vessels[other], vessels[i])) goes_after_[i] = other;
    }
  }
}

// What counts against a lineup beyond the room that it takes: neighbours that leave at different
// times, free length that is in pieces or useless until the next one leaves, and lost leeway.
double Expander::fragmentation(Lineup lineup, Time now) const {
  const auto height = [&](Time time) { return setting_.tables.worth(time) - idle_price_ * time; };
  const double ground = height(now);
  double uneven = 0, previous = ground, share = setting_.options.edges, leeway = 0;
  Position free = setting_.width, widest = 0, floor = 0;
  Time next = kNever;
  for (const Moored& moored : lineup) {
    const double own = height(moored.end);
    uneven += share * std::abs(own - previous);
    previous = own;
    share = 1;
    free -= moored.length;
    widest = std::max(widest, moored.highest - floor);
    floor = moored.lowest + moored.length;
    next = std::min(next, moored.end);
    leeway += moored.highest - moored.lowest;
  }
  widest = std::max(widest, setting_.width - floor);
  uneven += setting_.options.edges * (ground - previous);
  const double lost = widest < shortest_
                          ? free * (setting_.tables.worth(now) - setting_.tables.worth(next))
                          : kTuning.split_penalty * (free - widest) * (ground - height(next));
  const double stiffness = free - leeway / static_cast<double>(lineup.size());
  return roughness_ * uneven + lost + kTuning.stiffness_penalty * stiffness * idle_price_ * reach_;
}

// Adds the way's moorings, if it is its turn. Returns the first start that it could have.
template <bool kPlain>
BAP_INLINE Time Expander::list_moorings_of(int way, Horizon horizon, bool its_turn) {
  const Mode& mode = setting_.ways[way];
  const Time limit = kPlain ? horizon.usual : horizon.of(mode);
  const bool yields = !kPlain && !pinned_load_.empty() && !pinned_load_.counts(way);
  const auto first_start = [&](Time time) {
    if constexpr (kPlain) return std::max(time, mode.release);
    return yields ? pinned_load_.first_start(mode, time) : mode.first_start(time);
  };
  Time earliest = kNever;
  std::uint64_t used = 0;  // there is no point in waiting for a gap that it fits to widen
  if (kPlain && is_clear_ && mode.stretches.size() == 1) {  // what follows, for the usual case
    const Stretch stretch = mode.stretches[0];
    const Time release = mode.release;
    const Position length = mode.length;
    for (const Gap& gap : gaps_) {
      if (gap.opens >= std::max(limit, earliest)) break;
      const Time start = std::max(gap.opens, release);
      const Stretch range{std::max(stretch.first, gap.floor),
                          std::min(stretch.last, gap.ceiling - length)};
      if ((range.first > range.last) | (start >= gap.closes) | ((used & gap.span()) != 0)) continue;
      earliest = std::min(earliest, start);
      used |= gap.span();
      if (its_turn && start < limit)
        moorings_.push_back({way, start, gap.below, gap.above, range, 0});
    }
    return earliest;
  }
  for (const Gap& gap : gaps_) {
    if (gap.opens >= std::max(limit, earliest)) break;
    const std::uint64_t span = gap.span();
    if (gap.ceiling - gap.floor < mode.length || (used & span)) continue;
    for_each_range(gap, mode, first_start, setting_.obstacles, boxes_,
                   [&](Time start, Stretch range) {
                     earliest = std::min(earliest, start);
                     used |= span;
                     if (its_turn && start < limit)
                       moorings_.push_back({way, start, gap.below, gap.above, range, 0});
                   });
  }
  return earliest;
}

// Fills moorings_ and waiting_.
template <bool kPlain>
Expander::Horizon Expander::list_moorings(const Node& node, Lineup lineup) {
  const int choices = std::min(kChoices, setting_.problem.size() - node.base);
  list_gaps(lineup, node.now, setting_.width, shortest_, gaps_);
  is_clear_ = node.now >= setting_.obstacles.last_end();
  if (!kPlain && !pinned_load_.empty()) pinned_load_.look_from(lineup, node.now);
  moorings_.clear();
  waiting_.clear();
  Horizon horizon;
  for (auto open = ~node.placed & (~0ull >> (kChoices - choices)); open; open &= open - 1) {
    const int i = node.base + std::countr_zero(open);
    const Vessel& vessel = setting_.problem.vessels[i];
    // A vessel that cannot wait counts as soon as anything might be in its way.
    if (vessel.release >= horizon.usual && !(!kPlain && has_limits_ && limited_[i] &&
                                             vessel.release < std::max(node.end, horizon.fixed))) {
      continue;
    }
    const int leader = goes_after_[i];
    const bool its_turn = leader < node.base || (node.placed >> (leader - node.base) & 1);
    const int first = first_waiting_[i] = static_cast<int>(waiting_.size());
    int best = first;
    const int first_way = kPlain ? i : setting_.ways.first[i],
              end = kPlain ? i + 1 : setting_.ways.first[i + 1];
    for (int way = first_way; way < end; ++way) {
      waiting_.push_back({way, list_moorings_of<kPlain>(way, horizon, its_turn), way + 1 == end});
      const int newest = static_cast<int>(waiting_.size()) - 1;
      if (!kPlain && newest > first && total(waiting_[newest], 0) < total(waiting_[best], 0))
        best = newest;
    }
    const Time earliest = waiting_[best].earliest;
    if (its_turn) {
      const Time idle = std::min(setting_.ways[waiting_[best].way].duration, reach_);
      horizon.usual = std::min(horizon.usual, earliest + idle);
      horizon.fixed =
          std::min(horizon.fixed, std::min(horizon.usual, kNever - fixed_reach_) + fixed_reach_);
    }
    if (!kPlain && has_limits_ && limited_[i]) {
      const Time latest = vessel.latest();
      const Time before =
          earliest > latest && setting_.options.strict ? 0 : std::max(earliest, latest) + 1;
      horizon = {std::min(horizon.usual, before), std::min(horizon.fixed, before)};
    }
  }
  effort_ += static_cast<double>(
      (gaps_.size() + setting_.problem.obstacles.size() / 16) * waiting_.size() + moorings_.size());
  return horizon;
}

// The least cost plus rent of the way if nothing starts before this time.
BAP_INLINE double Expander::total(const Waiting& waiting, Time start) const {
  start = std::max(waiting.earliest, start);
  const double total = setting_.tables.total(waiting.way, start);
  return has_limits_ ? total + setting_.ways[waiting.way].penalty(start) : total;
}

// What a vessel loses by that, and by what is in its way.
template <bool kPlain>
BAP_INLINE double Expander::regret(int first_waiting, Time start) const {
  const Waiting* waiting = &waiting_[first_waiting];
  if constexpr (kPlain) {
    return setting_.tables.total(waiting->way, std::max(waiting->earliest, start)) -
           setting_.tables.least_total(waiting->way);
  }
  double least = total(*waiting, start);
  while (!waiting->last) least = std::min(least, total(*++waiting, start));
  return least - setting_.tables.least_total(setting_.ways.vessels[waiting->way]);
}

// The part of a move's score that follows from its start alone.
template <bool kPlain>
double Expander::score_of_start(Lineup lineup, Time start) const {
  double score = -setting_.tables.worth(start) * setting_.width;
  for (const Moored& moored : lineup) {
    score += moored.length * setting_.tables.rent(moored.way, start, std::max(moored.end, start));
  }
  for (int k = 0; k < std::ssize(waiting_); ++k) {
    score += regret<kPlain>(k, start);
    while (!kPlain && !waiting_[k].last) ++k;
  }
  return score;
}

template <bool kPlain>
void Expander::expand(const Node& node, Lineup lineup, int index) {
  const Horizon horizon = list_moorings<kPlain>(node, lineup);
  scratch_.resize(node.count + 2);
  Time end = node.end, own_end = kNever;
  for (const Waiting& waiting :
       std::span(waiting_).first(setting_.problem.makespan_rate > 0 ? waiting_.size() : 0)) {
    own_end = std::min(own_end, setting_.ways[waiting.way].end(waiting.earliest));
    if (waiting.last) end = std::max(end, std::exchange(own_end, kNever));
  }
  start_scores_.clear();
  for (Mooring mooring : moorings_) {
    const Mode& mode = setting_.ways[mooring.way];
    if (mooring.start >= (kPlain ? horizon.usual : horizon.of(mode))) continue;
    const Time start = mooring.start;
    auto known = std::ranges::find(start_scores_, start, &StartScore::start);
    if (known == start_scores_.end())
      known = start_scores_.insert(known, {start, score_of_start<kPlain>(lineup, start)});
    const double start_score = known->score;
    const Time leaves = mode.end(start);
    const double bound = estimate_after(setting_, node, mooring) + start_score +
                         mode.length * setting_.tables.rent(mooring.way, start, leaves) -
                         regret<kPlain>(first_waiting_[setting_.ways.vessels[mooring.way]], start) +
                         setting_.problem.makespan_cost(std::max(end, leaves));
    if (bound >= cutoff_) continue;
    const auto consider = [&] {
      const int count = moor(lineup, mooring, mode, scratch_.data());
      if (count == 0) return;
      const double score = bound + fragmentation(Lineup(scratch_).first(count), start);
      if (score < cutoff_) candidates_.push_back({score, {index, mooring}});
    };
    consider();
    // The vessel may instead keep to the upper side of a gap that is wider than it is.
    mooring.spare_below = spare_length(lineup, mooring.below, mooring.above, mode.length);
    if (mooring.spare_below > 0) consider();
  }
  if (std::ssize(candidates_) >= too_many_candidates_) drop_worst_candidates();
}

void Expander::drop_worst_candidates() {
  if (std::ssize(candidates_) <= most_candidates_) return;
  const auto cut = candidates_.begin() + most_candidates_;
  std::nth_element(candidates_.begin(), cut, candidates_.end());
  cutoff_ = cut->score;
  candidates_.erase(cut, candidates_.end());
}

std::span<const Candidate> Expander::best_moves(const Level& level, Stop& stop) {
  candidates_.clear();
  cutoff_ = kInfiniteCost;
  Pacer pacer(stop);
  for (int index = 0; index < std::ssize(level.nodes); ++index) {
    if (pacer.due(std::exchange(effort_, 0))) return {};
    const Node& node = level.nodes[index];
    plain_ ? expand<true>(node, level.lineup(node), index)
           : expand<false>(node, level.lineup(node), index);
  }
  drop_worst_candidates();
  std::sort(candidates_.begin(), candidates_.end());
  return candidates_;
}

}  // namespace bap::beam
