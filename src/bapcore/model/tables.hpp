#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "model/problem.hpp"

namespace bap {

// Problems and plans as they pass in and out of the core: tables of numbers, which it trusts.

template <class T>
struct Table {
  std::span<const T> cells;
  int columns;

  int rows() const { return static_cast<int>(cells.size() / columns); }
  T operator()(int row, int column) const { return cells[std::size_t{1} * row * columns + column]; }
};
using IntTable = Table<std::int32_t>;

// See bap._reduce.problem for the columns.
struct ProblemTables {
  IntTable modes;
  Table<double> costs;
  IntTable stretches, periods, obstacles;
  Cost makespan_rate;
  Time makespan_floor;
  Cost cost_step;
  std::optional<IntTable> safe;
};

Problem make_problem(const ProblemTables& tables);

// A plan's row has the start, the position, the number of cranes and the first of them.
inline constexpr int kPlanColumns = 4;

struct PlanRow {
  Berth berth;  // without its mode
  int cranes;
};

std::vector<PlanRow> to_rows(IntTable plan);
std::vector<std::int32_t> to_cells(const Problem& problem, const Plan& plan);

}  // namespace bap
