// Runs a scenario on ns-3, and prints its results as JSON.
// Usage: driver FOLDER SCHEDULER serial|window|null-message|threads
#include "flows.h"

#include "ns3/object-factory.h"

#include <chrono>
#include <ctime>

namespace {

struct Part {
    sb_result result;
    double cpu;
};

double SecondsSince(std::chrono::steady_clock::time_point start) {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

int main(int argc, char** argv) {
    if (argc != 4) return 2;
    const auto began = std::chrono::steady_clock::now();
    Time::SetResolution(Time::PS);
    GlobalValue::Bind("SchedulerType", StringValue(argv[2]));
    workers::Start(argv[3], &argc, &argv);
    sb_scenario* scenario = network.scenario = sb_open(argv[1], workers::rank);
    if (!workers::hasThreads && workers::ranks != scenario->workers) {
        sb_fail("the launcher did not start as many ranks as there are workers; it must be that of ns-3's MPI library", "");
    }
    workers::StartThreads(scenario->workers);
    const bool isTcp = sb_fact_is(scenario, "tcp", "true");
    isTcp ? flows::SetUp() : packets::SetUp();
    Simulator::Stop(PicoSeconds(network.origin + scenario->duration));

    workers::Barrier();
    const double setup = SecondsSince(began);
    const auto [start, cpuAtStart] = std::pair(std::chrono::steady_clock::now(), std::clock());
    Simulator::Run();
    workers::Barrier();
    const double wall = SecondsSince(start), ownCpu = double(std::clock() - cpuAtStart) / CLOCKS_PER_SEC;

    Part whole{};
    for (const Part& part : workers::Gather(Part{sb_finish(scenario), ownCpu})) {
        sb_merge(&whole.result, part.result);
        whole.cpu += part.cpu;
    }
    // ns-3 orders simultaneous events in its own way, so it claims no digest.
    const std::string more = "\"digest\": null, \"setup_s\": " + std::to_string(setup) + ", \"cpu_s\": " +
                             std::to_string(whole.cpu) + (isTcp ? flows::Report() : "");
    if (workers::rank == 0) sb_print(scenario, whole.result, wall, more.c_str());
    workers::End();
    // Tearing down millions of pending events would take longer than the run.
    std::_Exit(0);
}
