#pragma once

#include <map>
#include <span>
#include <string>

#include "model/problem.hpp"

namespace bap {

// Problems and plans as they pass in and out of the core: tables of numbers, which it trusts.

// By names such as "modes.release"; see bap._reduce.problem. Doubles hold every time exactly.
using Columns = std::map<std::string, std::span<const double>>;

Problem make_problem(const Columns& columns);

// A plan crosses as an array of these, which is a table of five columns.
struct PlanRow {
  Time start;
  Position position;
  std::int32_t cranes, first_crane;
  Time hold;

  Placement without_mode() const { return {start, position, 0, first_crane, hold}; }
};

std::vector<PlanRow> to_rows(const Problem& problem, const Plan& plan);

}  // namespace bap
