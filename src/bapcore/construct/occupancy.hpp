#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

// Which cells of time and quay are taken. There is one row of bits for each span of time in which
// nothing moors or leaves, so the size follows the number of vessels and not the unit of time.
class Occupancy {
 public:
  // If stopped, it lacks some of the obstacles and must not be used.
  Occupancy(Position width, std::span<const Box> obstacles, Stop& stop);

  void take(const Box& box);

  // The first start from `from` on at which the vessel fits, and the lowest position then. None if
  // stopped.
  std::optional<Placement> first_fit(const Mode& mode, Time from, Pacer& pacer);

 private:
  using Word = std::uint64_t;
  struct Row {
    Time begin;
    Position free_cells;
    std::uint32_t first_word;
    bool has_departure;  // at its beginning
  };

  std::size_t row_at(Time time) const;
  std::size_t split_at(Time time);
  Position next_cell(Position from, Position limit, bool taken) const;
  std::optional<Position> lowest_gap(const Mode& mode, Time start);

  std::size_t words_per_row_;
  std::vector<Row> rows_;
  std::vector<Word> words_;
  std::vector<Word> window_;  // the union of the rows that one stay covers
  std::vector<Box> slivers_;  // obstacles too thin to have cells
  std::vector<Box> meeting_;  // those of them that one stay meets
};

}  // namespace bap
