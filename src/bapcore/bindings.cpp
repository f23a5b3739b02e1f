// The only file that knows of Python. It trusts its caller, the reduction, for valid data.

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "construct/decoder.hpp"
#include "construct/validity.hpp"
#include "genetic/ga.hpp"
#include "model/parts.hpp"
#include "replan/keep_berths.hpp"
#include "replan/repair.hpp"
#include "search/pins.hpp"
#include "search/search.hpp"

namespace py = pybind11;
using namespace py::literals;

namespace bap {
namespace {

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;
using Ints = Array<std::int32_t>;

template <class T>
Array<T> to_array(const std::vector<T>& values) {
  return Array<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

Ints to_array(const Plan& plan) {
  Ints array({static_cast<py::ssize_t>(plan.size()), py::ssize_t{2}});
  std::int32_t* out = array.mutable_data();
  for (const Berth berth : plan) *out++ = berth.start, *out++ = berth.position;
  return array;
}

Plan to_plan(const Problem& problem, const Ints& array) {
  if (array.size() != 2 * problem.size()) throw py::value_error("a plan needs a row a vessel");
  Plan plan;
  for (int i = 0; i < problem.size(); ++i) plan.push_back({array.at(i, 0), array.at(i, 1)});
  return plan;
}

Problem make_problem(const Ints& vessels, const Array<double>& rates, const Ints& stretches,
                     const Ints& obstacles, Cost makespan_rate, Time makespan_floor,
                     Cost cost_step) {
  Problem problem{{}, {}, makespan_rate, makespan_floor, cost_step};
  for (py::ssize_t i = 0; i < vessels.shape(0); ++i) {
    problem.vessels.push_back({vessels.at(i, 0),
                               vessels.at(i, 1),
                               vessels.at(i, 2),
                               vessels.at(i, 3),
                               vessels.at(i, 4) != 0,
                               rates.at(i, 0),
                               rates.at(i, 1),
                               {},
                               vessels.at(i, 5)});
  }
  for (py::ssize_t k = 0; k < stretches.shape(0); ++k) {
    problem.vessels.at(stretches.at(k, 0))
        .stretches.push_back({stretches.at(k, 1), stretches.at(k, 2)});
  }
  for (py::ssize_t k = 0; k < obstacles.shape(0); ++k) {
    problem.obstacles.push_back(
        {obstacles.at(k, 0), obstacles.at(k, 1), obstacles.at(k, 2), obstacles.at(k, 3)});
  }
  return problem;
}

// Runs the job without the GIL. Ctrl-C, or an exception in `report`, stops it and is raised once
// every thread has ended.
class Run {
 public:
  explicit Run(double seconds, py::object report = py::none())
      : stop(seconds, [this] { return poll(); }), report_(std::move(report)) {}

  template <class Job>
  auto operator()(Job job) {
    auto result = [&] {
      py::gil_scoped_release release;
      return job();
    }();
    if (failure_) std::rethrow_exception(failure_);
    return result;
  }

  py::dict outcome(const Plan& plan) const {
    return py::dict("plan"_a = to_array(plan), "cost"_a = progress.cost.load(),
                    "bound"_a = progress.bound.load(), "iterations"_a = progress.iterations.load(),
                    "history"_a = to_array(progress.history),
                    "history_seconds"_a = to_array(progress.history_seconds));
  }

  Stop stop;
  Progress progress;

 private:
  bool poll() {
    py::gil_scoped_acquire acquire;
    try {
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      if (report_.is_none() || progress.cost == kInfiniteCost) return false;
      return py::bool_(
          report_(progress.cost.load(), progress.bound.load(), progress.iterations.load()));
    } catch (...) {
      failure_ = std::current_exception();
      return true;
    }
  }

  py::object report_;
  std::exception_ptr failure_;
};

py::dict run_ga(const Problem& problem, int generations, int population, int elites, int offspring,
                int kept_genes, std::uint64_t seed, int threads, const std::string& kernel,
                double seconds, py::object report) {
  GaOptions options{generations, population, elites, offspring, kept_genes, seed, threads, {}};
  for (const LaneKernel& known : lane_kernels()) {
    if (known.name == kernel) options.kernel = known;
  }
  Run run(seconds, std::move(report));
  const GaOutcome best =
      run([&] { return genetic_algorithm(problem, options, run.progress, run.stop); });
  Stop never;
  py::dict outcome = run.outcome(*run([&] { return decode(problem, best.order, never); }));
  outcome["sequences"] = best.sequences;
  return outcome;
}

py::dict run_search(const Problem& problem, std::uint64_t seed, int threads,
                    std::optional<std::int64_t> iterations, const std::optional<Ints>& start,
                    double seconds, py::object report) {
  SearchOptions options{seed, threads, {}, {}};
  if (iterations) options.work = kWorkPerIteration * static_cast<double>(*iterations);
  if (start) options.start = to_plan(problem, *start);
  Run run(seconds, std::move(report));
  return run.outcome(run([&] { return search(problem, options, run.progress, run.stop); }));
}

std::optional<Ints> run_decode(const Problem& problem, const Ints& order, double seconds) {
  const std::vector<int> turns(order.data(), order.data() + order.size());
  Run run(seconds);
  const std::optional<Plan> plan = run([&] { return decode(problem, turns, run.stop); });
  return plan ? std::optional(to_array(*plan)) : std::nullopt;
}

py::tuple run_place_pins(const Problem& problem, double seconds) {
  Run run(seconds);
  const PinOutcome outcome = run([&] { return place_pins(problem, run.stop); });
  return py::make_tuple(to_array(outcome.plan), outcome.trouble, outcome.impossible);
}

// A negative position marks a vessel that had no berth.
std::vector<std::optional<Berth>> to_wishes(const Problem& problem, const Ints& previous) {
  std::vector<std::optional<Berth>> wishes;
  for (const Berth berth : to_plan(problem, previous)) {
    wishes.push_back(berth.position < 0 ? std::nullopt : std::optional(berth));
  }
  return wishes;
}

Ints run_repair(const Problem& problem, const Ints& previous, double seconds) {
  const auto wishes = to_wishes(problem, previous);
  Run run(seconds);
  return to_array(run([&] { return repair(problem, wishes, run.stop); }));
}

Ints run_keep_berths(const Problem& problem, const Ints& plan, const Ints& previous,
                     double seconds) {
  const auto wishes = to_wishes(problem, previous);
  const Plan current = to_plan(problem, plan);
  Run run(seconds);
  return to_array(run([&] { return keep_berths(problem, current, wishes, run.stop); }));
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
      .def(py::init(&make_problem), "vessels"_a, "rates"_a, "stretches"_a, "obstacles"_a,
           "makespan_rate"_a, "makespan_floor"_a, "cost_step"_a)
      .def("admits", [](const Problem& self,
                        const Ints& plan) { return is_valid(self, to_plan(self, plan)); })
      .def("decoder_memory", &decoder_memory)
      .def("independent_quays", &quay_members)
      .def("decode", &run_decode, "order"_a, "seconds"_a)
      .def("place_pins", &run_place_pins, "seconds"_a)
      .def("repair", &run_repair, "previous"_a, "seconds"_a)
      .def("restore", &run_keep_berths, "plan"_a, "previous"_a, "seconds"_a)
      .def("ga", &run_ga, "generations"_a, "population"_a, "elites"_a, "offspring"_a,
           "kept_genes"_a, "seed"_a, "threads"_a, "kernel"_a, "seconds"_a, "report"_a)
      .def("search", &run_search, "seed"_a, "threads"_a, "iterations"_a, "start"_a, "seconds"_a,
           "report"_a);
  module.def("kernels", &kernel_names);
}
