#include "bound/price_ascent.hpp"

#include <cmath>
#include <numeric>

namespace bap {

constexpr double kHighestPrice = 1e6;  // in typical prices; keeps the sums precise

std::span<double> PriceSheet::add_row(double size, double unit) {
  rows_.push_back({size, unit});
  for (auto* cells : {&capacity, &price, &best, &excess_}) cells->resize(rows() * periods_);
  for (auto* cells : {&sums_, &changes_}) cells->resize((rows() + 1) * (periods_ + 1));
  return std::span(capacity).last(periods_);
}

void PriceSheet::sum() {
  for (int row = 0; row < rows(); ++row) {
    const auto first = price.begin() + row * periods_;
    double* const own = &sums_[(row + stacked_) * (periods_ + 1) + 1];
    std::partial_sum(first, first + periods_, own);
    for (int k = 0; stacked_ && k < periods_; ++k) own[k] += own[k - periods_ - 1];
  }
}

double PriceSheet::income(int period) const {
  double total = 0;
  for (std::size_t cell = period; cell < price.size(); cell += periods_)
    total += price[cell] * capacity[cell];
  return total;
}

double PriceSheet::income() const {
  return std::transform_reduce(price.begin(), price.end(), capacity.begin(), 0.0);
}

double PriceSheet::worth() const {
  double total = 0;
  for (auto first = price.begin(); const Row row : rows_)
    total += row.size * std::reduce(first, first + periods_), first += periods_;
  return total;
}

// Each cell moves on its own scale, so a long horizon needs no more steps than a short one.
void PriceSheet::take_step(double size, const StepSizes& sizes, int last_period) {
  const double blend = sizes.blend, most_excess = sizes.most_excess;
  for (int row = 0; row < rows(); ++row) {
    double* const used = &changes_[row * (periods_ + 1)];
    for (int k = 0; stacked_ && k < periods_; ++k) used[k + periods_ + 1] += used[k];
    std::partial_sum(used, used + periods_, used);
    const int first = row * periods_;
    for (int k = 0; k < std::min(periods_, last_period); ++k) used[k] -= capacity[first + k];
    const double per_size = 1 / rows_[row].size, unit = rows_[row].unit;
    double *const prices = price.data() + first, *const excess = excess_.data() + first;
    for (int k = 0; k < periods_; ++k) {
      excess[k] += blend * (used[k] * per_size - excess[k]);
      const double change = size * (unit + prices[k]) * std::min(excess[k], most_excess);
      prices[k] = std::min(std::max(prices[k] + change, 0.0), kHighestPrice * unit);
    }
  }
  std::ranges::fill(changes_, 0);
}

Work PriceAscent::ascend(Work allowed, int steps, const StepSizes& sizes, Cost target, Stop& stop) {
  const Work before = work();
  for (int step = 0; step < steps && work() - before <= allowed; ++step) {
    const std::optional<Cost> value = evaluate(before + allowed, stop);
    if (!value) break;
    if (*value > best_value_) {
      best_value_ = *value;
      for (PriceSheet* const sheet : sheets_) sheet->best = sheet->price;
    }
    if (bound() >= target) return 0;
    const double progress = std::max((work() - before) / allowed, 1.0 * step / steps),
                 last = std::min(sizes.last, sizes.finish * progress / (step + 1)),
                 size = sizes.first * std::pow(last / sizes.first, progress);
    for (PriceSheet* const sheet : sheets_) sheet->take_step(size, sizes, last_period_);
  }
  return allowed - (work() - before);
}

}  // namespace bap
