// Clocks the design under Verilator, and prints what its counters say as JSON.
// Usage: bench ROUTERS [TRACE_FILE]
#include "Vnetwork.h"

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <ctime>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <string>

// A router's share of the `events` output, in words of 32 bits.
enum Word { kKind, kPort, kBytes, kPath, kWords };
// What `counter` selects.
const char* const kCounters[] = {"l_cp", "sends", "receives", "drops", "delivered", "unroutable"};
constexpr int kOverflowed = 6;

int main(int argc, char** argv) {
    if (argc < 2) return 2;
    const auto began = std::chrono::steady_clock::now();
    const int routers = std::stoi(argv[1]);
    std::ofstream trace;
    if (argc > 2) trace.open(argv[2]);
    trace << "tick,router,kind,port,bytes,path\n";
    Vnetwork network;
    const auto cycle = [&] {
        network.clock = 0;
        network.eval();
        network.clock = 1;
        network.eval();
    };
    network.reset = 1;
    for (int count = 0; count < 4; ++count) cycle();
    network.reset = 0;

    uint64_t cycles = 0;
    const auto start = std::chrono::steady_clock::now();
    const std::clock_t cpuAtStart = std::clock();
    for (; !network.done && !network.overflowed; ++cycles) {
        cycle();
        for (int router = 0; network.has_events && argc > 2 && router < routers; ++router) {
            const auto word = [&](Word which) { return network.events[router * kWords + which]; };
            if (word(kKind) == 0) continue;
            trace << network.tick << ',' << router << ',' << word(kKind) << ',' << word(kPort) << ',' << word(kBytes)
                  << ',' << word(kPath) << '\n';
        }
    }
    const std::chrono::duration<double> wall = std::chrono::steady_clock::now() - start;
    const double cpu = double(std::clock() - cpuAtStart) / CLOCKS_PER_SEC;

    const auto read = [&](int router, int counter) {
        network.router = router;
        network.counter = counter;
        network.eval();
        return uint64_t(network.count);
    };
    std::cout << std::setprecision(9) << "{\"cycles\": " << cycles << ", \"wall_s\": " << wall.count() << ", \"cpu_s\": " << cpu
              << ", \"setup_s\": " << std::chrono::duration<double>(start - began).count();
    for (int counter = 0; counter < kOverflowed; ++counter) {
        uint64_t total = 0;
        for (int router = 0; router < routers; ++router) {
            total = counter == 0 ? std::max(total, read(router, counter)) : total + read(router, counter);
        }
        std::cout << ", \"" << kCounters[counter] << "\": " << total;
    }
    for (int router = 0; router < routers; ++router) {
        if (read(router, kOverflowed)) std::cout << ", \"overflowed\": " << router;
    }
    std::ifstream status("/proc/self/status");
    for (std::string line; std::getline(status, line);) {
        if (line.rfind("VmHWM:", 0) == 0) std::cout << ", \"peak_rss_bytes\": " << std::stoull(line.substr(6)) * 1024;
    }
    std::cout << '}' << std::endl;
    return argc > 2 && !trace.flush() ? 1 : 0;
}
