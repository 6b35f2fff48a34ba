// Records the events of an ns-3 program, as a subclass of ns-3's default simulator that schedules
// nothing of its own. It is loaded when ns-3 has been initialised, and before the program's `main`.
#include "handlers.h"
#include "recording.h"
#include "stopwatch.h"

#include <ns3/default-simulator-impl.h>
#include <ns3/global-value.h>
#include <ns3/nstime.h>
#include <ns3/simulator.h>
#include <ns3/string.h>

#ifdef SIMBENCH_HAS_NETWORK
#include <ns3/channel-list.h>
#include <ns3/channel.h>
#include <ns3/net-device.h>
#include <ns3/node-list.h>
#include <ns3/node.h>
#endif

#include <pthread.h>

#include <cmath>

namespace simbench {
namespace {

const char kSimulatorType[] = "SimulatorImplementationType";
const char kProbeType[] = "simbench::Probe";

// What outlives a simulator, since a program may run several in turn.
struct Process {
    Recording recording;
    Handlers handlers;
    // When the program began, or its last run ended.
    int64_t idleSince = 0;
    // Addresses are written as the distance from the last.
    uintptr_t lastAddress = 0;
};

// Never destroyed, because a simulator may be among the last things to go.
Process& process = *new Process;

// Starts this process's own file.
void BeginRecording() {
    process.handlers = Handlers();
    process.lastAddress = 0;
    process.recording.Open(std::string(std::getenv("SIMBENCH_RECORDINGS")) + "/events-" + std::to_string(getpid()));
    Dl_info core;
    dladdr(reinterpret_cast<const void*>(&ns3::Simulator::Run), &core);
    process.recording.Write(Tag::Library, std::string(core.dli_fname));
}

uint64_t DistanceTo(const ns3::EventImpl* event) {
    const uintptr_t address = reinterpret_cast<uintptr_t>(event) / sizeof(void*);
    const int64_t distance = address - process.lastAddress;
    process.lastAddress = address;
    return uint64_t(distance) << 1 ^ (distance < 0 ? ~uint64_t(0) : 0);
}

double FemtosecondsOfAStep() {
    return 1e15 / ns3::Seconds(1).GetDouble();
}

#ifdef SIMBENCH_HAS_NETWORK
uint32_t Nodes() {
    return ns3::NodeList::GetNNodes();
}

bool IsPointToPoint(ns3::TypeId type) {
    ns3::TypeId plain;
    return ns3::TypeId::LookupByNameFailSafe("ns3::PointToPointChannel", &plain) && (type == plain || type.IsChildOf(plain));
}

// Those from `first` on. Returns how many there are in all.
uint32_t RecordChannels(uint32_t first) {
    for (uint32_t number = first; number < ns3::ChannelList::GetNChannels(); ++number) {
        const ns3::Ptr<ns3::Channel> channel = ns3::ChannelList::GetChannel(number);
        const ns3::TypeId type = channel->GetInstanceTypeId();
        const bool isPointToPoint = IsPointToPoint(type);
        ns3::TimeValue delay;
        if (isPointToPoint) channel->GetAttributeFailSafe("Delay", delay);
        process.recording.Write(Tag::Channel, isPointToPoint, delay.Get().GetTimeStep(), type.GetName());
        for (size_t index = 0; index < channel->GetNDevices(); ++index) {
            const ns3::Ptr<ns3::NetDevice> device = channel->GetDevice(index);
            if (device && device->GetNode()) process.recording.Write(Tag::Member, device->GetNode()->GetId());
        }
    }
    return ns3::ChannelList::GetNChannels();
}
#else
uint32_t Nodes() {
    return 0;
}

uint32_t RecordChannels(uint32_t) {
    return 0;
}
#endif

class Probe : public ns3::DefaultSimulatorImpl {
  public:
    static ns3::TypeId GetTypeId() {
        static const ns3::TypeId type = ns3::TypeId(kProbeType).SetParent<ns3::DefaultSimulatorImpl>().AddConstructor<Probe>();
        return type;
    }

