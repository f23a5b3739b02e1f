// The module, with the solvers.

#include "bindings/conversions.hpp"
#include "construct/decoder.hpp"
#include "genetic/ga.hpp"
#include "improve/pins.hpp"
#include "methods/alone.hpp"
#include "methods/methods.hpp"
#include "model/parts.hpp"
#include "model/tables.hpp"
#include "model/validity.hpp"
#include "replan/keep_berths.hpp"
#include "replan/promises.hpp"
#include "replan/repair.hpp"
#include "search/search.hpp"

namespace bap {
namespace {

constexpr double kSecondsToSettleSpells = 0.05;  // beyond the time limit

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

py::dict to_outcome(const Problem& problem, const Run& run, const SearchOutcome& found,
                    std::span<const Spell> spells) {
  py::dict outcome = run.outcome(checked_array(problem, found.plan, true, spells));
  outcome["contradicted"] = found.contradicted;
  if (const std::vector<int> misses = problem.misses(found.plan); !misses.empty()) {
    py::dict lateness;
    py::list short_of_cranes;
    for (const int i : misses) {
      const Placement own = found.plan[i];
      if (own.is_short()) short_of_cranes.append(i);
      if (problem.vessels[i].misses({own.start, own.position, own.mode, own.crane, own.hold}))
        lateness[py::int_(i)] = py::make_tuple(own.mode, own.start, own.hold);
    }
    outcome["failure"] =
        py::make_tuple(lateness, found.impossible, found.culprits, short_of_cranes);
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
                    std::optional<std::int64_t> iterations, const std::vector<Ints>& starts,
                    bool until_valid, double seconds, py::object report,
                    const std::vector<std::string>& disabled, double seconds_to_finish) {
  SearchOptions options{.methods = methods_but(disabled),
                        .seed = seed,
                        .threads = threads,
                        .work = work_of(iterations),
                        .seconds_to_finish = seconds_to_finish,
                        .until_valid = until_valid};
  const auto offer = [&](const Plan& plan) {
    if (!options.start || problem.cost(plan) < problem.cost(*options.start)) options.start = plan;
  };
  std::vector<Draft> drafts;
  for (const Ints& start : starts) {
    const std::optional<Plan> plan = problem.moving_cranes ? std::nullopt : to_plan(problem, start);
    plan&& fits(problem, *plan) ? offer(*plan) : drafts.push_back(to_draft(problem, start));
  }
  Run run(seconds, std::move(report));
  std::vector<Spell> spells;
  const SearchOutcome found = run([&] {
    for (const Draft& draft : drafts) offer(plan_like(problem, draft, run.stop));
    SearchOutcome own = search(problem, options, run.progress, run.stop);
    if (!problem.moving_cranes) return own;
    Stop finishing(std::max(0.0, seconds - run.stop.elapsed()) + kSecondsToSettleSpells);
    spells = settle_spells(problem, own.plan, finishing);
    if (const Cost cost = problem.cost(own.plan);
        problem.misses(own.plan).empty() &&
        cost < problem.scale.improvement_limit(run.progress.cost))
      run.progress.record(cost, run.stop.elapsed());
    return own;
  });
  py::list statistics;
  for (std::size_t k = 0; const MethodStatistics& own : found.statistics)
    statistics.append(to_dict(options.methods[k++].name, own));
  py::dict outcome = to_outcome(problem, run, found, spells);
  outcome["statistics"] = statistics;
  return outcome;
}

std::vector<std::string_view> method_names() {
  std::vector<std::string_view> names;
  for (const MethodKind& method : all_methods()) names.push_back(method.name);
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

std::optional<Ints> run_repair(const Problem& problem, const Ints& previous, double seconds) {
  const auto wishes = to_draft(problem, previous).placements;
  Run run(seconds);
  std::vector<Spell> spells;
  const Plan plan = run([&] {
    Plan own = repair(problem, wishes, run.stop);
    if (problem.moving_cranes) spells = settle_spells(problem, own, run.stop);
    return own;
  });
  if (!problem.misses(plan).empty()) return std::nullopt;
  return checked_array(problem, plan, false, spells);
}

Ints run_keep_berths(const Problem& problem, const Ints& plan, const Ints& previous, double seconds,
                     py::object report) {
  const auto wishes = to_draft(problem, previous).placements;
  const Plan current = to_plan(problem, plan).value();
  Run run(seconds, std::move(report));
  return checked_array(problem,
                       run([&] { return keep_berths(problem, current, wishes, run.stop); }));
}

Problem make_promises(const Problem& problem, const Ints& previous, const std::vector<Time>& ends,
                      Cost price, std::optional<Time> patience, Cost cost_step) {
  if (std::ssize(ends) != problem.size()) throw std::invalid_argument("one end for each vessel");
  return with_promises(problem, to_draft(problem, previous).placements, ends, price, patience,
                       cost_step);
}

// Infinite if the plan is not valid. Moving cranes are left to the checker.
Cost cost_of(Problem problem, const Ints& placements) {
  problem.moving_cranes = nullptr;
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
      .def("with_promises", &make_promises, "previous"_a, "ends"_a, "price"_a, "patience"_a,
           "cost_step"_a)
      .def("keep_berths", &run_keep_berths, "plan"_a, "previous"_a, "seconds"_a, "report"_a)
      .def("ga", &run_ga, "generations"_a, "population"_a, "elites"_a, "offspring"_a,
           "kept_genes"_a, "seed"_a, "threads"_a, "kernel"_a, "seconds"_a, "report"_a)
      .def("search", &run_search, "seed"_a, "threads"_a, "iterations"_a, "starts"_a,
           "until_valid"_a, "seconds"_a, "report"_a, "disabled"_a = std::vector<std::string>(),
           "seconds_to_finish"_a = 0);
  bind_decoder(module);
  bind_simulation(module);
  module.def("methods", &method_names);
  module.def("kernels", &kernel_names);
  module.def("compare_bound", &compare_bound, "bound"_a, "cost"_a, "step"_a, "rebates"_a);
  module.def("set_assertions", [](bool on) { assertions_on = on; }, "on"_a);
}
