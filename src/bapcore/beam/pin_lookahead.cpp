#include "beam/pin_lookahead.hpp"

#include "beam/level.hpp"
#include "beam/tuning.hpp"

namespace bap::beam {

PinLookahead::PinLookahead(const Setting& setting)
    : setting_(setting), frames_(kTuning.pins_foreseen) {
  for (const int i : order_by_release(setting.problem)) {
    if (setting.problem.vessels[i].is_pinned() && !setting.options.strict) pins_.push_back(i);
  }
}

bool PinLookahead::has_room(Lineup lineup, Time now, int base, std::uint64_t placed) {
  const std::vector<Vessel>& vessels = setting_.problem.vessels;
  Time end = now;
  for (const Moored& moored : lineup) end = std::max(end, moored.end);
  coming_.clear();
  auto pin = std::partition_point(pins_.begin(), pins_.end(),
                                  [&](int i) { return vessels[i].release < now; });
  for (; pin != pins_.end() && vessels[*pin].release < end && coming_.size() < frames_.size();
       ++pin) {
    const int bit = *pin - base;
    if (bit >= kChoices || (bit >= 0 && !(placed >> bit & 1))) coming_.push_back(*pin);
  }
  tries_left_ = kTuning.lookahead_tries;
  return fits_from(0, lineup);
}

bool PinLookahead::fits_from(std::size_t depth, Lineup lineup) {
  if (depth == coming_.size() || --tries_left_ < 0) return true;
  const int i = coming_[depth];
  const Time start = setting_.problem.vessels[i].release;
  const auto only_then = [&](Time time) { return time <= start ? start : kNever; };
  Frame& frame = frames_[depth];
  frame.lineup.resize(lineup.size() + 2);
  list_gaps_at(lineup, start, setting_.width, frame.gaps);
  frame.moorings.clear();
  for (int way = setting_.ways.first[i]; way < setting_.ways.first[i + 1]; ++way) {
    for (const Gap& gap : frame.gaps) {
      if (gap.ceiling - gap.floor < setting_.ways[way].length) continue;
      for_each_range(gap, setting_.ways[way], only_then, setting_.obstacles, boxes_,
                     [&](Time, Stretch range) {
                       frame.moorings.push_back({way, start, gap.below, gap.above, range, 0});
                     });
    }
  }
  for (Mooring mooring : frame.moorings) {
    const Mode& mode = setting_.ways[mooring.way];
    const auto leads_on = [&] {
      const int count = moor(lineup, mooring, mode, frame.lineup.data());
      return count > 0 && fits_from(depth + 1, Lineup(frame.lineup).first(count));
    };
    if (leads_on()) return true;
    mooring.spare_below = spare_length(lineup, mooring.below, mooring.above, mode.length);
    if (mooring.spare_below > 0 && leads_on()) return true;
  }
  return false;
}

}  // namespace bap::beam
