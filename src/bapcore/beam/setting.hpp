#pragma once

#include <vector>

#include "beam/beam.hpp"
#include "beam/price_tables.hpp"
#include "model/obstacles.hpp"
#include "model/problem.hpp"

namespace bap::beam {

// What the parts of one beam search share, and none changes. Vessels are numbered as they come in
// `order`, which is their order of start in the incumbent.
struct Setting {
  Setting(const Problem& whole, const Problem& whole_ranking, std::span<const int> order,
          const Prices& prices, const BeamOptions& chosen)
      : problem(whole.restricted_to(order)),
        ways(problem),
        ranked(whole_ranking.restricted_to(order)),
        options(chosen),
        obstacles(whole.obstacles),
        tables(problem, ranked, prices),
        mean_rate(whole_ranking.mean_rate()),
        width(whole.width()),
        symmetric(whole.obstacles.empty() && chosen.keep_last == 0) {
    for (const Mode& mode : ways.modes) {
      symmetric &= mode.stretches == std::vector<Stretch>{{0, width - mode.length}};
    }
  }

  Problem problem;
  Ways ways;
  Ways ranked;  // the same with the ranking's costs
  BeamOptions options;
  Obstacles obstacles;
  PriceTables tables;
  double mean_rate;  // under the ranking
  Position width;    // of the quay
  bool symmetric;    // the mirror image of a valid plan is valid
};

}  // namespace bap::beam
