// The module, with the solvers.

#include "bindings/conversions.hpp"
#include "construct/decoder.hpp"
#include "genetic/evaluation.hpp"
#include "genetic/ga.hpp"
#include "improve/pins.hpp"
#include "methods/alone.hpp"
#include "methods/methods.hpp"
#include "model/parts.hpp"
#include "model/tables.hpp"
#include "model/validity.hpp"
#include "moving/search.hpp"
#include "replan/keep_berths.hpp"
#include "replan/promises.hpp"
#include "replan/repair.hpp"
#include "search/search.hpp"

namespace bap {
namespace {

Ints to_array(const Problem& problem, const Plan& plan) {
  Ints array({problem.size(), kPlanColumns});
  std::ranges::copy(to_rows(problem, plan), reinterpret_cast<PlanRow*>(array.mutable_data()));
  return array;
}

// For every whole plan that leaves the core. Only callers that deal with misses allow them.
Ints checked_array(const Problem& problem, const Plan& plan, bool may_miss = false) {
  if (!(may_miss ? fits : is_valid)(problem, plan))
    throw std::logic_error("the plan that was found is not valid; this is a fault in bap");
  return to_array(problem, plan);
}

std::span<const PlanRow> to_rows(const Problem& problem, const Ints& array) {
  if (array.size() != kPlanColumns * problem.size())
    throw py::value_error("a plan needs a row a vessel");
  return {reinterpret_cast<const PlanRow*>(array.data()), problem.vessels.size()};
}

// The modes follow from the rows. None if a vessel has no such mode.
std::optional<Plan> to_plan(const Problem& problem, const Ints& array) {
  Plan plan;
  for (const PlanRow row : to_rows(problem, array)) {
    const std::optional<Placement> placement =
        problem.vessels[plan.size()].placement_like(row.without_mode(), row.cranes);
    if (!placement) return std::nullopt;
    plan.push_back(*placement);
  }
  return plan;
}

Problem to_problem(const Arrays& arrays) { return make_problem(to_columns(arrays)); }

std::optional<LaneKernel> kernel_called(const std::string& name) {
  for (const LaneKernel& known : lane_kernels()) {
    if (known.name == name) return known;
  }
  return std::nullopt;
}

Array<double> run_evaluate(const Problem& problem, const Array<std::int64_t>& orders,
                           const Ints& members, int threads, const std::string& kernel) {
  if (orders.ndim() != 2 || orders.shape(1) != members.size())
    throw py::value_error("an order needs an index a vessel");
  const Orders given{{orders.data(), static_cast<std::size_t>(orders.size())},
                     {members.data(), static_cast<std::size_t>(members.size())}};
  std::vector<Cost> costs(orders.shape(0), kInfiniteCost);
  Run run(Stop::kNoLimit);
  run([&] {
    evaluate_orders(problem, given, costs, kernel_called(kernel), threads, run.stop);
    return true;
  });
  return bap::to_array(costs);
}

py::dict run_ga(const Problem& problem, int generations, int population, int elites, int offspring,
                int kept_genes, std::uint64_t seed, int threads, const std::string& kernel,
                double seconds, py::object report) {
  const GaOptions options{generations, population, elites,  offspring,
                          kept_genes,  seed,       threads, kernel_called(kernel)};
  Run run(seconds, std::move(report));
  const GaOutcome best =
      run([&] { return genetic_algorithm(problem, options, run.progress, run.stop); });
  py::dict outcome = run.outcome(checked_array(problem, best.plan));
  outcome["sequences"] = best.sequences;
  return outcome;
}

py::dict to_outcome(const Problem& problem, const Run& run, const SearchOutcome& found) {
  py::dict outcome = run.outcome(checked_array(problem, found.plan, true));
  outcome["contradicted"] = found.contradicted;
  if (const std::vector<int> misses = problem.misses(found.plan); !misses.empty()) {
    py::dict lateness;
    for (const int i : misses)
      lateness[py::int_(i)] =
          py::make_tuple(found.plan[i].mode, found.plan[i].start, found.plan[i].hold);
    outcome["failure"] = py::make_tuple(lateness, found.impossible, found.culprits);
  }
  return outcome;
}

std::vector<MethodKind> methods_but(const std::vector<std::string>& disabled) {
  std::vector<MethodKind> methods;
  for (const MethodKind& method : all_methods()) {
    if (std::ranges::count(disabled, method.name) == 0) methods.push_back(method);
  }
  return methods;
}

py::dict to_dict(std::string_view name, const MethodStatistics& own) {
  return py::dict("name"_a = name, "tasks"_a = own.tasks,
                  "iterations"_a = own.work / kWorkPerIteration, "seconds"_a = own.seconds,
                  "improvements"_a = own.improvements, "gain"_a = own.gain, "bound"_a = own.bound);
}

py::dict run_search(const Problem& problem, std::uint64_t seed, int threads,
                    std::optional<std::int64_t> iterations, const std::optional<Ints>& start,
                    bool until_valid, double seconds, py::object report,
                    const std::vector<std::string>& disabled, double seconds_to_finish) {
  SearchOptions options{.methods = methods_but(disabled),
                        .seed = seed,
                        .threads = threads,
                        .work = work_of(iterations),
                        .seconds_to_finish = seconds_to_finish,
                        .until_valid = until_valid};
  if (start) options.start = to_plan(problem, *start).value();
  Run run(seconds, std::move(report));
  const SearchOutcome found = run([&] { return search(problem, options, run.progress, run.stop); });
  py::list statistics;
  for (std::size_t k = 0; const MethodStatistics& own : found.statistics)
    statistics.append(to_dict(options.methods[k++].name, own));
  py::dict outcome = to_outcome(problem, run, found);
  outcome["statistics"] = statistics;
  return outcome;
}

std::vector<std::string_view> method_names() {
  std::vector<std::string_view> names;
  for (const MethodKind& method : all_methods()) names.push_back(method.name);
  names.insert(names.end(), {moving::kPlanMethod, moving::kBoundMethod});
  return names;
}

std::optional<Ints> run_decode(const Problem& problem, const Ints& order, double seconds) {
  const std::vector<int> turns(order.data(), order.data() + order.size());
  Run run(seconds);
  const std::optional<Plan> plan = run([&] { return decode(problem, turns, run.stop); });
  return plan && problem.misses(*plan).empty() ? std::optional(checked_array(problem, *plan))
                                               : std::nullopt;
}

py::tuple run_place_pins(const Problem& problem, bool thorough, double seconds, py::object report) {
  Run run(seconds, std::move(report));
  const PinOutcome outcome = run([&] {
    return place_pins(problem, thorough ? PinEffort::kThorough : PinEffort::kGlance, run.stop);
  });
  return py::make_tuple(
      outcome.plan ? std::optional(to_array(problem, *outcome.plan)) : std::nullopt,
      outcome.culprits);
}

std::optional<std::tuple<Cost, Cost, Cost>> run_alone(const Problem& problem, const Ints& plan,
                                                      std::uint32_t rules, Work work, int rounds,
                                                      const std::string& method, Cost incumbent,
                                                      bool in_steps) {
  const auto outcome = bound_alone(problem, to_plan(problem, plan).value(),
                                   {method, work, incumbent, in_steps, rules, rounds});
  if (!outcome) return std::nullopt;
  return {{outcome->relaxed, outcome->bound, outcome->best}};
}

// A negative position marks a vessel that had no placement. A wish's mode tells only its number of
// cranes.
std::vector<std::optional<Placement>> to_wishes(const Problem& problem, const Ints& previous) {
  std::vector<std::optional<Placement>> wishes;
  for (const PlanRow row : to_rows(problem, previous)) {
    Placement placement = row.without_mode();
    const std::vector<Mode>& modes = problem.vessels[wishes.size()].modes;
    while (placement.mode + 1 < std::ssize(modes) && modes[placement.mode].cranes != row.cranes)
      ++placement.mode;
    wishes.push_back(placement.position < 0 ? std::nullopt : std::optional(placement));
  }
  return wishes;
}

py::dict run_moving_search(const Problem& problem, const Ints& start, std::uint64_t seed,
                           int threads, std::optional<std::int64_t> iterations, bool until_valid,
                           bool bounds, double seconds, py::object report,
                           const std::vector<std::string>& disabled) {
  const moving::Options options{
      .search = {.methods = methods_but(disabled),
                 .seed = seed,
                 .threads = threads,
                 .work = work_of(iterations),
                 .until_valid = until_valid},
      .anneals = std::ranges::count(disabled, moving::kPlanMethod) == 0,
      .bounds = bounds,
      .prices_cranes = std::ranges::count(disabled, moving::kBoundMethod) == 0};
  const moving::Draft draft = to_draft(problem, start);
  Run run(seconds, std::move(report));
  const moving::Outcome found =
      run([&] { return moving::search(problem, draft, options, run.progress, run.stop); });
  if (std::ssize(found.plan) < problem.size()) {
    py::dict outcome = run.outcome(start);
    outcome["failure"] = py::make_tuple(py::dict(), false, found.culprits);
    return outcome;
  }
  py::dict outcome =
      to_outcome(problem, run, {found.plan, found.impossible, found.culprits, found.contradicted});
  if (!found.short_of_cranes.empty() && !outcome.contains("failure"))
    outcome["failure"] = py::make_tuple(py::dict(), found.impossible, found.culprits);
  outcome["short_of_cranes"] = found.short_of_cranes;
  Ints rows({problem.size() + static_cast<int>(found.spells.size()), kPlanColumns});
  std::ranges::copy(to_rows(problem, found.plan), reinterpret_cast<PlanRow*>(rows.mutable_data()));
  std::ranges::copy(found.spells, reinterpret_cast<Spell*>(rows.mutable_data()) + problem.size());
  outcome["plan"] = rows;
  py::list statistics;
  statistics.append(to_dict(moving::kPlanMethod, found.annealing));
  statistics.append(to_dict("relaxation", found.relaxation));
  statistics.append(to_dict(moving::kBoundMethod, found.pricing));
  outcome["statistics"] = statistics;
  return outcome;
}

std::optional<Ints> run_repair(const Problem& problem, const Ints& previous, double seconds) {
  const auto wishes = to_wishes(problem, previous);
  Run run(seconds);
  const Plan plan = run([&] { return repair(problem, wishes, run.stop); });
  return problem.misses(plan).empty() ? std::optional(checked_array(problem, plan)) : std::nullopt;
}

Ints run_keep_berths(const Problem& problem, const Ints& plan, const Ints& previous, double seconds,
                     py::object report) {
  const auto wishes = to_wishes(problem, previous);
  const Plan current = to_plan(problem, plan).value();
  Run run(seconds, std::move(report));
  return checked_array(problem,
                       run([&] { return keep_berths(problem, current, wishes, run.stop); }));
}

Problem make_promises(const Problem& problem, const Ints& previous, const std::vector<Time>& ends,
                      Cost price, Cost cost_step) {
  if (std::ssize(ends) != problem.size()) throw std::invalid_argument("one end for each vessel");
  return with_promises(problem, to_wishes(problem, previous), ends, price, cost_step);
}

// Infinite if the plan is not valid.
Cost cost_of(Problem problem, const Ints& placements) {
  const Cost unit = problem.count_in_steps();
  const std::optional<Plan> plan = to_plan(problem, placements);
  return plan && is_valid(problem, *plan) ? problem.cost(*plan) * unit : kInfiniteCost;
}

// -1 if the bound leaves a gap, 0 if it proves the cost, and 1 if it contradicts it.
int compare_bound(Cost bound, Cost cost, Cost step, Cost rebates) {
  const Cost unit = step > 0 ? step : 1;
  const CostScale scale{step / unit, rebates / unit, step > 0};
  if (!scale.proves(bound / unit, cost / unit)) return -1;
  return scale.contradicts(bound / unit, cost / unit);
}

std::vector<std::vector<int>> quay_members(const Problem& problem) {
  std::vector<std::vector<int>> members;
  for (Part& part : independent_quays(problem)) members.push_back(std::move(part.members));
  return members;
}

std::vector<std::string> kernel_names() {
  std::vector<std::string> names;
  for (const LaneKernel& kernel : lane_kernels()) names.emplace_back(kernel.name);
  names.emplace_back("bitset");
  return names;
}

}  // namespace
}  // namespace bap

