// Writes the file that simbench reads when the program has ended. Each record is a tag and some
// numbers, 7 bits to a byte. The file is mapped into memory, so it is whole even after a crash.
#pragma once

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <string>

namespace simbench {

// A tag of 0 is the end of the file.
enum class Tag : uint8_t {
    Event = 1,  // time since the last, context + 1, handler, address
    Cost,       // of the last event, in nanoseconds
    Send,       // receiver, delay, address
    Handler,    // offset in its file, that file, its symbol, the type of its event
    Library,    // the path of ns-3's core
    Run,        // nanoseconds before it, femtoseconds of a time step, nodes, whether time restarts
    Channel,    // whether it is point-to-point, delay, type
    Member,     // a node of the last channel
    Stopped,    // by --stop
    Exit,       // the type of simulator that was set in the end
    Returned,   // from Run
};

class Recording {
  public:
    void Open(const std::string& path) {
        file = open(path.c_str(), O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
        MapFrom(0);
    }

    // Nothing more is written. A child process must leave its parent's file alone.
    void Abandon() { window = nullptr; }

    bool IsOpen() const { return window != nullptr; }

    template <typename... Fields>
    void Write(Tag tag, const Fields&... fields) {
        if (window && used + kLongestRecord > kWindowBytes) MapFrom(offset + used);
        if (!window) return;
        const size_t start = used++;
        (Put(fields), ...);
        // The tag comes last, so that half a record is none.
        std::atomic_signal_fence(std::memory_order_release);
        window[start] = static_cast<uint8_t>(tag);
    }

  private:
    static constexpr size_t kWindowBytes = 4 << 20;
    static constexpr size_t kLongestText = 4096;
    static constexpr size_t kLongestRecord = 4 * kLongestText;

    void MapFrom(size_t position) {
        if (window) munmap(window, kWindowBytes);
        window = nullptr;
        used = position % sysconf(_SC_PAGESIZE);
        offset = position - used;
        // A full disk must show here, and not as a fault in the middle of the simulation.
        const int problem = posix_fallocate(file, offset, kWindowBytes);
        void* mapped = problem ? MAP_FAILED : mmap(nullptr, kWindowBytes, PROT_WRITE, MAP_SHARED, file, offset);
        if (mapped == MAP_FAILED) {
            std::fprintf(stderr, "simbench cannot record any more: %s\n", std::strerror(problem ? problem : errno));
            _exit(1);
        }
        window = static_cast<uint8_t*>(mapped);
    }

    void Put(uint64_t number) {
        for (; number >= 0x80; number >>= 7) window[used++] = static_cast<uint8_t>(number | 0x80);
        window[used++] = static_cast<uint8_t>(number);
    }

    void Put(const std::string& text) {
        const size_t length = text.size() < kLongestText ? text.size() : kLongestText;
        Put(length);
        std::memcpy(window + used, text.data(), length);
        used += length;
    }

    int file = -1;
    uint8_t* window = nullptr;
    // Where the window starts in the file, and how much of it is written.
    size_t offset = 0;
    size_t used = 0;
};

}  // namespace simbench
