#pragma once

// Only this folder knows of Python. It trusts its caller, the reduction, for valid data.

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <exception>
#include <thread>

#include "construct/draft.hpp"
#include "genetic/lanes.hpp"
#include "model/progress.hpp"
#include "model/tables.hpp"
#include "model/validity.hpp"

namespace py = pybind11;
using namespace py::literals;

namespace bap {

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;
using Ints = Array<std::int32_t>;

template <class T>
Array<T> to_array(const std::vector<T>& values) {
  return Array<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

inline constexpr int kPlanColumns = sizeof(PlanRow) / sizeof(std::int32_t);

inline Ints to_array(const Problem& problem, const Plan& plan, std::span<const Spell> spells = {}) {
  Ints array({problem.size() + static_cast<int>(spells.size()), kPlanColumns});
  std::ranges::copy(to_rows(problem, plan), reinterpret_cast<PlanRow*>(array.mutable_data()));
  std::ranges::copy(spells, reinterpret_cast<Spell*>(array.mutable_data()) + problem.size());
  return array;
}

// For every whole plan that leaves the core. Only callers that deal with misses allow them.
inline Ints checked_array(const Problem& problem, const Plan& plan, bool may_miss = false,
                          std::span<const Spell> spells = {}) {
  if (!(may_miss ? fits(problem, plan) : is_valid(problem, plan)))
    throw std::logic_error("the plan that was found is not valid; this is a fault in bap");
  return to_array(problem, plan, spells);
}

inline std::optional<LaneKernel> kernel_called(const std::string& name) {
  for (const LaneKernel& known : lane_kernels()) {
    if (known.name == name) return known;
  }
  return std::nullopt;
}

using Arrays = std::map<std::string, Array<double>>;

inline Columns to_columns(const Arrays& arrays) {
  Columns columns;
  for (const auto& [name, array] : arrays)
    columns[name] = {array.data(), static_cast<std::size_t>(array.size())};
  return columns;
}

// A plan with moving cranes has its spells as further rows. A negative position marks a vessel that
// has no placement.
inline Draft to_draft(const Problem& problem, const Ints& array) {
  const auto* const rows = reinterpret_cast<const PlanRow*>(array.data());
  const auto* const spells = reinterpret_cast<const Spell*>(array.data());
  static_assert(sizeof(Spell) == sizeof(PlanRow));
  if (array.size() < kPlanColumns * problem.size())
    throw py::value_error("a plan needs a row a vessel");
  Draft draft{{}, {spells + problem.size(), spells + array.size() / kPlanColumns}};
  for (const PlanRow row : std::span(rows, problem.size())) {
    Placement placement = row.without_mode();
    const std::vector<Mode>& modes = problem.vessels[draft.placements.size()].modes;
    while (placement.mode + 1 < std::ssize(modes) && modes[placement.mode].cranes != row.cranes)
      ++placement.mode;
    draft.placements.push_back(row.position < 0 ? std::nullopt : std::optional(placement));
  }
  return draft;
}

inline std::optional<Work> work_of(std::optional<std::int64_t> iterations) {
  return iterations ? std::optional(kWorkPerIteration * static_cast<double>(*iterations))
                    : std::nullopt;
}

// Before 3.14, a Python that is exiting ends any other thread that asks for the GIL, by unwinding
// its stack. That would abort the process, so such a thread sleeps here instead, as in 3.14.
template <class Step>
void needing_the_gil(Step step) {
  struct Guard {
    bool has_returned = false;
    const int exceptions = std::uncaught_exceptions();
    ~Guard() {
      while (!has_returned && std::uncaught_exceptions() == exceptions)
        std::this_thread::sleep_for(std::chrono::hours(1));
    }
  } guard;
  step();
  guard.has_returned = true;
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
      const struct Release {
        PyThreadState* state = PyEval_SaveThread();
        ~Release() {
          needing_the_gil([&] { PyEval_RestoreThread(state); });
        }
      } release;
      return job();
    }();
    if (failure_) std::rethrow_exception(failure_);
    return result;
  }

  py::dict outcome(const Ints& plan) const {
    return py::dict("plan"_a = plan, "cost"_a = progress.cost.load(),
                    "bound"_a = progress.bound.load(), "iterations"_a = progress.iterations.load(),
                    "history"_a = to_array(progress.history),
                    "history_seconds"_a = to_array(progress.history_seconds));
  }

  Stop stop;
  Progress progress;

 private:
  bool poll() {
    std::optional<py::gil_scoped_acquire> acquire;
    needing_the_gil([&] { acquire.emplace(); });
    try {
      bool stops = false;
      needing_the_gil([&] {
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
        stops = !report_.is_none() && py::bool_(report_(progress.cost.load(), progress.bound.load(),
                                                        progress.iterations.load()));
      });
      return stops;
    } catch (...) {
      failure_ = std::current_exception();
      return true;
    }
  }

  py::object report_;
  std::exception_ptr failure_;
};

void bind_decoder(py::module_& module);
void bind_simulation(py::module_& module);

}  // namespace bap
