// Included once for each instruction set, inside an unnamed namespace, with kBytes defined. It uses
// nothing of the standard library, so no function built for one set can be linked into another.

// Each lane keeps its placed boxes sorted by position. One pass over them then finds the lowest
// position at a given start, and the first departure that could change the answer. Each step of
// that pass waits for the last, so it takes `kWays` registers of lanes side by side.
template <class Int, int kWays>
void run_ways(const LaneJob<Int>& job) {
  typedef Int Lanes __attribute__((vector_size(kBytes), may_alias));
  struct Boxes {
    Lanes begin, end, low, high;
  };
  constexpr int kLanes = kBytes / sizeof(Int);
  constexpr Int kLate = sizeof(Int) == 2 ? 0x7fff : 0x7fffffff;
  const Lanes zero = {}, late = zero + kLate;
#define BAP_EACH_WAY _Pragma("GCC unroll 2") for (int w = 0; w < kWays; ++w)

  Boxes(*const boxes)[kWays] = static_cast<Boxes(*)[kWays]>(job.scratch);
  int count = job.obstacles;
  for (int k = 0; k < count; ++k) {
    const Int* box = job.boxes + 4 * k;
    BAP_EACH_WAY boxes[k][w] = {zero + box[0], zero + box[1], zero + box[2], zero + box[3]};
  }

  for (int turn = 0; turn < job.vessels; ++turn, ++count) {
    const auto field = [&](int row, int way, Lanes& out) {
      const Int* const order = job.orders + (turn * kWays + way) * kLanes;
      const Int* const values = job.shapes + row * job.row_length;
#ifndef __clang__
      if constexpr (kBytes == 64) {  // one instruction looks up two registers' worth
        Lanes index, table[2];
        __builtin_memcpy(&index, order, kBytes);
        out = zero;
        for (int first = 0; first < job.vessels; first += 2 * kLanes) {
          __builtin_memcpy(table, values + first, 2 * kBytes);
          out =
              index >= static_cast<Int>(first) ? __builtin_shuffle(table[0], table[1], index) : out;
        }
        return;
      }
#endif
      Int picked[kLanes];
      for (int lane = 0; lane < kLanes; ++lane) picked[lane] = values[order[lane]];
      __builtin_memcpy(&out, picked, kBytes);
    };
    Lanes release[kWays], duration[kWays], length[kWays], best_start[kWays], best_position[kWays];
    BAP_EACH_WAY {
      field(0, w, release[w]), field(1, w, duration[w]), field(2, w, length[w]);
      best_start[w] = late, best_position[w] = zero;
    }
    for (int stretch = 0; stretch < job.most_stretches; ++stretch) {
      Lanes first[kWays], limit[kWays], start[kWays], top[kWays];
      BAP_EACH_WAY {
        field(3 + 2 * stretch, w, first[w]), field(4 + 2 * stretch, w, limit[w]);
        limit[w] += length[w], start[w] = release[w];
      }
      for (unsigned long long any = 1; any;) {
        Lanes end[kWays], retry[kWays];
        BAP_EACH_WAY end[w] = start[w] + duration[w], retry[w] = late,
                     top[w] = first[w] + length[w];
        for (int k = 0; k < count; ++k) {
          BAP_EACH_WAY {
            // GCC 12 falls back on scalar code unless these are plain variables.
            const Lanes begin = boxes[k][w].begin, leaves = boxes[k][w].end, low = boxes[k][w].low,
                        above = boxes[k][w].high + length[w];
            const Lanes from = start[w], until = end[w], reach = top[w], most = limit[w],
                        next = retry[w];
            const Lanes hit = (leaves > from) & (until > begin) & (reach > low);
            const Lanes pushed = above > reach ? above : reach;
            const Lanes sooner = leaves < next ? leaves : next;
            // Only the boxes that push it on, and only until it is off the stretch, hold it up.
            retry[w] = (hit & (above > reach) & (most >= reach)) ? sooner : next;
            top[w] = hit ? pushed : reach;
          }
        }
        Lanes some = zero;
        BAP_EACH_WAY {
          const Lanes again = (top[w] > limit[w]) & (best_start[w] > start[w]);
          start[w] = again ? retry[w] : start[w];
          some |= again;
        }
        unsigned long long words[kBytes / 8];
        __builtin_memcpy(words, &some, kBytes);
        any = 0;
        for (const unsigned long long word : words) any |= word;
      }
      BAP_EACH_WAY {
        const Lanes better = best_start[w] > start[w];
        best_start[w] = better ? start[w] : best_start[w];
        best_position[w] = better ? top[w] - length[w] : best_position[w];
      }
    }
    __builtin_memcpy(job.starts + turn * kWays * kLanes, best_start, kWays * kBytes);

    // Insertion in order: the new box, and then each one it displaces, moves up to its place.
    BAP_EACH_WAY {
      const Lanes start = best_start[w], position = best_position[w];
      Boxes carried = {start, start + duration[w], position, position + length[w]};
      for (int k = 0; k < count; ++k) {
        const Boxes held = boxes[k][w];
        const Lanes swap = held.low > position;
        boxes[k][w] = {swap ? carried.begin : held.begin, swap ? carried.end : held.end,
                       swap ? carried.low : held.low, swap ? carried.high : held.high};
        carried = {swap ? held.begin : carried.begin, swap ? held.end : carried.end,
                   swap ? held.low : carried.low, swap ? held.high : carried.high};
      }
      boxes[count][w] = carried;
    }
  }
#undef BAP_EACH_WAY
}

