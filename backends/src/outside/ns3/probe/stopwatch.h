// Times one event after another, without the time in which other processes had the core.
#pragma once

#include <time.h>

#include <algorithm>
#include <cstdint>

namespace simbench {

inline int64_t Nanoseconds(clockid_t clock) {
    timespec time;
    clock_gettime(clock, &time);
    return time.tv_sec * int64_t(1000000000) + time.tv_nsec;
}

class Stopwatch {
  public:
    void Start() {
        last = Nanoseconds(CLOCK_MONOTONIC);
        offCore = last - Nanoseconds(CLOCK_THREAD_CPUTIME_ID);
    }

    // The nanoseconds since the last lap.
    uint64_t Lap() {
        const int64_t before = last;
        last = Nanoseconds(CLOCK_MONOTONIC);
        const int64_t lap = last - before;
        if (lap < kSuspicious) return lap;
        // The thread's own clock takes a call into the system, so it is read only now.
        const int64_t offCoreBefore = offCore;
        Start();
        return std::clamp<int64_t>(lap - (offCore - offCoreBefore), 0, lap);
    }

  private:
    static constexpr int64_t kSuspicious = 50000;

    int64_t last = 0;
    // Grows by the time in which the thread does not run.
    int64_t offCore = 0;
};

}  // namespace simbench
