#include "proof/situations.hpp"

#include <cmath>

#include "support/random.hpp"

namespace bap::proof {
namespace {

// For a start, for each of the atlas's entries that it is compared with, and for its situation.
constexpr Work kStartWork = 0.6, kEntryWork = 0.02, kSituationWork = 0.8;
constexpr double kBytesOfOverhead = 80;

}  // namespace

void Situations::forget() {
  known_.clear();
  bytes_ = 0;
}

Situation& Situations::find(VesselSet started, Cost cost, Cost bound, Profile profile) {
  std::uint64_t hash = Random::derive(started, std::bit_cast<std::uint64_t>(cost) + profile.now);
  for (const Stage& stage : profile.stages)
    hash = Random::scramble(hash + stage.end + (stage.usage() << 24));
  work_ += kSituationWork;
  for (auto [place, last] = known_.equal_range(hash); place != last; ++place) {
    Situation& known = place->second;
    const Profile own{known.now, known.stages};
    if (known.started == started && known.cost == cost && own.lies_under(profile) &&
        profile.lies_under(own))
      return known;
  }
  bytes_ += kBytesOfOverhead + sizeof(Situation) + static_cast<double>(profile.stages.size_bytes());
  return known_
      .emplace(
          hash,
          Situation{
              started, cost, profile.now, {profile.stages.begin(), profile.stages.end()}, bound})
      ->second;
}

void Situations::list_starts(Situation& situation, int w, Cost ceiling) {
  const Capacity::Way& way = capacity_.way(w);
  const VesselSet started = situation.started | VesselSet{1} << way.vessel;
  const Profile profile{situation.now, situation.stages};
  std::array<Stage, kMostVessels + 1> stages;
  for (Time from = profile.now, since = -1, time;
       from < kNever && (time = capacity_.earliest(way, profile, from)) < kNever;) {
    const Box stay = way.mode->box({time, 0});
    const int count = add_stay(profile, time, stay.end, way.demand, stages.data());
    if (!outlook_.look(capacity_, started, {time, std::span(stages).first(count)})) return;
    double entries = 0;
    const Cost cost = situation.cost + way.cost(time);
    const Cost bound = cost + (outlook_.open ? atlas_.rest(started, cost, outlook_.profile, entries)
                                             : capacity_.problem().makespan_cost(outlook_.end));
    work_ += kStartWork + kEntryWork * entries;
    if (bound > ceiling) return;  // a later start costs no less, and leaves no more
    situation.starts.push_back({w, time, since, &find(started, cost, bound, outlook_.profile)});
    bytes_ += 1.5 * sizeof(Situation::Start);

    // Until a vessel or an obstacle leaves, a later start finds no place that this one lacks.
    const auto next = std::partition_point(profile.stages.begin(), profile.stages.end(),
                                           [&](const Stage& s) { return s.end <= time; });
    from = next == profile.stages.end() ? kNever : next->end;
    since = time;
    obstacles_.for_each_during(stay,
                               [&](const Box& box) { from = std::min(from, box.end), since = -1; });
  }
}

const std::vector<Situation::Start>& Situations::starts_of(Situation& situation, Cost ceiling) {
  if (situation.listed_up_to >= ceiling) return situation.starts;
  situation.listed_up_to = ceiling;
  situation.starts.clear();
  const VesselSet open = capacity_.everyone() & ~situation.started;
  work_ += kEntryWork * std::popcount(open);
  for (VesselSet rest = open; rest; rest &= rest - 1) {
    const int i = std::countr_zero(rest);
    if (elders_first_ && (capacity_.elders(i) & open)) continue;
    if (!std::has_single_bit(open) && !atlas_.has(situation.started | VesselSet{1} << i)) continue;
    for (int w = capacity_.first_way(i); w < capacity_.first_way(i + 1); ++w)
      list_starts(situation, w, ceiling);
  }
  std::stable_sort(situation.starts.begin(), situation.starts.end(),
                   [](const auto& a, const auto& b) { return a.next->bound < b.next->bound; });
  return situation.starts;
}

bool Situations::has_hope(Situation& situation, Cost ceiling, Work most_work) {
  if (situation.bound > ceiling) return false;
  if (situation.started == capacity_.everyone()) situation.witness = situation.bound;
  if (situation.witness <= ceiling || work_ >= most_work) return true;
  for (const Situation::Start& start : starts_of(situation, ceiling)) {
    if (!has_hope(*start.next, ceiling, most_work)) continue;
    situation.witness = std::min(situation.witness, start.next->witness);
    return true;
  }
  situation.bound = std::nextafter(ceiling, kInfiniteCost);
  return false;
}

}  // namespace bap::proof
