// Runs the scenario in the current folder on ns-3, and prints its results as JSON.
// Usage: driver SCHEDULER
#include "flows.h"

#include "ns3/object-factory.h"

#include <chrono>
#include <ctime>
#include <iomanip>
#include <iostream>

namespace {

// getrusage will not do, since its figure includes the parent's memory.
std::string PeakBytes() {
    std::ifstream status("/proc/self/status");
    for (std::string line; std::getline(status, line);) {
        if (line.starts_with("VmHWM:")) return std::to_string(std::stoull(line.substr(6)) * 1024);
    }
    return "null";
}

double SecondsSince(std::chrono::steady_clock::time_point start) {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

int main(int argc, char** argv) {
    if (argc != 2) return 2;
    const auto began = std::chrono::steady_clock::now();
    Time::SetResolution(Time::PS);
    Simulator::SetScheduler(ObjectFactory(argv[1]));
    const Facts facts;
    const bool isTcp = facts.Flag("tcp");
    isTcp ? flows::SetUp(facts) : packets::SetUp(facts);
    // Set before any arrival is, so an event at `duration` does not run.
    Simulator::Stop(network.origin + PicoSeconds(facts.Whole("duration_ps")));

    const double setup = SecondsSince(began);
    const auto [start, cpuAtStart] = std::pair(std::chrono::steady_clock::now(), std::clock());
    Simulator::Run();
    const double wall = SecondsSince(start), cpu = double(std::clock() - cpuAtStart) / CLOCKS_PER_SEC;

    std::cout << std::setprecision(9) << "{\"sends\": " << network.sends << ", \"receives\": " << network.receives
              << ", \"l_cp\": " << std::ranges::max(network.paths) << ", \"drops\": " << network.drops
              << ", \"delivered\": " << network.delivered << ", \"setup_s\": " << setup << ", \"wall_s\": " << wall
              << ", \"cpu_s\": " << cpu << ", \"peak_rss_bytes\": " << PeakBytes();
    if (isTcp) {
        std::cout << ", \"marks\": " << flows::marks << ", \"handshake_events\": " << network.handshakes;
        flows::WriteTable();
    } else {
        std::cout << ", \"unroutable\": " << network.unroutable;
    }
    std::cout << '}' << std::endl;
    network.trace.close();
    // Tearing down millions of pending events would take longer than the run.
    std::_Exit(0);
}
