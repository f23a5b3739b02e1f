#include "simulation/situation.hpp"

#include "model/pace.hpp"

namespace bap::simulation {
namespace {

// Of the errors from `least` on. One that is beyond all experience is off by as much again as a
// sample usually is.
Time error_at(Errors errors, Time least, double quantile) {
  if (errors.empty()) return 0;
  const auto first = least <= errors.front()
                         ? errors.begin()
                         : std::lower_bound(errors.begin(), errors.end(), least);
  if (first != errors.end()) return first[static_cast<int>(quantile * (errors.end() - first))];
  return least + std::abs(errors[static_cast<int>(quantile * std::ssize(errors))]);
}

// That leaves some work to do.
Time least_overrun(const Situation& situation, const Vessel& vessel) {
  const Mode& mode = vessel.modes[0];
  if (!mode.moored) return 1 + situation.buffer - vessel.duration();
  if (const CraneWork* const work = situation.crane_work(mode))
    return 1 + static_cast<Time>(std::floor(CraneWork::kNoise - work->left / work->top_pace()));
  const Time done = working_time(mode, mode.release, std::max(mode.release, situation.present));
  return 1 + done + situation.buffer - mode.duration;
}

}  // namespace

const CraneWork* Situation::crane_work(const Mode& mode) const {
  if (!problem.moving_cranes) return nullptr;
  const CraneWork& work = problem.moving_cranes->works[mode.work];
  return work.needs_cranes() ? &work : nullptr;
}

void Situation::foresee(std::span<const Quantiles> quantiles, Future& future) const {
  future.arrivals.resize(size());
  future.overruns.assign(size(), 0);
  for (int i = 0; i < size(); ++i) {
    const Estimate& own = estimates[i];
    future.arrivals[i] =
        own.arrival + error_at(own.arrival_errors, opening + 1 - own.arrival, quantiles[i].arrival);
    if (!own.handling_errors.empty())
      future.overruns[i] = error_at(own.handling_errors, least_overrun(*this, problem.vessels[i]),
                                    quantiles[i].handling);
  }
}

Future Situation::median_future() const {
  Future future;
  foresee(std::vector<Quantiles>(size()), future);
  return future;
}

Situation make_situation(const Columns& columns) {
  const auto time = [&](const std::string& name, std::size_t row = 0) {
    return static_cast<Time>(columns.at(name)[row]);
  };
  const auto samples = std::make_shared<std::vector<std::vector<Time>>>();
  const std::span<const double> groups = columns.at("errors.group"),
                                errors = columns.at("errors.error");
  for (std::size_t k = 0; k < groups.size(); ++k) {
    samples->resize(static_cast<std::size_t>(groups[k]) + 1);
    samples->back().push_back(static_cast<Time>(errors[k]));
  }
  Situation situation{make_problem(columns), {}, samples, time("buffer"), time("present"),
                      time("opening")};
  const auto errors_of = [&](int group) {
    return group < 0 ? Errors() : Errors(samples->at(group));
  };
  for (int i = 0; i < situation.size(); ++i)
    situation.estimates.push_back(
        {time("estimates.arrival", i), errors_of(time("estimates.arrival_errors", i)),
         errors_of(time("estimates.handling_errors", i)), time("estimates.laytime_end", i),
         columns.at("estimates.laytime_rate")[i]});
  return situation;
}

void draw_quantiles(int futures, int vessels, Random& random, std::vector<Quantiles>& quantiles) {
  quantiles.resize(static_cast<std::size_t>(futures) * vessels);
  for (int i = 0; i < vessels; ++i) {
    for (double Quantiles::* const member : {&Quantiles::arrival, &Quantiles::handling}) {
      const auto in = [&](int future) -> double& {
        return quantiles[future * vessels + i].*member;
      };
      for (int future = 0; future < futures; ++future) {
        const int other = random.below(future + 1);
        in(future) = in(other);
        in(other) = (future + random.below(1 << 20) * 0x1p-20) / futures;
      }
    }
  }
}

}  // namespace bap::simulation
