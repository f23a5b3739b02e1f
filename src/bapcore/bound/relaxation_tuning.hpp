#pragma once

#include <cstddef>
#include "bound/price_ascent.hpp"

namespace bap {

struct RelaxationTuning {
  StepSizes by_zone{0.7, 0.01, 0.3};
  StepSizes by_position{0.3, 0.004, 0.1};  // smaller, since one cell's use is erratic

  // For a bound.
  StepSizes fine_by_zone{0.7, 0.01, 0.3, 1};
  StepSizes fine_by_position{0.2, 0.004, 0.2, 0.5};
  double fine_periods = 96;        // the most periods in a mean stay
  int zone_steps = 500;            // the most steps with prices by zone
  double left_to_refine = 0.25;    // prices by position follow if this share of the work is left
  int position_steps = 20000;      // the most steps with those
  int fine_columns = 128;          // the most that they have
  double columns_per_length = 16;  // and the most under a vessel of mean length

  // For the prices that rank a beam.
  double rough_periods = 24;  // the most periods in a mean stay
  int rough_steps = 300;      // the most steps
  int rough_columns = 32;     // at a terminal, where prices by position follow
  int rough_zone_steps = 40;  // after so many steps

  // Work is counted in visits. A visit is to price one start of an item in one column.
  double visits_per_work = 600;
  int column_visits = 8;          // what a step is charged besides for each column of an item
  int start_visits = 6;           // for each start of an item
  int item_visits = 60;           // for each item
  int calendar_visits = 20;       // for each start that has to be looked up in a calendar
  int scattered_visits = 3;       // and for each of its columns
  double visits_per_effort = 20;  // a Pacer's
  double cell_visits = 12;        // for each cell

  std::size_t most_stays = 1 << 22;  // that are kept once they have been looked up in a calendar
  int first_stride = 8;              // in periods, of the search for a vessel's last useful start
};
inline constexpr RelaxationTuning kRelaxation;

}  // namespace bap
