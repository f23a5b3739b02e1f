// The core without Python, for platforms that are only emulated. compare.py writes its input.

#include <deque>
#include <iomanip>
#include <iostream>

#include "genetic/ga.hpp"
#include "methods/methods.hpp"
#include "model/tables.hpp"
#include "search/search.hpp"

namespace {

template <class T>
T next() {
  T value{};
  std::cin >> value;
  return value;
}

bap::Problem next_problem() {
  std::deque<std::vector<double>> kept;
  bap::Columns columns;
  for (int left = next<int>(); left > 0; --left) {
    const std::string name = next<std::string>();
    std::vector<double>& cells = kept.emplace_back(next<int>());
    for (double& cell : cells) cell = next<double>();
    columns[name] = cells;
  }
  return bap::make_problem(columns);
}

void print(const char* name, const bap::Problem& problem, const bap::Plan& plan,
           const bap::Progress& progress) {
  std::cout << name << std::setprecision(17) << ' ' << progress.cost << ' ' << progress.bound;
  for (const auto [start, position, cranes, first_crane, hold] : to_rows(problem, plan))
    std::cout << ' ' << start << ' ' << position << ' ' << cranes << ' ' << first_crane << ' '
              << hold;
  std::cout << std::endl;
}

void run_ga(const bap::Problem& problem, const bap::GaOptions& options) {
  bap::Progress progress;
  bap::Stop stop;
  const bap::Plan plan = genetic_algorithm(problem, options, progress, stop).plan;
  print(options.kernel ? options.kernel->name : "bitset", problem, plan, progress);
}

}  // namespace

int main() {
  for (int left = next<int>(); left > 0; --left) {
    const bap::Problem problem = next_problem();
    bap::GaOptions ga{next<int>(), next<int>(),           next<int>(), next<int>(),
                      next<int>(), next<std::uint64_t>(), next<int>(), {}};
    run_ga(problem, ga);
    for (const bap::LaneKernel& kernel : bap::lane_kernels()) {
      ga.kernel = kernel;
      run_ga(problem, ga);
    }
    bap::Progress progress;
    bap::Stop stop;
    const bap::SearchOptions options{{bap::all_methods().begin(), bap::all_methods().end()},
                                     ga.seed,
                                     ga.threads,
                                     next<double>(),
                                     {}};
    print("search", problem, search(problem, options, progress, stop).plan, progress);
  }
}
