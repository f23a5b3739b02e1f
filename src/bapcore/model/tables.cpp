#include "model/tables.hpp"

namespace bap {
namespace {

// One column, whose cells are read as T.
template <class T>
class Column {
 public:
  Column(const Columns& columns, const std::string& name) : cells_(columns.at(name)) {}

  int size() const { return static_cast<int>(cells_.size()); }
  T operator[](int row) const { return static_cast<T>(cells_[row]); }

 private:
  std::span<const double> cells_;
};

using Ints = Column<std::int32_t>;

// Rows of a table, by the number in their first column.
template <class Group, class Add>
void group(std::vector<Group>& groups, const Ints& owner, Add add) {
  for (int k = 0; k < owner.size(); ++k) {
    if (owner[k] >= std::ssize(groups)) groups.resize(owner[k] + 1);
    add(groups[owner[k]], k);
  }
}

std::vector<Calendar> calendars_of(const Columns& columns) {
  std::vector<Calendar> calendars;
  for (const std::string table : {"periods", "pauses"}) {
    const Ints first(columns, table + ".first"), last(columns, table + ".last");
    const auto rows = table == "pauses" ? &Calendar::pauses : &Calendar::periods;
    group(calendars, Ints(columns, table + ".calendar"),
          [&](Calendar& calendar, int k) { (calendar.*rows).push_back({first[k], last[k]}); });
  }
  for (Calendar& calendar : calendars) calendar.buffer = Ints(columns, "buffer")[0];
  return calendars;
}

// Sets one member of every row.
template <class Row, class T>
void fill(std::vector<Row>& rows, T Row::* member, const Columns& columns,
          const std::string& name) {
  const Column<T> column(columns, name);
  rows.resize(column.size());
  for (int k = 0; k < column.size(); ++k) rows[k].*member = column[k];
}

std::vector<Mode> modes_of(const Columns& columns, const std::vector<Calendar>& calendars) {
  std::vector<Mode> modes;
  const auto read = [&](auto member, const std::string& name) {
    fill(modes, member, columns, "modes." + name);
  };
  read(&Mode::release, "release");
  read(&Mode::duration, "duration");
  read(&Mode::length, "length");
  read(&Mode::late_after, "late_after");
  read(&Mode::latest, "latest");
  read(&Mode::fee, "fee");
  read(&Mode::waiting_rate, "waiting_rate");
  read(&Mode::tardiness_rate, "tardiness_rate");
  read(&Mode::hold_rate, "hold_rate");
  read(&Mode::cranes, "cranes");
  read(&Mode::lowest_crane, "lowest_crane");
  read(&Mode::highest_crane, "highest_crane");
  read(&Mode::rail_first, "rail_first");
  read(&Mode::rail_beyond, "rail_beyond");
  read(&Mode::preferred, "preferred");
  read(&Mode::distance_rate, "distance_rate");

  const Ints entries(columns, "modes.entries"), exits(columns, "modes.exits");
  for (int m = 0; m < std::ssize(modes); ++m) {
    modes[m].latest = std::min(modes[m].latest, kNever);
    if (entries[m] >= 0) modes[m].entries = &calendars.at(entries[m]);
    if (exits[m] >= 0) modes[m].exits = &calendars.at(exits[m]);
  }
  const Ints mode(columns, "stretches.mode"), first(columns, "stretches.first"),
      last(columns, "stretches.last");
  for (int k = 0; k < mode.size(); ++k) modes[mode[k]].stretches.push_back({first[k], last[k]});
  return modes;
}

void add_reaches(const Columns& columns, Problem& problem, std::vector<Mode>& modes) {
  const auto rows = std::make_shared<std::vector<Stretch>>();
  fill(*rows, &Stretch::first, columns, "reaches.first");
  fill(*rows, &Stretch::last, columns, "reaches.last");
  problem.reaches = rows;
  const Ints first_row(columns, "modes.reach");
  for (int m = 0; m < std::ssize(modes); ++m) {
    if (first_row[m] >= 0) modes[m].reach = &rows->at(first_row[m]);
  }
}

std::vector<Box> obstacles_of(const Columns& columns) {
  std::vector<Box> boxes;
  fill(boxes, &Box::begin, columns, "obstacles.begin");
  fill(boxes, &Box::end, columns, "obstacles.end");
  fill(boxes, &Box::low, columns, "obstacles.low");
  fill(boxes, &Box::high, columns, "obstacles.high");
  fill(boxes, &Box::first_crane, columns, "obstacles.first_crane");
  fill(boxes, &Box::beyond_crane, columns, "obstacles.beyond_crane");
  return boxes;
}

std::shared_ptr<const Coupling> coupling_of(const Columns& columns) {
  const auto coupling = std::make_shared<Coupling>();
  const Ints from(columns, "levels.from"), capacity(columns, "levels.capacity"),
      one_way(columns, "levels.one_way");
  group(coupling->resources, Ints(columns, "levels.resource"), [&](Resource& resource, int k) {
    resource.levels.push_back({from[k], capacity[k]});
    resource.one_way = one_way[k];
  });
  const Ints resource(columns, "uses.resource"), anchor(columns, "uses.anchor"),
      begin(columns, "uses.from"), end(columns, "uses.to"), amount(columns, "uses.amount");
  group(coupling->uses, Ints(columns, "uses.group"), [&](std::vector<Use>& uses, int k) {
    uses.push_back({resource[k], static_cast<Anchor>(anchor[k]), begin[k], end[k], amount[k]});
  });
  coupling->reach = Ints(columns, "reach")[0];
  return coupling;
}

void couple(const Columns& columns, Problem& problem, std::vector<Mode>& modes) {
  problem.coupling = coupling_of(columns);
  fill(problem.bookings, &Booking::resource, columns, "bookings.resource");
  fill(problem.bookings, &Booking::begin, columns, "bookings.begin");
  fill(problem.bookings, &Booking::end, columns, "bookings.end");
  fill(problem.bookings, &Booking::amount, columns, "bookings.amount");
  fill(problem.links, &Link::from, columns, "links.from");
  fill(problem.links, &Link::to, columns, "links.to");
  fill(problem.links, &Link::lag, columns, "links.lag");
  fill(modes, &Mode::moored, columns, "modes.moored");
  fill(modes, &Mode::latest_end, columns, "modes.latest_end");
  fill(modes, &Mode::second_due, columns, "modes.second_due");
  fill(modes, &Mode::second_rate, columns, "modes.second_rate");
  fill(modes, &Mode::hold_surcharge, columns, "modes.hold_surcharge");
  const Ints uses(columns, "modes.uses");
  for (int m = 0; m < std::ssize(modes); ++m) {
    modes[m].coupled = true;
    if (uses[m] >= 0) modes[m].uses = problem.coupling->uses.at(uses[m]);
  }
}

// Each mode has the work of its own number.
std::shared_ptr<const MovingCranes> moving_cranes_of(const Columns& columns) {
  const auto cranes = std::make_shared<MovingCranes>();
  cranes->interval = Ints(columns, "crane_interval")[0];
  cranes->phase = Ints(columns, "crane_phase")[0];
  cranes->buffer = Ints(columns, "buffer")[0];
  std::vector<CraneWork>& works = cranes->works;
  fill(works, &CraneWork::length, columns, "works.length");
  fill(works, &CraneWork::is_pinned, columns, "works.is_pinned");
  fill(works, &CraneWork::since, columns, "works.since");
  fill(works, &CraneWork::left, columns, "works.left");
  const Ints low(columns, "works.quay_low"), high(columns, "works.quay_high"),
      rail_first(columns, "works.rail_first"), rail_last(columns, "works.rail_last");
  for (int k = 0; k < low.size(); ++k)
    works[k].quay = {low[k], high[k]}, works[k].rail = {rail_first[k], rail_last[k]};

  const Ints count(columns, "paces.cranes"), pool(columns, "staffing.pool");
  const Column<double> pace(columns, "paces.pace");
  group(works, Ints(columns, "paces.mode"), [&](CraneWork& work, int k) {
    work.pace.resize(count[k] + 1);
    work.pace.back() = pace[k];
  });
  group(works, Ints(columns, "staffing.mode"),
        [&](CraneWork& work, int k) { work.gangs.push_back(pool[k]); });
  const Ints first(columns, "spots.first"), last(columns, "spots.last"),
      first_crane(columns, "spots.first_crane"), beyond_crane(columns, "spots.beyond_crane");
  group(works, Ints(columns, "spots.mode"), [&](CraneWork& work, int k) {
    work.spots.push_back({first[k], last[k], first_crane[k], beyond_crane[k]});
  });
  const Ints from(columns, "gangs.from"), capacity(columns, "gangs.capacity");
  group(cranes->gangs, Ints(columns, "gangs.pool"),
        [&](Resource& gangs, int k) { gangs.levels.push_back({from[k], capacity[k]}); });
  fill(cranes->idle, &IdleCranes::begin, columns, "idle.begin");
  fill(cranes->idle, &IdleCranes::end, columns, "idle.end");
  fill(cranes->idle, &IdleCranes::twice_middle, columns, "idle.twice_middle");
  fill(cranes->idle, &IdleCranes::first, columns, "idle.first_crane");
  fill(cranes->idle, &IdleCranes::count, columns, "idle.cranes");
  return cranes;
}

void add_safe_placements(const Columns& columns, std::vector<Vessel>& vessels) {
  std::vector<PlanRow> rows;
  fill(rows, &PlanRow::start, columns, "safe.start");
  fill(rows, &PlanRow::position, columns, "safe.position");
  fill(rows, &PlanRow::cranes, columns, "safe.cranes");
  fill(rows, &PlanRow::first_crane, columns, "safe.first_crane");
  fill(rows, &PlanRow::hold, columns, "safe.hold");
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (vessels[i].is_limited())
      vessels[i].safe = vessels[i].placement_like(rows[i].without_mode(), rows[i].cranes);
  }
}

}  // namespace

