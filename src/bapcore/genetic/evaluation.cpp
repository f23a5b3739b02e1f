#include "genetic/evaluation.hpp"

#include <atomic>
#include <limits>
#include <utility>

#include "genetic/batch_decoder.hpp"
#include "support/threads.hpp"

namespace bap {
namespace {

constexpr std::size_t kOrdersAtOnce = 64;  // a multiple of every kernel's lanes

}  // namespace

// One thread's decoders and working space.
class Evaluator::Scorer {
 public:
  explicit Scorer(const Evaluator& owner)
      : owner_(owner),
        batch_(owner.quays_.size()),
        single_(batch_.size()),
        by_quay_(batch_.size()) {}

  void score(std::span<const std::int64_t> orders, std::span<Cost> costs,
             std::span<Placement> plans, Stop& stop) {
    for (std::vector<int>& own : by_quay_) own.clear();
    sound_.clear();
    const std::size_t size = owner_.seats_.size();
    for (std::size_t k = 0; k < costs.size(); ++k) {
      if (const auto order = orders.subspan(k * size, size); is_permutation(order)) {
        deal(order);
        sound_.push_back(k);
      } else {
        costs[k] = std::numeric_limits<Cost>::quiet_NaN();
      }
    }
    totals_.assign(sound_.size(), {0, 0});
    for (std::size_t q = 0; q < by_quay_.size(); ++q) {
      if (!(plans.empty() ? add_in_batches(q, stop) : add_with_plans(q, plans, stop))) return;
    }
    for (std::size_t k = 0; k < sound_.size(); ++k)
      costs[sound_[k]] = totals_[k].delay + owner_.problem_.makespan_cost(totals_[k].end);
  }

 private:
  bool is_permutation(std::span<const std::int64_t> order) {
    seen_.assign(order.size(), false);
    return std::ranges::all_of(order, [&](std::int64_t i) {
      return i >= 0 && i < std::ssize(order) && !std::exchange(seen_[i], true);
    });
  }

  void deal(std::span<const std::int64_t> order) {
    for (const std::int64_t i : order) {
      if (const auto [quay, index] = owner_.seats_[i]; quay >= 0) by_quay_[quay].push_back(index);
    }
  }

  void add(std::size_t k, Score score) {
    totals_[k] = {totals_[k].delay + score.delay, std::max(totals_[k].end, score.end)};
  }

  bool add_in_batches(std::size_t q, Stop& stop) {
    const Part& quay = owner_.quays_[q];
    if (!batch_[q]) batch_[q] = make_batch_decoder(quay.problem, owner_.kernel_, stop);
    const std::size_t size = quay.members.size(), capacity = batch_[q]->capacity();
    for (std::size_t first = 0; first < sound_.size(); first += capacity) {
      scores_.resize(std::min(capacity, sound_.size() - first));
      const auto own = std::span(by_quay_[q]).subspan(first * size, scores_.size() * size);
      if (stop.due() || !batch_[q]->score(own, scores_, kInfiniteCost, stop)) return false;
      for (std::size_t k = 0; k < scores_.size(); ++k) add(first + k, scores_[k]);
    }
    return true;
  }

  bool add_with_plans(std::size_t q, std::span<Placement> plans, Stop& stop) {
    const Part& quay = owner_.quays_[q];
    if (!single_[q]) single_[q] = std::make_unique<Decoder>(quay.problem, stop);
    const std::size_t size = quay.members.size();
    for (std::size_t k = 0; k < sound_.size(); ++k) {
      const std::optional<Score> score =
          single_[q]->score(std::span(by_quay_[q]).subspan(k * size, size), kInfiniteCost, stop);
      if (!score) return false;
      add(k, *score);
      whole_.resize(owner_.problem_.size());
      quay.insert(single_[q]->plan(), whole_);
      for (const int i : quay.members) plans[sound_[k] * whole_.size() + i] = whole_[i];
    }
    return true;
  }

  const Evaluator& owner_;
  std::vector<std::unique_ptr<BatchDecoder>> batch_;  // by quay, like the next two
  std::vector<std::unique_ptr<Decoder>> single_;
  std::vector<std::vector<int>> by_quay_;
  std::vector<char> seen_;
  std::vector<std::size_t> sound_;
  std::vector<Score> totals_, scores_;
  Plan whole_;
};

Evaluator::Evaluator(const Problem& problem, std::vector<int> members,
                     std::optional<LaneKernel> kernel)
    : problem_(problem), quays_(independent_quays(problem)), kernel_(kernel) {
  std::vector<std::pair<int, int>> seats(problem.size());
  for (int q = 0; q < std::ssize(quays_); ++q) {
    for (int k = 0; k < quays_[q].problem.size(); ++k) seats[quays_[q].members[k]] = {q, k};
  }
  for (const int member : members) seats_.push_back(member < 0 ? std::pair(-1, 0) : seats[member]);
}

Evaluator::~Evaluator() = default;

void Evaluator::evaluate(std::span<const std::int64_t> orders, std::span<Cost> costs,
                         std::span<Placement> plans, int threads, Stop& stop) {
  std::atomic<std::size_t> next = 0;
  const auto work = [&](int, int) {
    std::unique_ptr<Scorer> scorer;
    if (const std::lock_guard lock(mutex_); !idle_.empty())
      scorer = std::move(idle_.back()), idle_.pop_back();
    if (!scorer) scorer = std::make_unique<Scorer>(*this);
    const std::size_t rows = plans.empty() ? 0 : problem_.size();
    for (std::size_t first; (first = kOrdersAtOnce * next++) < costs.size();) {
      const std::size_t count = std::min(kOrdersAtOnce, costs.size() - first);
      scorer->score(orders.subspan(first * seats_.size()), costs.subspan(first, count),
                    plans.subspan(first * rows, count * rows), stop);
      if (stop.due()) return;  // its decoders may be half made
    }
    const std::lock_guard lock(mutex_);
    idle_.push_back(std::move(scorer));
  };
  const std::size_t shares = (costs.size() + kOrdersAtOnce - 1) / kOrdersAtOnce;
  if (shares <= 1 || threads == 1) return work(0, 0);
  Threads crew(static_cast<int>(std::min<std::size_t>(shares, threads)), stop);
  crew.for_each(crew.count(), work);
}

}  // namespace bap
