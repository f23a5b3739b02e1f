// Included once for each instruction set, inside an unnamed namespace, with kBytes defined. It uses
// nothing of the standard library, so no function built for one set can be linked into another.

// Each lane keeps its placed boxes sorted by position. One pass over them then finds the lowest
// position at a given start, and the first departure that could change the answer.
template <class Int>
void run_lanes(const LaneJob<Int>& job) {
  typedef Int Lanes __attribute__((vector_size(kBytes), may_alias));
  struct Boxes {
    Lanes begin, end, low, high;
  };
  constexpr int kLanes = kBytes / sizeof(Int);
  constexpr Int kLate = sizeof(Int) == 2 ? 0x7fff : 0x7fffffff;
  const Lanes zero = {}, late = zero + kLate;

  Boxes* const boxes = static_cast<Boxes*>(job.scratch);
  int count = job.obstacles;
  for (int k = 0; k < count; ++k) {
    const Int* box = job.boxes + 4 * k;
    boxes[k] = {zero + box[0], zero + box[1], zero + box[2], zero + box[3]};
  }

  for (int turn = 0; turn < job.vessels; ++turn, ++count) {
    const Int* const order = job.orders + turn * kLanes;
    const auto field = [&](int row, Lanes& out) {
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
    Lanes release, duration, length, first, last;
    field(0, release), field(1, duration), field(2, length);

    Lanes best_start = late, best_position = zero;
    for (int stretch = 0; stretch < job.most_stretches; ++stretch) {
      field(3 + 2 * stretch, first), field(4 + 2 * stretch, last);
      const Lanes limit = last + length;
      Lanes start = release, top;
      while (true) {
        const Lanes end = start + duration;
        Lanes retry = late;
        top = first + length;
        for (int k = 0; k < count; ++k) {
          const Lanes leaves = boxes[k].end, above = boxes[k].high + length;
          const Lanes hit = (leaves > start) & (end > boxes[k].begin) & (top > boxes[k].low);
          const Lanes pushed = above > top ? above : top;
          const Lanes sooner = leaves < retry ? leaves : retry;
          // Only the boxes that push it on, and only until it is off the stretch, hold it up.
          retry = (hit & (above > top) & (limit >= top)) ? sooner : retry;
          top = hit ? pushed : top;
        }
        const Lanes again = (top > limit) & (best_start > start);
        unsigned long long words[kBytes / 8], any = 0;
        __builtin_memcpy(words, &again, kBytes);
        for (const unsigned long long word : words) any |= word;
        if (!any) break;
        start = again ? retry : start;
      }
      const Lanes better = best_start > start;
      best_start = better ? start : best_start;
      best_position = better ? top - length : best_position;
    }
    __builtin_memcpy(job.starts + turn * kLanes, &best_start, kBytes);

    // Insertion in order: the new box, and then each one it displaces, moves up to its place.
    Boxes carried = {best_start, best_start + duration, best_position, best_position + length};
    for (int k = 0; k < count; ++k) {
      const Boxes held = boxes[k];
      const Lanes swap = held.low > best_position;
      boxes[k] = {swap ? carried.begin : held.begin, swap ? carried.end : held.end,
                  swap ? carried.low : held.low, swap ? carried.high : held.high};
      carried = {swap ? held.begin : carried.begin, swap ? held.end : carried.end,
                 swap ? held.low : carried.low, swap ? held.high : carried.high};
    }
    boxes[count] = carried;
  }
}