Problem make_problem(const Columns& columns) {
  Problem problem{.obstacles = obstacles_of(columns),
                  .makespan_rate = Column<Cost>(columns, "makespan_rate")[0],
                  .makespan_floor = Ints(columns, "makespan_floor")[0],
                  .scale = {Column<Cost>(columns, "cost_step")[0]},
                  .calendars = std::make_shared<std::vector<Calendar>>(calendars_of(columns))};
  const Ints owner(columns, "modes.vessel"), turn(columns, "modes.turn");
  std::vector<Mode> modes = modes_of(columns, *problem.calendars);
  add_reaches(columns, problem, modes);
  if (columns.contains("reach")) couple(columns, problem, modes);
  if (columns.contains("crane_interval")) problem.moving_cranes = moving_cranes_of(columns);
  for (int m = 0; Mode& mode : modes) {
    mode.work = m;
    if (owner[m] == problem.size()) problem.vessels.push_back({.release = kNever, .turn = turn[m]});
    Vessel& vessel = problem.vessels[owner[m++]];
    vessel.release = std::min(vessel.release, mode.release);
    vessel.modes.push_back(std::move(mode));
  }
  problem.settle_costs();
  add_safe_placements(columns, problem.vessels);
  return problem;
}

std::vector<PlanRow> to_rows(const Problem& problem, const Plan& plan) {
  std::vector<PlanRow> rows;
  for (int i = 0; i < problem.size(); ++i) {
    const auto [start, position, mode, crane, hold, profile] = plan[i];
    rows.push_back({start, position, problem.vessels[i].modes[mode].cranes, crane, hold});
  }
  return rows;
}

}  // namespace bap
