#include "construct/occupancy.hpp"

#include <bit>

namespace bap {
namespace {

constexpr double kWordsPerEffort = 16;

}  // namespace

Occupancy::Occupancy(Position width, std::span<const Box> obstacles, Stop& stop)
    : words_per_row_(width / 64 + 1),
      rows_{{0, width, 0, true}},
      words_(words_per_row_),
      window_(words_per_row_) {
  Pacer pacer(stop);
  for (const Box& box : obstacles) {
    if (pacer.due(static_cast<double>(rows_.size()))) return;
    const Box inside{std::max(0, box.begin), box.end, std::max(0, box.low),
                     std::min(width, box.high)};
    if (inside.begin < inside.end && inside.low < inside.high) {
      take(inside);
    } else if (box.end > 0) {
      slivers_.push_back(box);
      rows_[split_at(box.end)].has_departure = true;
    }
  }
  std::sort(slivers_.begin(), slivers_.end(), [](Box a, Box b) { return a.low < b.low; });
}

std::size_t Occupancy::row_at(Time time) const {
  return count_while(rows_, [&](const Row& row) { return row.begin <= time; }) - 1;
}

std::size_t Occupancy::split_at(Time time) {
  const std::size_t index = row_at(time);
  const Row row = rows_[index];
  if (row.begin == time) return index;
  const auto copy = static_cast<std::uint32_t>(words_.size());
  words_.resize(copy + words_per_row_);
  std::copy_n(&words_[row.first_word], words_per_row_, &words_[copy]);
  rows_.insert(rows_.begin() + index + 1, {time, row.free_cells, copy, false});
  return index + 1;
}

void Occupancy::take(const Box& box) {
  const std::size_t first = split_at(box.begin), last = split_at(box.end);
  rows_[last].has_departure = true;
  const int low_word = box.low / 64, high_word = (box.high - 1) / 64;
  for (std::size_t index = first; index < last; ++index) {
    Word* const words = &words_[rows_[index].first_word];
    for (int w = low_word; w <= high_word; ++w) {
      Word mask = ~Word{0};
      if (w == low_word) mask &= ~Word{0} << (box.low % 64);
      if (w == high_word) mask &= ~Word{0} >> (63 - (box.high - 1) % 64);
      // Only obstacles overlap, and too high a count merely skips fewer rows.
      if (!(words[w] & mask)) {
        rows_[index].free_cells -= std::min(box.high, 64 * w + 64) - std::max(box.low, 64 * w);
      }
      words[w] |= mask;
    }
  }
}

// The first cell of the window from `from` on that is taken (or free); `limit` or more if none.
Position Occupancy::next_cell(Position from, Position limit, bool taken) const {
  const Word flip = taken ? 0 : ~Word{0};
  int w = from / 64;
  Word bits = (window_[w] ^ flip) & (~Word{0} << (from % 64));
  while (!bits) {
    if (64 * ++w >= limit) return limit;
    bits = window_[w] ^ flip;
  }
  return 64 * w + std::countr_zero(bits);
}

std::optional<Position> Occupancy::lowest_gap(const Mode& mode, Time start) {
  const Box stay = mode.box({start, 0});
  meeting_.clear();
  for (const Box& sliver : slivers_) {
    if (sliver.begin < stay.end && stay.begin < sliver.end) meeting_.push_back(sliver);
  }
  for (const auto [first, last] : mode.stretches) {
    for (Position position = first; position <= last;) {
      position = next_cell(position, last + 1, false);
      if (position > last) break;
      const Position tried = position;
      const Position taken = next_cell(position, position + mode.length, true);
      if (taken < position + mode.length) position = taken;
      for (const Box& sliver : meeting_) {
        if (sliver.low < position + mode.length && position < sliver.high) position = sliver.high;
      }
      if (position == tried) return position;
    }
  }
  return std::nullopt;
}

std::optional<Placement> Occupancy::first_fit(const Mode& mode, Time from, Pacer& pacer) {
  const int low_word = mode.lowest() / 64, high_word = (mode.highest() - 1) / 64;
  // With one position, as at a named berth, any taken cell of it rules a row out.
  const Position cell = mode.lowest();
  const Word own_cell = cell + mode.length == mode.highest() ? Word{1} << (cell % 64) : 0;
  const auto may_fit = [&](const Row& row) {
    return row.free_cells >= mode.length &&
           !(own_cell && words_[row.first_word + low_word] & own_cell);
  };
  // Room only appears at a departure, and the last row is empty.
  const auto next_chance = [&](std::size_t index) {
    while (!rows_[++index].has_departure) {
    }
    return index;
  };
  for (std::size_t first = row_at(from);; first = next_chance(first)) {
    const Time start = mode.first_start(std::max(from, rows_[first].begin));
    while (first + 1 < rows_.size() && rows_[first + 1].begin <= start) ++first;
    const Time end = mode.end(start);
    const auto covered = [&](std::size_t index) {
      return index < rows_.size() && rows_[index].begin < end;
    };
    std::size_t last = first;
    while (covered(last) && may_fit(rows_[last])) ++last;
    if (covered(last)) {
      if (pacer.due(1)) return std::nullopt;
      first = last;  // every start up to that row's end would cover it too
      continue;
    }
    const std::size_t effort = (last - first) * (high_word - low_word + 1) + slivers_.size();
    if (pacer.due(static_cast<double>(effort + mode.stretches.size()) / kWordsPerEffort))
      return std::nullopt;
    std::fill(&window_[low_word], &window_[high_word] + 1, 0);
    for (std::size_t index = first; index < last; ++index) {
      const Word* const words = &words_[rows_[index].first_word];
      for (int w = low_word; w <= high_word; ++w) window_[w] |= words[w];
    }
    if (const auto position = lowest_gap(mode, start)) return Placement{start, *position};
  }
}

}  // namespace bap
