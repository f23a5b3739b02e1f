#include "capacity/block.hpp"

#include <cmath>

#include "capacity/packer.hpp"
#include "capacity/pass.hpp"
#include "model/validity.hpp"

namespace bap::capacity {

// A cost-to-go table, and a packer that is part of the way through it.
struct Packing {
  Packing(const Problem& given, std::uint32_t rules, std::uint64_t seed, Stop& stop)
      : problem(given),
        resources(problem),
        cost_to_go(problem.scale),
        packer(resources, cost_to_go, rules, seed, stop) {}

  const Problem problem;
  const Resources resources;
  CostToGo cost_to_go;
  Packer packer;
  Cost exact_below = 0;
};

namespace {

// Shares are of the work that a round has left.
struct BlockTuning {
  Work work_per_state = 8;   // until it is measured
  int parts_in_memory = 16;  // blocks of a long plan run side by side, and share the cap

  double tails_share = 0.3;
  double tail_effort = 3;  // a tail gets so many times an even share, since most end sooner
  int scout_width = 12;    // of the beam that gives a tail its threshold
  int scout_divisor = 30;  // or the tail's own width over this

  double guide_share = 0.45;  // for a beam over the whole, and packing what it finds
  double part_guide_share =
      0.2;  // the same, without packing, for a block that is only part of a plan
  double guide_beam_share = 0.35;  // of that
  Work telling_round = 30'000;     // for each vessel
  int widest_guide = 8000;
  int thresholds = 3;  // that are tried between its schedule and the best plan

  double near_gap = 4;         // in mean rates; a wider gap is closed a part at a time
  double table_share = 0.7;    // for the pass that makes an exact cost-to-go table
  double proving_share = 0.6;  // for the lowest threshold, where higher ones might give plans
};
constexpr BlockTuning kBlock;

class Prover {
 public:
  Prover(Block& block, const Problem& problem, const Plan& plan, const Round& round, Stop& stop)
      : block_(block),
        problem_(problem),
        round_(round),
        stop_(stop),
        resources_(problem),
        periods_(problem, problem.end(plan)),
        packs_(Packer::suits(problem)),
        random_(round.seed) {
    block.best = std::min({block.best, problem.cost(plan), problem.miss_cost});
    Cost delay = 0;
    Time end = 0;
    for (int k = size() - 1; k >= 0; --k) {
      delay += problem.vessels[k].cost(plan[k]);
      end = std::max(end, problem.vessels[k].box(plan[k]).end);
      block.schedules[k] =
          std::min({block.schedules[k], delay + problem.makespan_cost(end), block.best});
    }
  }

  RoundOutcome run() {
    if (!block_.is_relaxed()) relax_tails(kBlock.tails_share * left());
    if (!block_.is_relaxed() && !done())
      guide((round_.is_whole ? kBlock.guide_share : kBlock.part_guide_share) * block_.guide_factor *
            left());
    if (!block_.is_relaxed() && !done()) {
      const bool near = packs_ && block_.best - block_.schedules[0] <= near_gap();
      near ? tabulate(block_.best, left()) : relax(0, width_for(left(), size()));
    }
    while (packs_ && block_.is_relaxed() && !done() && close_gap()) {
    }
    if (!round_.is_whole) block_.packing.reset();  // there may be very many blocks
    return outcome_;
  }

 private:
  int size() const { return problem_.size(); }
  Work left() const { return round_.work - outcome_.work; }
  Cost near_gap() const {
    return kBlock.near_gap * (problem_.mean_rate() + problem_.makespan_rate);
  }
  bool done() { return left() <= 0 || block_.is_closed() || stop_.due(); }

  int width_for(Work work, int levels) const {
    const Work per_width = block_.work_per_width > 0 ? block_.work_per_width * levels / size()
                                                     : kBlock.work_per_state * levels;
    return static_cast<int>(std::clamp<double>(
        work / per_width, 1,
        widest_pass(resources_, false) / (round_.is_whole ? 1 : kBlock.parts_in_memory)));
  }

  PassOutcome pass(PassOptions options) {
    options.rules = round_.rules;
    options.seed = random_.next();
    // A width only estimates the work, and a pass that is nearly done is worth finishing.
    options.most_work = left() + round_.work;
    options.crew = round_.is_whole ? round_.crew : nullptr;
    if (options.cost_to_go) options.width = std::min(options.width, widest_pass(resources_, true));
    const PassOutcome found = run_pass(resources_, periods_, block_.tails, options, stop_);
    outcome_.work += found.work;
    const int k = options.first;
    block_.schedules[k] = std::min(block_.schedules[k], found.best);
    block_.tails[k] = std::max(block_.tails[k], found.bound);
    block_.bound = std::max(block_.bound, block_.tails[k]);
    if (k == 0 && !options.beam && found.widest > options.width * 3 / 4) {
      block_.work_per_width =
          std::max(found.work / options.width, kBlock.work_per_state * size() / 8);
    }
    return found;
  }

  void relax(int k, int width) {
    pass({.first = k, .threshold = block_.schedules[k], .known = block_.tails[k], .width = width});
  }