    void Run() override {
        if (hasStopped) return RefuseToGoOn();
        if (!process.recording.IsOpen()) BeginInAChild();
        const int64_t before = Nanoseconds(CLOCK_MONOTONIC) - process.idleSince;
        process.recording.Write(Tag::Run, before, std::llround(FemtosecondsOfAStep()), Nodes(), !hasRun);
        channels = RecordChannels(channels);
        if (const char* seconds = std::getenv("SIMBENCH_STOP_S")) {
            stop = std::min(std::round(std::atof(seconds) * 1e15 / FemtosecondsOfAStep()), 0x1p63);
        }
        hasRun = true;
        thread = pthread_self();
        stopwatch.Start();
        ns3::DefaultSimulatorImpl::Run();
        EndEvent();
        channels = RecordChannels(channels);
        process.recording.Write(Tag::Returned);
        process.idleSince = Nanoseconds(CLOCK_MONOTONIC);
    }

    void PreEventHook(const ns3::EventId& id) override {
        // Taking a cancelled event off the queue counts towards the one before it.
        if (id.PeekEventImpl()->IsCancelled()) return;
        EndEvent();
        if (id.GetTs() >= stop) {
            process.recording.Write(Tag::Stopped);
            hasStopped = true;
            return Stop();
        }
        const uint32_t handler = process.handlers.Of(id.PeekEventImpl(), process.recording);
        // NO_CONTEXT becomes 0.
        const uint32_t context = NodeOf(id.GetContext()) + 1;
        process.recording.Write(Tag::Event, id.GetTs() - now, context, handler, DistanceTo(id.PeekEventImpl()));
        now = id.GetTs();
        isInAnEvent = true;
    }

    void ScheduleWithContext(uint32_t to, const ns3::Time& delay, ns3::EventImpl* event) override {
        if (pthread_equal(thread, pthread_self()) && isInAnEvent) {
            const uint32_t from = NodeOf(GetContext());
            if (from != to && from != ns3::Simulator::NO_CONTEXT && NodeOf(to) != ns3::Simulator::NO_CONTEXT) {
                process.recording.Write(Tag::Send, to, delay.GetTimeStep(), DistanceTo(event));
            }
        }
        ns3::DefaultSimulatorImpl::ScheduleWithContext(to, delay, event);
    }

  private:
    // A process that was forked gets a recording only now, since most such never run a simulation.
    void BeginInAChild() {
        BeginRecording();
        now = 0;
        channels = 0;
        hasRun = false;
    }

    // After --stop, the program may go on to print its results. But one that calls Run until some
    // simulated time is reached would never get there.
    void RefuseToGoOn() {
        const int kMostCalls = 1000;
        if (++callsAfterTheStop > kMostCalls) std::exit(0);
    }

    // A context beyond the nodes is the program's own invention. Without any nodes, contexts are all there is.
    uint32_t NodeOf(uint32_t context) {
        if (context < nodes || context == ns3::Simulator::NO_CONTEXT) return context;
        nodes = Nodes();
        return context < nodes || nodes == 0 ? context : uint32_t(ns3::Simulator::NO_CONTEXT);
    }

    void EndEvent() {
        if (isInAnEvent) process.recording.Write(Tag::Cost, stopwatch.Lap());
        isInAnEvent = false;
    }

    Stopwatch stopwatch;
    pthread_t thread = pthread_self();
    uint64_t now = 0;
    uint64_t stop = UINT64_MAX;
    // Those that have been recorded.
    uint32_t channels = 0;
    // As many as there were when they were last counted.
    uint32_t nodes = 0;
    int callsAfterTheStop = 0;
    bool hasRun = false;
    bool hasStopped = false;
    bool isInAnEvent = false;
};

std::string SimulatorType() {
    ns3::StringValue type;
    ns3::GlobalValue::GetValueByName(kSimulatorType, type);
    return type.Get();
}

struct Attachment {
    Attachment() {
        // Until now the process has only been loading its libraries, or waiting for the compiler.
        process.idleSince = Nanoseconds(CLOCK_MONOTONIC) - Nanoseconds(CLOCK_PROCESS_CPUTIME_ID);
        BeginRecording();
        pthread_atfork(nullptr, nullptr, [] { process.recording.Abandon(); });

        Probe::GetTypeId();
        if (SimulatorType() == "ns3::DefaultSimulatorImpl") ns3::GlobalValue::Bind(kSimulatorType, ns3::StringValue(kProbeType));
        std::atexit([] { process.recording.Write(Tag::Exit, SimulatorType()); });
    }
} attachment;

}  // namespace
}  // namespace simbench
