#include "improve/beam_pass.hpp"

#include <cmath>

#include "beam/beam.hpp"
#include "terminal/row_beam.hpp"

namespace bap {
namespace {

// A setting that is drawn evenly between two values.
struct Between {
  double low, high;

  double draw(Random& random) const { return low + (high - low) * random.unit(); }
};

struct BeamPassTuning {
  // The prices.
  double pricing_share = 0.3;       // of the pass's work, at most
  Work pricing_work = 80;           // and for each vessel
  Between usable{0.85, 1};          // the share of the quay that is for sale
  Between price_scale{0.75, 1.15};  // multiplies them all

  // The beam; BeamOptions says what these mean.
  int widest = 30'000;
  int most_nodes = 2'000'000;  // width times vessels, which limits the memory
  Between roughness{0, 0.09};
  Between edges{0, 1};
  int candidates = 2;
  double fewest_look_alikes = 2;
  double look_alike_share = 0.03;     // or this share of the width
  double most_sure_look_alikes = 20;  // the most that this gives
  int width_per_look_alikes = 30;     // each so much width allows up to as many again
  int look_alikes_for_pins = 6;       // a factor; where starts are given, only positions can help

  // At a terminal, in place of those of the same names.
  double terminal_pricing_share = 0.12;
  Work terminal_pricing_work = 2000;
  Between terminal_usable{0.8, 1}, terminal_price_scale{0.65, 1.1}, terminal_reach{0.15, 0.8};
  Between terminal_look_alikes{1.5, 6};  // a power of two
  double afresh_share = 0.2;  // of the way through each range; a bad draw would stay in the plan

  // The ranking, when the makespan costs anything.
  Between spread_share{0, 1};  // of the makespan's rate, shared among the vessels by area
  double target_lead = 0.3;    // the most mean stays by which the target precedes the present end
  double overrun_share = 0.5;  // of the makespan's rate, paid by each vessel that misses it
};
constexpr BeamPassTuning kPass;

// The makespan says nothing about a partial plan. Spread it over the vessels instead: each pays
// for delay by its area, and for leaving as late as the incumbent's last vessel.
Problem ranking_for(const Subproblem& subproblem, Random& random) {
  Problem ranking = subproblem.problem;
  const Time end = ranking.end(subproblem.plan);
  if (ranking.makespan_cost(end) == 0) return ranking;
  const double mean_area = ranking.mean_length() * ranking.mean_duration();
  const double rate = ranking.makespan_rate;
  const double per_area = rate * kPass.spread_share.draw(random) / ranking.size() / mean_area;
  const bool deadline = ranking.makespan_dominates();
  // Where waiting is free, a little cost for each vessel alike keeps the small ones from piling up.
  const Cost for_each =
      ranking.mean_rate() > 0 ? 0 : rate * kPass.spread_share.draw(random) / ranking.size();
  const Time target =
      end - 1 - static_cast<Time>(random.unit() * kPass.target_lead * ranking.mean_duration());
  for (Vessel& vessel : ranking.vessels) {
    const Cost for_area = for_each + per_area * vessel.length() * vessel.duration();
    for (Mode& mode : vessel.modes) {
      mode.waiting_rate += for_area;
      mode.fee += for_area * (mode.release + mode.duration - vessel.release - vessel.duration());
      if (deadline && mode.tardiness_rate == 0) {
        mode.tardiness_rate = rate * kPass.overrun_share;
        mode.late_after = std::max(mode.release, target - mode.duration);
      }
    }
  }
  return ranking;
}

Plan terminal_pass(const Subproblem& subproblem, const Problem& ranking, Work work, bool afresh,
                   Random& random, Stop& stop) {
  const Problem& problem = subproblem.problem;
  const auto draw = [&](Between range) {
    return afresh ? std::lerp(range.low, range.high, kPass.afresh_share) : range.draw(random);
  };
  const Work pricing =
      std::min(work * kPass.terminal_pricing_share, kPass.terminal_pricing_work * problem.size());
  TerminalPrices prices = estimate_terminal_prices(ranking, subproblem.plan,
                                                   draw(kPass.terminal_usable), pricing, stop);
  const double scale = draw(kPass.terminal_price_scale);
  for (std::vector<double>* values : {&prices.quay, &prices.cranes}) {
    for (double& price : *values) price *= scale;
  }
  const terminal::RowBeamOptions options{
      work - pricing, draw(kPass.terminal_reach),
      static_cast<int>(std::exp2(draw(kPass.terminal_look_alikes)))};
  return terminal::row_beam(problem, ranking, order_by_start(subproblem.plan), prices, options,
                            stop)
      .value_or(subproblem.plan);
}

}  // namespace

Plan BeamPass::operator()(const Subproblem& subproblem, Work work, Random& random,
                          Stop& stop) const {
  const int count = subproblem.problem.size();
  const Problem ranking = ranking_for(subproblem, random);
  if (subproblem.problem.is_terminal())
    return terminal_pass(subproblem, ranking, work, afresh, random, stop);
  const Work pricing = std::min(work * kPass.pricing_share, kPass.pricing_work * count);
  Prices prices =
      estimate_prices(ranking, subproblem.plan, kPass.usable.draw(random), pricing, stop);
  const double scale = kPass.price_scale.draw(random);
  for (double& price : prices.values) price *= scale;

  const double widest = std::min(kPass.widest, kPass.most_nodes / count);
  BeamOptions options;
  options.width =
      static_cast<int>(std::clamp((work - pricing) / kBeamNodeWork / count, 1.0, widest));
  options.roughness = kPass.roughness.draw(random);
  options.edges = kPass.edges.draw(random);
  options.reach = Between{least_reach, most_reach}.draw(random);
  const int spread = 1 + options.width / kPass.width_per_look_alikes;
  options.look_alikes = static_cast<int>(
      std::max(kPass.fewest_look_alikes,
               std::min(kPass.most_sure_look_alikes, kPass.look_alike_share * options.width)) *
      std::pow(spread, random.unit()));
  if (subproblem.problem.tight_share() > 0) options.look_alikes *= kPass.look_alikes_for_pins;
  options.candidates = kPass.candidates;
  options.afresh = afresh;
  options.keep_last = subproblem.keep_last;
  return beam_search(subproblem.problem, ranking, subproblem.plan, prices, options, stop);
}

}  // namespace bap