  void relax_tails(Work work) {
    const Work until = outcome_.work + work;
    for (int k = size() - 1; k >= 0; --k) {
      block_.tails[k] = std::max(block_.tails[k], block_.tails[k + 1]);
      if (k == 0 || block_.is_relaxed(k) || outcome_.work >= until || stop_.due()) continue;
      const int width =
          width_for((until - outcome_.work) * std::min(1.0, kBlock.tail_effort / k), size() - k);
      const int scout = std::max(kBlock.scout_width, width / kBlock.scout_divisor);
      pass({.first = k, .threshold = block_.schedules[k], .width = scout, .beam = true});
      if (!block_.is_relaxed(k) && width > scout) relax(k, width);
    }
  }

  Packer::Verdict pack(Packer& packer, Cost threshold, Work work) {
    const Work before = packer.work();
    const Packer::Verdict verdict = packer.pack(threshold, work);
    outcome_.work += packer.work() - before;
    if (verdict == Packer::Verdict::kFound) {
      block_.best = problem_.cost(*(outcome_.plan = packer.plan()));
      BAP_ASSERT(is_valid(problem_, packer.plan()) && block_.best < threshold);
    }
    return verdict;
  }

  // The first of so many thresholds on the way from one cost to another.
  Cost step_from(Cost low, Cost high, int steps) const {
    const Cost step = problem_.scale.step, next = low + (high - low) / steps;
    return std::min(high, step > 0 ? std::max(low + step, std::round(next / step) * step) : next);
  }

  // Low thresholds leave few choices, and high ones many plans; either may be the easier.
  void pack_any(Packer& packer, Cost low, Work work) {
    const Work until = outcome_.work + work;
    for (int steps = kBlock.thresholds; steps > 0 && low < block_.best && !stop_.due();) {
      const Cost threshold = step_from(low, block_.best, steps);
      const Work share =
          (until - outcome_.work) / (threshold < block_.best ? std::min(2, steps) : 1);
      if (pack(packer, threshold, share) != Packer::Verdict::kFound) low = threshold, --steps;
    }
  }

  // Without a proof: a cheap schedule, and plans near it.
  void guide(Work work) {
    const Work until = outcome_.work + work;
    const bool packs = packs_ && round_.is_whole;
    CostToGo cost_to_go(problem_.scale);
    const int width =
        std::clamp(width_for(kBlock.guide_beam_share * work, size()) / 2, 1, kBlock.widest_guide);
    const PassOutcome found = pass({.threshold = packs ? block_.best : block_.schedules[0],
                                    .width = width,
                                    .beam = true,
                                    .cost_to_go = packs ? &cost_to_go : nullptr});
    if (!packs || found.best >= block_.best) return;
    Packer packer(resources_, cost_to_go, round_.rules, random_.next(), stop_);
    pack_any(packer, found.best, until - outcome_.work);
  }

  void tabulate(Cost threshold, Work work) {
    block_.packing = std::make_shared<Packing>(problem_, round_.rules, random_.next(), stop_);
    block_.packing->exact_below = pass({.threshold = threshold,
                                        .known = block_.bound,
                                        .presumed = block_.schedules[0],
                                        .width = width_for(work, size()),
                                        .cost_to_go = &block_.packing->cost_to_go})
                                      .tabulated;
  }

  // Packs all the schedules a little above the bound. False if the work was not enough.
  bool close_gap() {
    const auto tabulated = [&] {
      return block_.packing ? std::min(block_.packing->exact_below, block_.best) : 0;
    };
    if (tabulated() <= block_.bound) {
      const bool near = block_.best - block_.bound <= near_gap();
      tabulate(step_from(block_.bound, block_.best, near ? 1 : kBlock.thresholds),
               kBlock.table_share * left());
    }
    while (block_.bound < tabulated()) {
      const Cost threshold =
          step_from(block_.bound, tabulated(), problem_.scale.step > 0 ? kBlock.thresholds : 1);
      const Packer::Verdict verdict =
          pack(block_.packing->packer, threshold,
               (threshold < block_.best ? kBlock.proving_share : 1) * left());
      if (verdict == Packer::Verdict::kOpen) break;
      if (verdict == Packer::Verdict::kNone) block_.bound = threshold;
      if (block_.bound >= tabulated()) return true;
    }
    if (!done())
      tabulated() == block_.best ? pack_any(block_.packing->packer, block_.bound, left())
                                 : guide(left());
    return false;
  }

  Block& block_;
  const Problem& problem_;
  const Round& round_;
  Stop& stop_;
  const Resources resources_;
  const Periods periods_;
  const bool packs_;
  Random random_;
  RoundOutcome outcome_;
};

}  // namespace

RoundOutcome advance(Block& block, const Problem& problem, const Plan& plan, const Round& round,
                     Stop& stop) {
  const auto before = std::pair(block.bound, std::min(block.best, problem.cost(plan)));
  RoundOutcome outcome = Prover(block, problem, plan, round, stop).run();
  for (int k = 0; k < problem.size(); ++k)
    BAP_ASSERT(!problem.scale.contradicts(block.tails[k], block.schedules[k]));
  BAP_ASSERT(!problem.scale.contradicts(block.bound, block.best));
  // Short rounds find few plans in any case, so they say nothing of the longer ones.
  if (block.best < before.second) {
    block.guide_factor = 1;
  } else if (round.work > kBlock.telling_round * problem.size()) {
    block.guide_factor *= round.guide_decay;
  }
  block.stalls = before == std::pair(block.bound, block.best) ? block.stalls + 1 : 0;
  return outcome;
}

}  // namespace bap::capacity
