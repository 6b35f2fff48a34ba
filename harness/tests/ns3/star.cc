// An ns-3 program whose counts are known. In each round, each of four leaves sends the hub a packet
// at the same time, and the hub sends each back.
// Usage: star ROUNDS [crash|own-simulator|csma|context|fork|steps]
#include <ns3/command-line.h>
#include <ns3/csma-helper.h>
#include <ns3/global-value.h>
#include <ns3/node-container.h>
#include <ns3/packet.h>
#include <ns3/point-to-point-helper.h>
#include <ns3/simulator.h>
#include <ns3/string.h>

#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <iostream>
#include <string>

using namespace ns3;

namespace {

const uint16_t kIpv4 = 0x0800;
unsigned long returned = 0;

void SendEachRound(Ptr<NetDevice> device, unsigned long rounds) {
    device->Send(Create<Packet>(100), device->GetBroadcast(), kIpv4);
    if (rounds > 1) Simulator::Schedule(MilliSeconds(10), &SendEachRound, device, rounds - 1);
}

bool Echo(Ptr<NetDevice> device, Ptr<const Packet>, uint16_t, const Address&) {
    return device->Send(Create<Packet>(100), device->GetBroadcast(), kIpv4);
}

bool Count(Ptr<NetDevice>, Ptr<const Packet>, uint16_t, const Address&) {
    if (++returned == 40) std::cout << "ten rounds are done" << std::endl;
    return true;
}

void Crash() {
    std::abort();
}

void Idle() {}

}  // namespace

int main(int argc, char** argv) {
    const std::string mode = argc > 2 ? argv[2] : "";
    if (mode == "own-simulator") {
        GlobalValue::Bind("SimulatorImplementationType", StringValue("ns3::RealtimeSimulatorImpl"));
        // This one waits for more events for ever.
        Simulator::Stop(MilliSeconds(50));
    }
    NodeContainer nodes(5);
    PointToPointHelper links;
    links.SetDeviceAttribute("DataRate", StringValue("1Gbps"));
    links.SetChannelAttribute("Delay", StringValue("1ms"));
    for (uint32_t leaf = 1; leaf < nodes.GetN(); ++leaf) {
        const NetDeviceContainer ends = links.Install(nodes.Get(0), nodes.Get(leaf));
        ends.Get(0)->SetReceiveCallback(MakeCallback(&Echo));
        ends.Get(1)->SetReceiveCallback(MakeCallback(&Count));
        Simulator::ScheduleWithContext(leaf, Seconds(0), &SendEachRound, ends.Get(1), std::stoul(argv[1]));
    }
    if (mode == "csma") CsmaHelper().Install(NodeContainer(nodes.Get(1), nodes.Get(2), nodes.Get(3)));
    if (mode == "crash") Simulator::Schedule(MilliSeconds(25), &Crash);
    Simulator::Cancel(Simulator::Schedule(MilliSeconds(1), &Crash));
    if (mode == "context") Simulator::ScheduleWithContext(5000000, MilliSeconds(1), &Idle);
    if (mode == "fork" && fork() > 0) return wait(nullptr) < 0;
    while (mode == "steps" && Simulator::Now() < Seconds(1000000)) {
        Simulator::Stop(MilliSeconds(5));
        Simulator::Run();
    }
    Simulator::Stop(MilliSeconds(15));
    Simulator::Run();
    Simulator::Run();
    std::cout << returned << " came back\n";
    Simulator::Destroy();
}
