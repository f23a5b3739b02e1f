#pragma once

#include <span>
#include <vector>

#include "model/problem.hpp"

namespace bap {

// Fixed boxes, indexed by time.
class Obstacles {
 public:
  explicit Obstacles(std::vector<Box> boxes) : boxes_(std::move(boxes)) {
    if (boxes_.size() > kFewBoxes) cut_long_boxes();
    std::stable_sort(boxes_.begin(), boxes_.end(),
                     [](const Box& a, const Box& b) { return a.begin < b.begin; });
    Time latest = -kNever;
    for (const Box& box : boxes_) latest_end_.push_back(latest = std::max(latest, box.end));
  }

  bool empty() const { return boxes_.empty(); }
  Time last_end() const { return empty() ? -kNever : latest_end_.back(); }

  // In order of begin: every box that ends after `time`, and perhaps some that do not.
  std::span<const Box> after(Time time) const {
    const auto first = std::upper_bound(latest_end_.begin(), latest_end_.end(), time);
    return std::span(boxes_).subspan(first - latest_end_.begin());
  }

  // The first start, from placement.start on, that the mode allows and that is clear at
  // placement.position.
  Time first_clear_start(const Mode& mode, Placement placement) const {
    if (mode.entries) placement.start = mode.first_start(placement.start);
    if (empty()) return placement.start;
    Box stay = mode.box(placement);
    for (const Box& box : after(stay.begin)) {
      if (box.begin >= stay.end) break;
      if (box.overlaps(stay)) stay = mode.box({mode.first_start(box.end), placement.position});
    }
    return stay.begin;
  }

  // Visits those that are there at some time of the stay. A long one may come in pieces.
  template <class Visit>
  void for_each_during(const Box& stay, Visit visit) const {
    for (const Box& box : after(stay.begin)) {
      if (box.begin >= stay.end) break;
      if (box.end > stay.begin) visit(box);
    }
  }

  bool clash_with(const Box& stay) const {
    bool found = false;
    for_each_during(stay, [&](const Box& box) { found |= box.clashes(stay); });
    return found;
  }

  // The first cranes that those beside it leave to a vessel at this placement.
  Stretch free_cranes(const Mode& mode, Placement placement) const {
    Stretch range = mode.first_cranes();
    if (mode.moored || mode.cranes == 0) return range;
    for_each_during(mode.box(placement),
                    [&](const Box& box) { mode.keep_clear_of(box, placement.position, range); });
    return range;
  }

 private:
  static constexpr std::size_t kFewBoxes = 64;       // so few are quick to look through uncut
  static constexpr std::size_t kBoxesPerPiece = 32;  // about so many begin during one piece

  // One box that lasts for the whole plan would otherwise make after() return them all.
  void cut_long_boxes() {
    Time first = kNever, last = 0;
    for (const Box& box : boxes_)
      first = std::min(first, box.begin), last = std::max(last, box.begin);
    const std::size_t count = boxes_.size();
    const Time piece = 1 + (last - first) / static_cast<Time>(count / kBoxesPerPiece);
    for (std::size_t k = 0; k < count && boxes_.size() < 2 * count; ++k) {
      while (boxes_[k].begin < last && boxes_[k].end - boxes_[k].begin > 2 * piece) {
        Box head = boxes_[k];
        head.end = head.begin + piece;
        boxes_[k].begin = head.end;
        boxes_.push_back(head);
      }
    }
  }

  std::vector<Box> boxes_;
  std::vector<Time> latest_end_;
};

}  // namespace bap
