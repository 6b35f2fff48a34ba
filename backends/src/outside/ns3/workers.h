// How the run is spread: not at all, over ns-3's MPI ranks, or over Unison's threads.
#pragma once

#include "ns3/global-value.h"
#include "ns3/string.h"

#ifdef NS3_MPI
#include "ns3/mpi-interface.h"

#include <mpi.h>
#endif
#ifdef NS3_MTP
#include "ns3/mtp-interface.h"
#endif

#include <cstdint>
#include <mutex>
#include <string>
#include <vector>

namespace workers {

inline uint32_t rank = 0, ranks = 1;
inline bool hasThreads = false;

// `sync` is serial, window, null-message or threads.
inline void Start(const std::string& sync, [[maybe_unused]] int* argc, [[maybe_unused]] char*** argv) {
    hasThreads = sync == "threads";
#ifdef NS3_MPI
    if (sync != "window" && sync != "null-message") return;
    const char* kind = sync == "window" ? "ns3::DistributedSimulatorImpl" : "ns3::NullMessageSimulatorImpl";
    ns3::GlobalValue::Bind("SimulatorImplementationType", ns3::StringValue(kind));
    ns3::MpiInterface::Enable(argc, argv);
    rank = ns3::MpiInterface::GetSystemId();
    ranks = ns3::MpiInterface::GetSize();
#endif
}

inline void StartThreads([[maybe_unused]] uint32_t count) {
#ifdef NS3_MTP
    if (hasThreads) ns3::MtpInterface::Enable(count);
#endif
}

inline void Barrier() {
#ifdef NS3_MPI
    if (ranks > 1) MPI_Barrier(MPI_COMM_WORLD);
#endif
}

// Rank 0 gets every rank's value, and the others get nothing of use.
template <typename Plain>
std::vector<Plain> Gather(const Plain& own) {
    std::vector<Plain> all(ranks, own);
#ifdef NS3_MPI
    if (ranks > 1) MPI_Gather(&own, sizeof own, MPI_BYTE, all.data(), sizeof own, MPI_BYTE, 0, MPI_COMM_WORLD);
#endif
    return all;
}

inline void Sum([[maybe_unused]] std::vector<uint64_t>& values) {
#ifdef NS3_MPI
    if (ranks > 1) MPI_Allreduce(MPI_IN_PLACE, values.data(), values.size(), MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
#endif
}

inline void End() {
#ifdef NS3_MPI
    if (ranks > 1) MPI_Finalize();
#endif
}

// Locks only where there are threads.
struct Mutex {
#ifdef NS3_MTP
    void lock() { hasThreads ? inner.lock() : void(); }
    void unlock() { hasThreads ? inner.unlock() : void(); }
    std::mutex inner;
#else
    void lock() {}
    void unlock() {}
#endif
};

}  // namespace workers
