#include "model/tables.hpp"

namespace bap {

Problem make_problem(const ProblemTables& tables) {
  const IntTable modes = tables.modes, stretches = tables.stretches, periods = tables.periods,
                 obstacles = tables.obstacles;
  const Table<double> costs = tables.costs;
  auto calendars = std::make_shared<std::vector<Calendar>>();
  for (int k = 0; k < periods.rows();) {
    std::vector<Period> own;
    for (; k < periods.rows() && periods(k, 0) == std::ssize(*calendars); ++k)
      own.push_back({periods(k, 1), periods(k, 2)});
    calendars->emplace_back(std::move(own));
  }
  const auto calendar = [&](int index) { return index < 0 ? nullptr : &calendars->at(index); };

  Problem problem{{}, {},       tables.makespan_rate, tables.makespan_floor, {tables.cost_step},
                  0,  calendars};
  for (int m = 0, k = 0; m < modes.rows(); ++m) {
    Mode mode{modes(m, 1),
              modes(m, 2),
              modes(m, 3),
              modes(m, 4),
              std::min(modes(m, 5), kNever),
              costs(m, 0),
              costs(m, 1),
              costs(m, 2),
              costs(m, 3),
              0,
              calendar(modes(m, 6)),
              calendar(modes(m, 7)),
              {},
              modes(m, 8),
              modes(m, 9),
              modes(m, 10),
              modes(m, 11),
              modes(m, 12),
              modes(m, 13),
              costs(m, 4)};
    for (; k < stretches.rows() && stretches(k, 0) == m; ++k)
      mode.stretches.push_back({stretches(k, 1), stretches(k, 2)});
    if (modes(m, 0) == problem.size()) problem.vessels.push_back({{}, kNever, {}});
    Vessel& vessel = problem.vessels.back();
    vessel.release = std::min(vessel.release, mode.release);
    vessel.modes.push_back(std::move(mode));
  }
  for (int k = 0; k < obstacles.rows(); ++k) {
    problem.obstacles.push_back({obstacles(k, 0), obstacles(k, 1), obstacles(k, 2), obstacles(k, 3),
                                 obstacles(k, 4), obstacles(k, 5)});
  }
  problem.settle_costs();
  const std::vector<PlanRow> berths = tables.safe ? to_rows(*tables.safe) : std::vector<PlanRow>();
  for (int i = 0; i < std::ssize(berths); ++i) {
    Vessel& vessel = problem.vessels[i];
    if (vessel.is_limited()) vessel.safe = vessel.berth_like(berths[i].berth, berths[i].cranes);
  }
  return problem;
}

std::vector<PlanRow> to_rows(IntTable plan) {
  std::vector<PlanRow> rows;
  for (int i = 0; i < plan.rows(); ++i)
    rows.push_back({{plan(i, 0), plan(i, 1), 0, plan(i, 3)}, plan(i, 2)});
  return rows;
}

std::vector<std::int32_t> to_cells(const Problem& problem, const Plan& plan) {
  std::vector<std::int32_t> cells;
  cells.reserve(kPlanColumns * plan.size());
  for (int i = 0; i < problem.size(); ++i) {
    const auto [start, position, mode, crane] = plan[i];
    for (const int value : {start, position, problem.vessels[i].modes[mode].cranes, crane})
      cells.push_back(value);
  }
  return cells;
}

}  // namespace bap
