#include "terminal/row.hpp"

#include <utility>

namespace bap::terminal {
namespace {

// The nearest member with cranes from `index` on, going that way; -1 or the row's size if none.
int with_cranes(const Row& row, int index, int way) {
  while (index >= 0 && index < std::ssize(row) && row[index].cranes == 0) index += way;
  return index;
}

void narrow_cranes(Row& row) {
  const int count = static_cast<int>(row.size());
  for (int k = with_cranes(row, 0, 1), next;
       k < count && (next = with_cranes(row, k + 1, 1)) < count; k = next) {
    row[next].rail.first =
        std::max(row[next].rail.first, row[k].rail.first + row[next].crane_pitch);
  }
  for (int k = with_cranes(row, count - 1, -1), next;
       k >= 0 && (next = with_cranes(row, k - 1, -1)) >= 0; k = next) {
    row[next].rail.last = std::min(row[next].rail.last, row[k].rail.last - row[k].crane_pitch);
  }
}

}  // namespace

int first_to_leave(const Row& row) {
  const auto sooner = [](const Member& a, const Member& b) { return a.end < b.end; };
  return static_cast<int>(std::min_element(row.begin(), row.end(), sooner) - row.begin());
}

float depart(Row& row, int index) {
  const Member& gone = row[index];
  float settled = 0;
  if (index > 0) {
    Member& below = row[index - 1];
    settled += below.position_cost.add(gone.position_cost.up, -gone.pitch);
    settled += below.position_cost.confine(below.range);
  }
  if (index + 1 < std::ssize(row)) {
    Member& above = row[index + 1];
    settled += above.position_cost.add(gone.position_cost.down, above.pitch);
    settled += above.position_cost.confine(above.range);
    above.pitch = index > 0 ? above.pitch + gone.pitch : 0;
  }
  if (const int next = with_cranes(row, index + 1, 1); gone.cranes > 0 && next < std::ssize(row)) {
    const bool is_first = with_cranes(row, index - 1, -1) < 0;
    row[next].crane_pitch = is_first ? 0 : row[next].crane_pitch + gone.crane_pitch;
  }
  row.erase(row.begin() + index);
  return settled;
}

float enter(Row& row, const Entry& entry, const beam::Ways& ways) {
  const Mode& mode = ways[entry.way];
  const int gap = entry.gap;
  Member member{
      entry.way, mode.end(entry.start), mode.length, mode.cranes, entry.range, entry.rail, 0, 0,
      {}};
  if (mode.distance_rate > 0) {
    member.position_cost.up.add({mode.preferred, static_cast<float>(mode.distance_rate)});
    member.position_cost.down.add({mode.preferred, static_cast<float>(mode.distance_rate)});
  }
  if (gap > 0) member.pitch = row[gap - 1].length + entry.spare_below;
  if (gap < std::ssize(row)) row[gap].pitch = std::max(mode.length, row[gap].pitch - member.pitch);
  if (mode.cranes > 0) {
    const int below = with_cranes(row, gap - 1, -1), above = with_cranes(row, gap, 1);
    if (below >= 0) member.crane_pitch = row[below].cranes + entry.spare_cranes_below;
    if (above < std::ssize(row))
      row[above].crane_pitch = std::max(mode.cranes, row[above].crane_pitch - member.crane_pitch);
  }
  row.insert(row.begin() + gap, member);

  const int count = static_cast<int>(row.size());
  for (bool is_narrower = true; std::exchange(is_narrower, false);) {
    for (int k = 1; k < count; ++k)
      row[k].range.first = std::max(row[k].range.first, row[k - 1].range.first + row[k].pitch);
    for (int k = count - 1; k > 0; --k)
      row[k - 1].range.last = std::min(row[k - 1].range.last, row[k].range.last - row[k].pitch);
    narrow_cranes(row);
    for (Member& each : row) {
      const std::pair before(each.range, each.rail);
      if (!ways[each.way].keep_in_reach(each.range, each.rail))
        return std::numeric_limits<float>::infinity();
      is_narrower |= std::pair(each.range, each.rail) != before;
    }
  }
  float settled = 0;
  for (Member& each : row) settled += each.position_cost.confine(each.range);
  return settled;
}

// Gathers the costs upward and downward, so each gap knows what lies on either side.
void RowOptimum::take(const Row& row) {
  const int count = static_cast<int>(row.size());
  positions.resize(count);
  openings.assign(count + 1, {0, kNever, 0, 0, kNever, 0, {}, {}, 0});
  for (int k = 0; k < count; ++k) {
    const Member& member = row[k];
    const Opening& under = openings[k];
    Opening& over = openings[k + 1];
    ConvexCost own = member.position_cost;
    over.base = under.base;
    if (k > 0) over.base += own.add(under.below, member.pitch - row[k - 1].length);
    over.base += own.confine(member.range);
    for (const Hinge hinge : own.down) over.below.add({hinge.at + member.length, hinge.rate});
    positions[k] = std::max(own.down.foot(), member.range.first);
    over.floor = member.range.first + member.length;
    over.crane_floor = member.cranes > 0 ? member.rail.first + member.cranes : under.crane_floor;
  }
  cost = openings[count].base;
  float higher = 0;
  for (int k = count - 1; k >= 0; --k) {
    const Member& member = row[k];
    const Opening& over = openings[k + 1];
    Opening& under = openings[k];
    ConvexCost own = member.position_cost;
    if (k + 1 < count) {
      higher += own.add(over.above, -row[k + 1].pitch);
      positions[k] = std::min(positions[k], positions[k + 1] - row[k + 1].pitch);
    }
    higher += own.confine(member.range);
    under.above = own.up;
    under.base += higher - cost;
    under.ceiling = member.range.last;
    under.apart = k > 0 ? member.pitch - row[k - 1].length : 0;
    under.crane_ceiling = member.cranes > 0 ? member.rail.last : over.crane_ceiling;
    const int below = with_cranes(row, k - 1, -1);
    under.cranes_apart = member.cranes == 0 ? over.cranes_apart
                         : below < 0        ? 0
                                            : member.crane_pitch - row[below].cranes;
  }
  openings[count].base = 0;
}

}  // namespace bap::terminal
