#include "genetic/genome.hpp"

#include "bound/relaxation.hpp"
#include "construct/decoder.hpp"
#include "construct/first_plan.hpp"
#include "support/random.hpp"

namespace bap {
namespace {

// For each vessel of a quay, to find the bound that rules trials out before it is decoded.
constexpr Work kQuayBoundWork = 20;

void shuffle(int* first, int count, Random random) {
  for (int k = count - 1; k > 0; --k) std::swap(first[k], first[random.below(k + 1)]);
}

}  // namespace

Genome::Genome(const Problem& problem, int kept_genes, std::optional<LaneKernel> kernel,
               int threads, Stop& stop)
    : problem_(problem), kept_genes_(kept_genes), kernel_(kernel), workspaces_(threads) {
  // The quays that cost most for the least decoding go first, to rule trials out early.
  std::vector<Part> quays = independent_quays(problem);
  std::vector<double> yield;
  std::vector<Cost> bounds;
  std::vector<Plan> plans;
  for (const Part& quay : quays) {
    Problem delays = quay.problem;
    delays.makespan_rate = 0;
    const Plan& plan = plans.emplace_back(first_plan(delays, stop));
    yield.push_back(delays.cost(plan) / delays.size() / delays.size());
    bounds.push_back(quays.size() > 1 && !stop.due()
                         ? lagrangian_bound(delays, plan, kQuayBoundWork * delays.size(), stop)
                         : 0);
  }
  for (const int q : order_by(quays.size(), [&](int i) { return -yield[i]; })) {
    const int size = quays[q].problem.size();
    for (Cost& due : still_due_) due += bounds[q] - rounding_error(bounds[q]);
    still_due_.push_back(0);
    blank_.orders.push_back(order_by(size, std::identity{}));
    blank_.turns.insert(blank_.turns.end(), size, static_cast<int>(quays_.size()));
    blank_.kept.push_back(0);
    quays_.push_back(std::move(quays[q]));
    first_plans_.push_back(std::move(plans[q]));
  }
}

void Genome::draw_order(const Trial& trial, int quay, int* order) const {
  const Chromosome& parent = trial.parent ? *trial.parent : blank_;
  const int size = quays_[quay].problem.size(), kept = parent.kept[quay];
  std::copy_n(parent.orders[quay].data(), size, order);
  shuffle(order + kept, size - kept, Random(Random::derive(trial.key, quay + 1)));
}

void Genome::evaluate(std::span<Trial> trials, Cost cutoff, int thread, Stop& stop) {
  auto& [decoders, alive, orders, totals, scores] = workspaces_[thread];
  alive.resize(trials.size());
  std::iota(alive.begin(), alive.end(), 0);
  totals.assign(trials.size(), {0, 0});
  for (int quay = 0; quay < std::ssize(quays_) && !alive.empty(); ++quay) {
    if (quay == std::ssize(decoders))
      decoders.push_back(make_batch_decoder(quays_[quay].problem, kernel_, stop));
    const std::size_t size = quays_[quay].members.size(), capacity = decoders[quay]->capacity();
    std::size_t survivors = 0;
    for (std::size_t first = 0; first < alive.size(); first += capacity) {
      scores.resize(std::min(capacity, alive.size() - first));
      orders.resize(scores.size() * size);
      Cost least = kInfiniteCost;
      for (std::size_t k = 0; k < scores.size(); ++k) {
        draw_order(trials[alive[first + k]], quay, &orders[k * size]);
        least = std::min(least, totals[alive[first + k]].delay);
      }
      if (stop.due() ||
          !decoders[quay]->score(orders, scores, cutoff - least - still_due_[quay], stop))
        return;
      for (std::size_t k = 0; k < scores.size(); ++k) {
        const int index = alive[first + k];
        Score& total = totals[index];
        total = {total.delay + scores[k].delay, std::max(total.end, scores[k].end)};
        alive[survivors] = index;
        survivors += total.delay + problem_.makespan_cost(total.end) + still_due_[quay] < cutoff;
      }
    }
    alive.resize(survivors);
  }
  for (const int index : alive) {
    trials[index].cost = totals[index].delay + problem_.makespan_cost(totals[index].end);
  }
}

Chromosome Genome::realise(const Trial& trial) const {
  Chromosome child = trial.parent ? *trial.parent : blank_;
  child.cost = trial.cost;
  child.key = trial.key;
  for (int quay = 0; quay < std::ssize(quays_); ++quay) {
    draw_order(trial, quay, child.orders[quay].data());
  }
  const int inherited = trial.parent ? kept_genes_ : 0;
  shuffle(child.turns.data() + inherited, problem_.size() - inherited,
          Random(Random::derive(trial.key, 0)));
  std::fill(child.kept.begin(), child.kept.end(), 0);
  for (int gene = 0; gene < kept_genes_; ++gene) ++child.kept[child.turns[gene]];
  return child;
}

Plan Genome::plan_of(const Chromosome* chromosome, Stop& stop) const {
  Plan whole(problem_.size()), plan;
  for (std::size_t quay = 0; quay < quays_.size(); ++quay) {
    const Problem& problem = quays_[quay].problem;
    if (!chromosome || stop.due() ||
        !Decoder(problem, stop).decode(chromosome->orders[quay], plan, stop)) {
      plan = first_plans_[quay];
      for (const Workspace& workspace : workspaces_) {
        const Plan* met =
            quay < workspace.decoders.size() ? workspace.decoders[quay]->best_plan() : nullptr;
        if (met && problem.cost(*met) < problem.cost(plan)) plan = *met;
      }
    }
    quays_[quay].insert(plan, whole);
  }
  return whole;
}

}  // namespace bap
