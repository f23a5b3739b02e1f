#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "bound/grid.hpp"
#include "bound/price_ascent.hpp"
#include "model/rails.hpp"
#include "support/stop.hpp"

namespace bap {

// The vessels' side of the Lagrangian relaxation: at given prices, each takes the mode, start and
// column that are cheapest for it alone.
//
// Invariant: a total is never above what the vessel would really pay for any placement in its
// cells.
class Choices {
 public:
  // What a calendar makes of a start in one period.
  struct Stay {
    int end;
    Cost cost;  // infinite if no start lies in that period
  };

  // A mode in the units of the grid.
  struct Option {
    const Mode* mode;
    int release, last_start, duration, length, zone, rail;
    std::vector<Stretch> stretches;
    int start, column;             // its cheapest choice when it was last priced
    std::vector<Stay> stays = {};  // with a calendar: from its release, as far as they were needed

    bool has_calendar() const { return mode->entries || mode->exits; }
  };

  // It keeps the references. The grid may become one by position, if move_to_columns() follows.
  Choices(const Problem& problem, const Zones& zones, const Grid& grid, const PriceSheet& cranes);
  void move_to_columns();

  // One for each cell, in the grid's order.
  void take_prices(const std::vector<double>& prices);
  // The sum of the least totals; none if it is stopped, or the visits run out.
  std::optional<Cost> choose_all(double most_visits, Stop& stop);
  // What the vessels then lose by all ending within a period, from floor_period() on.
  Cost hurry_cost(int period) const { return hurry_cost_[period]; }
  // Makes them do so. False if it is stopped.
  bool end_by(int period, Stop& stop);

  int size() const { return static_cast<int>(items_.size()); }
  const Option& chosen(int item) const { return options_[items_[item].chosen]; }
  int end_of(const Option& option, int start) const;
  int floor_period() const { return floor_period_; }

  double visits() const { return visits_; }

 private:
  // A vessel, and the option that is cheapest at the current prices.
  struct Item {
    int first, last;  // in options_, half-open
    int chosen;
  };

  // The two rows of sums_ whose difference is what the item pays, for each unit of its demand.
  std::pair<const double*, const double*> rows(const Option& option, int column) const {
    const int low = grid_.by_position ? column : 0;
    const int high = grid_.by_position ? column + option.length : option.zone + 1;
    return {&sums_[low * (grid_.periods + 1)], &sums_[high * (grid_.periods + 1)]};
  }
  double demand(const Option& option) const { return grid_.by_position ? 1 : option.length; }

  int period_of(Time time) const {
    return std::min((time - grid_.origin) >> grid_.shift, grid_.periods);
  }
  Time start_in(const Option& option, int period) const;
  double distance_cost(const Option& option, int column) const;
  double crane_rent(const Option& option, int start, int end) const;
  double price_at(const Option& option, int start, int column) const;
  int last_worth_trying(const Option& option, int deadline, Cost rival) const;
  void fill_offers(Option& option, int last);
  void fill_offers_by_calendar(Option& option, int last);
  Cost choose(Item& item, int deadline);
  void add_hurry_costs(const Item& item, Cost least);
  bool is_stopped(Pacer& pacer, double& paced) const;

  const Zones& zones_;
  const Grid& grid_;
  const PriceSheet& cranes_;  // a row for each of the problem's Rails
  std::vector<Option> options_;
  std::vector<Item> items_;
  int floor_period_;  // ending earlier saves nothing

  // Prefix sums of the prices over time, and over columns or enclosing zones.
  std::vector<double> sums_;
  std::vector<double> offers_;      // for each start, the least total of the option in hand
  std::vector<double> hurry_cost_;  // for each makespan
  std::vector<double> by_end_;      // working space of add_hurry_costs()
  std::size_t stays_kept_ = 0;
  double visits_ = 0;
};

}  // namespace bap
