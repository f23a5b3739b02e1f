// The core without Python, for platforms that are only emulated. compare.py writes its input.

#include <deque>
#include <iomanip>
#include <iostream>

#include "genetic/ga.hpp"
#include "model/tables.hpp"
#include "search/search.hpp"

namespace {

template <class T>
T next() {
  T value{};
  std::cin >> value;
  return value;
}

template <class T>
bap::Table<T> next_table() {
  static std::deque<std::vector<T>> kept;
  const int rows = next<int>(), columns = next<int>();
  std::vector<T>& cells = kept.emplace_back(rows * columns);
  for (T& cell : cells) cell = next<T>();
  return {cells, columns};
}

void print(const char* name, const bap::Problem& problem, const bap::Plan& plan,
           const bap::Progress& progress) {
  std::cout << name << std::setprecision(17) << ' ' << progress.cost << ' ' << progress.bound;
  for (const int cell : to_cells(problem, plan)) std::cout << ' ' << cell;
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
    const bap::Problem problem = bap::make_problem(
        {next_table<int>(), next_table<double>(), next_table<int>(), next_table<int>(),
         next_table<int>(), next<double>(), next<int>(), next<double>(),
         next<int>() ? std::optional(next_table<int>()) : std::nullopt});
    bap::GaOptions ga{next<int>(), next<int>(),           next<int>(), next<int>(),
                      next<int>(), next<std::uint64_t>(), next<int>(), {}};
    run_ga(problem, ga);
    for (const bap::LaneKernel& kernel : bap::lane_kernels()) {
      ga.kernel = kernel;
      run_ga(problem, ga);
    }
    bap::Progress progress;
    bap::Stop stop;
    const bap::SearchOptions options{ga.seed, ga.threads, next<double>(), {}};
    print("search", problem, search(problem, options, progress, stop).plan, progress);
  }
}
