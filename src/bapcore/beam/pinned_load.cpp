#include "beam/pinned_load.hpp"

#include <map>

#include "beam/tuning.hpp"

namespace bap::beam {
namespace {

// The length that these boxes, in order of their low ends, cover at a time.
Position covered(std::span<const Box> boxes, Time time, Position width) {
  Position total = 0, reached = 0;
  for (const Box& box : boxes) {
    const Position high = std::min(box.high, width);
    if (time < box.begin || time >= box.end || high <= std::max(reached, box.low)) continue;
    total += high - std::max(reached, box.low);
    reached = high;
  }
  return total;
}

}  // namespace

PinnedLoad::PinnedLoad(const Setting& setting) : pinned_(setting.ways.size()) {
  std::map<Time, Position> changes;
  for (int i = 0; i < setting.problem.size() && !setting.options.strict; ++i) {
    const Vessel& vessel = setting.problem.vessels[i];
    if (!vessel.is_pinned()) continue;
    changes[vessel.release] -= vessel.length();
    changes[vessel.earliest_end()] += vessel.length();
    std::fill_n(pinned_.begin() + setting.ways.first[i], vessel.modes.size(), true);
  }
  if (changes.empty()) return;
  std::vector<Box> boxes;
  for (const Box& box : setting.obstacles.after(changes.begin()->first)) {
    if (box.begin >= changes.rbegin()->first || std::ssize(boxes) == kTuning.most_load_boxes) break;
    boxes.push_back(box);
  }
  for (const Box& box : boxes)
    changes.try_emplace(std::max(0, box.begin)), changes.try_emplace(box.end);
  std::sort(boxes.begin(), boxes.end(), [](Box a, Box b) { return a.low < b.low; });
  changes.try_emplace(0);
  Position room = setting.width;
  for (const auto& [time, change] : changes) {
    room += change;
    beside_pins_.push_back({time, room - covered(boxes, time, setting.width)});
  }
}

void PinnedLoad::look_from(Lineup lineup, Time now) {
  leaving_.clear();
  Position taken = 0;
  for (const Moored& moored : lineup) {
    if (pinned_[moored.way]) continue;
    leaving_.push_back({moored.end, moored.length});
    taken += moored.length;
  }
  std::sort(leaving_.begin(), leaving_.end(), [](Step a, Step b) { return a.from > b.from; });
  auto step = std::prev(std::upper_bound(beside_pins_.begin(), beside_pins_.end(), now,
                                         [](Time time, Step s) { return time < s.from; }));
  ahead_.clear();
  for (Time time = now; time < kNever;) {
    for (; !leaving_.empty() && leaving_.back().from <= time; leaving_.pop_back())
      taken -= leaving_.back().room;
    const bool last =
        std::next(step) == beside_pins_.end() || std::ssize(ahead_) == kTuning.load_steps;
    ahead_.push_back({time, last ? kNever : step->room - taken});
    if (last) return;
    time = std::min(std::next(step)->from, leaving_.empty() ? kNever : leaving_.back().from);
    if (time == std::next(step)->from) ++step;
  }
}

Time PinnedLoad::first_start(const Mode& mode, Time time) const {
  Time start = mode.first_start(time), end = mode.end(start);
  for (std::size_t k = 0; k + 1 < ahead_.size() && ahead_[k].from < end; ++k) {
    if (ahead_[k].room >= mode.length || ahead_[k + 1].from <= start) continue;
    start = mode.first_start(ahead_[k + 1].from);
    end = mode.end(start);
  }
  return start;
}

}  // namespace bap::beam