PYBIND11_MODULE(_core, module) {
  using namespace bap;
  py::class_<Problem>(module, "Problem")
      .def(py::init(&to_problem), "columns"_a)
      .def("cost", &cost_of, "plan"_a)
      .def("decoder_memory", &decoder_memory)
      .def("independent_quays", &quay_members)
      .def("decode", &run_decode, "order"_a, "seconds"_a)
      .def("place_pins", &run_place_pins, "thorough"_a, "seconds"_a, "report"_a)
      .def("prove", &run_alone, "plan"_a, "rules"_a, "work"_a, "rounds"_a, "method"_a = "capacity",
           "incumbent"_a = kInfiniteCost, "in_steps"_a = true)
      .def("repair", &run_repair, "previous"_a, "seconds"_a)
      .def("with_promises", &make_promises, "previous"_a, "ends"_a, "price"_a, "cost_step"_a)
      .def("keep_berths", &run_keep_berths, "plan"_a, "previous"_a, "seconds"_a, "report"_a)
      .def("ga", &run_ga, "generations"_a, "population"_a, "elites"_a, "offspring"_a,
           "kept_genes"_a, "seed"_a, "threads"_a, "kernel"_a, "seconds"_a, "report"_a)
      .def("evaluate", &run_evaluate, "orders"_a, "members"_a, "threads"_a, "kernel"_a)
      .def("search", &run_search, "seed"_a, "threads"_a, "iterations"_a, "start"_a, "until_valid"_a,
           "seconds"_a, "report"_a, "disabled"_a = std::vector<std::string>(),
           "seconds_to_finish"_a = 0)
      .def("move_cranes", &run_moving_search, "start"_a, "seed"_a, "threads"_a, "iterations"_a,
           "until_valid"_a, "bounds"_a, "seconds"_a, "report"_a, "disabled"_a);
  bind_simulation(module);
  module.def("methods", &method_names);
  module.def("kernels", &kernel_names);
  module.def("compare_bound", &compare_bound, "bound"_a, "cost"_a, "step"_a, "rebates"_a);
  module.def("set_assertions", [](bool on) { assertions_on = on; }, "on"_a);
}