// For a single order, the lanes hold the starts at which a vessel may first fit: the departures.
template <class Int>
void run_one(const LaneJob<Int>& job) {
  typedef Int Lanes __attribute__((vector_size(kBytes), may_alias));
  constexpr int kLanes = kBytes / sizeof(Int);
  constexpr Int kLate = sizeof(Int) == 2 ? 0x7fff : 0x7fffffff;
  const Lanes zero = {}, late = zero + kLate;
  const int room = ((job.vessels + job.obstacles) / kLanes + 1) * kLanes;
  Int *const begins = static_cast<Int*>(job.scratch), *const ends = begins + room,
             *const lows = ends + room, *const highs = lows + room;
  __builtin_memset(ends, 0, room * sizeof(Int));  // beyond the boxes, these stand for the release
  int count = 0;
  const auto insert = [&](Int begin, Int end, Int low, Int high) {
    int k = count++;
    for (; k > 0 && lows[k - 1] > low; --k)
      begins[k] = begins[k - 1], ends[k] = ends[k - 1], lows[k] = lows[k - 1],
      highs[k] = highs[k - 1];
    begins[k] = begin, ends[k] = end, lows[k] = low, highs[k] = high;
  };
  for (const Int* box = job.boxes; count < job.obstacles; box += 4)
    insert(box[0], box[1], box[2], box[3]);

  for (int turn = 0; turn < job.vessels; ++turn) {
    const auto field = [&](int row) { return job.shapes[row * job.row_length + job.orders[turn]]; };
    const Int release = field(0), duration = field(1), length = field(2);
    long long best = static_cast<long long>(kLate) << 32;  // the start, and then the top
    for (int stretch = 0; stretch < job.most_stretches; ++stretch) {
      const Lanes soonest = zero + release, limit = zero + field(4 + 2 * stretch) + length;
      for (int first = 0; first <= count; first += kLanes) {
        const Lanes departures = *reinterpret_cast<const Lanes*>(ends + first);
        const Lanes from = departures > soonest ? departures : soonest, until = from + duration;
        Lanes top = zero + field(3 + 2 * stretch) + length;
        for (int k = 0; k < count; ++k) {
          const Lanes begin = zero + begins[k], leaves = zero + ends[k], low = zero + lows[k],
                      above = zero + highs[k] + length;
          const Lanes hit = (leaves > from) & (until > begin) & (top > low);
          const Lanes pushed = above > top ? above : top;
          top = hit ? pushed : top;
        }
        const Lanes start = top > limit ? late : from;
        for (int lane = 0; lane < kLanes; ++lane) {
          const long long own = static_cast<long long>(start[lane]) << 32 | top[lane];
          best = own < best ? own : best;
        }
      }
    }
    const Int start = job.starts[turn] = static_cast<Int>(best >> 32), top = static_cast<Int>(best);
    insert(start, static_cast<Int>(start + duration), static_cast<Int>(top - length), top);
  }
}

template <class Int>
void run_lanes(const LaneJob<Int>& job) {
  job.registers == 0   ? run_one(job)
  : job.registers == 1 ? run_ways<Int, 1>(job)
                       : run_ways<Int, 2>(job);
}
