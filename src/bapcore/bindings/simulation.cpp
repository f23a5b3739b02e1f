// Decisions and studies with delays.

#include "bindings/conversions.hpp"
#include "simulation/regime.hpp"
#include "simulation/study.hpp"

namespace bap {
namespace {

using namespace simulation;

Guide to_guide(const Situation& situation, const Ints& plan) {
  const Draft draft = to_draft(situation.problem, plan);
  std::vector<int> cranes;
  for (int i = 0; i < situation.size(); ++i)
    cranes.push_back(reinterpret_cast<const PlanRow*>(plan.data())[i].cranes);
  return Guide(situation, draft, cranes);
}

py::tuple to_tuple(const Outcomes& outcomes) {
  constexpr py::ssize_t kFields = sizeof(Record) / sizeof(std::int32_t);
  const Ints records({std::ssize(outcomes.records), kFields},
                     reinterpret_cast<const std::int32_t*>(outcomes.records.data()));
  return py::make_tuple(records, to_array(outcomes.costs), to_array(outcomes.misses),
                        outcomes.patience);
}

py::object run_decide(const Situation& situation, const Ints& plan,
                      const std::optional<Ints>& promised, Cost price, std::uint64_t seed,
                      int threads, std::optional<std::int64_t> iterations, double seconds,
                      py::object report) {
  const Guide guide = to_guide(situation, plan);
  Promises promises;
  if (promised) promises = {to_draft(situation.problem, *promised).placements, price};
  Run run(seconds, std::move(report));
  const std::optional<Decision> decision = run([&] {
    return decide_now(situation, guide, promises, {work_of(iterations), seed, threads}, run.stop);
  });
  if (!decision) return py::none();
  py::dict action;
  for (const auto& [i, placement] : decision->action) {
    const int cranes = situation.problem.vessels[i].modes[placement.mode].cranes;
    action[py::int_(i)] =
        py::make_tuple(placement.start, placement.position, cranes, placement.crane, 0);
  }
  return py::dict("action"_a = action, "next_start"_a = decision->next_start,
                  "actions"_a = decision->actions, "futures"_a = decision->futures,
                  "iterations"_a = decision->work / kWorkPerIteration);
}

py::tuple run_follow(const Situation& situation, const Ints& plan, std::optional<Time> patience,
                     int futures, std::uint64_t seed, int threads,
                     std::optional<std::int64_t> iterations) {
  const Guide guide = to_guide(situation, plan);
  Run run(Stop::kNoLimit);
  return to_tuple(run([&] {
    return follow_plan(situation, guide, patience, futures, {work_of(iterations), seed, threads},
                       run.stop);
  }));
}

py::tuple run_policy(const Situation& situation, const Array<double>& truth,
                     const std::string& policy, std::int64_t iterations, std::uint64_t seed,
                     int threads, py::object report) {
  const std::map<std::string, Regime> regimes{{"first-come", Regime::kFirstCome},
                                              {"dispatch", Regime::kDispatch},
                                              {"hold", Regime::kHold},
                                              {"replan", Regime::kReplan},
                                              {"delays", Regime::kDecide}};
  if (truth.size() != 2 * situation.size()) throw py::value_error("two quantiles for each vessel");
  const std::span quantiles(reinterpret_cast<const Quantiles*>(truth.data()), situation.size());
  const Regime regime = regimes.at(policy);
  Run run(Stop::kNoLimit, std::move(report));
  return to_tuple(run([&] {
    return run_port(situation, quantiles, regime, {work_of(iterations), seed, threads}, run.stop);
  }));
}

}  // namespace

void bind_simulation(py::module_& module) {
  py::class_<Situation>(module, "Situation")
      .def(py::init([](const Arrays& arrays) { return make_situation(to_columns(arrays)); }),
           "columns"_a)
      .def("median_arrivals", [](const Situation& own) { return own.median_future().arrivals; })
      .def("keeps_times", [](const Situation& own) { return Rules(own).keeps_times; })
      .def("decide", &run_decide, "plan"_a, "promised"_a, "price"_a, "seed"_a, "threads"_a,
           "iterations"_a, "seconds"_a, "report"_a)
      .def("follow", &run_follow, "plan"_a, "patience"_a, "futures"_a, "seed"_a, "threads"_a,
           "iterations"_a)
      .def("run", &run_policy, "truth"_a, "policy"_a, "iterations"_a, "seed"_a, "threads"_a,
           "report"_a);
}

}  // namespace bap
