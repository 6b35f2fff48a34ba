// Flows over ns-3's own IPv4 and TCP, along our routes.
//
// simbench's flows have no handshake. So each connection is opened ahead of its flow's start, and
// the packets that open and close it are counted apart.
#pragma once

#include "congestion.h"
#include "packets.h"

#include "ns3/boolean.h"
#include "ns3/config.h"
#include "ns3/double.h"
#include "ns3/drop-tail-queue.h"
#include "ns3/inet-socket-address.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-route.h"
#include "ns3/ipv4-routing-helper.h"
#include "ns3/ipv4-routing-protocol.h"
#include "ns3/ppp-header.h"
#include "ns3/string.h"
#include "ns3/tcp-header.h"
#include "ns3/tcp-socket-base.h"
#include "ns3/tcp-socket-factory.h"
#include "ns3/uinteger.h"

#include <fstream>
#include <set>
#include <tuple>

namespace flows {

struct Flow {
    Time start;
    // Of its data and of its ACKs.
    uint32_t routes[2];
    uint64_t bytes;
    Ptr<Socket> socket = nullptr;
    bool isConnected = false;
    uint64_t written = 0, delivered = 0, retransmits = 0;
    // The sequence number after the highest that has been sent.
    SequenceNumber32 unsent{1};
    // When its last byte arrived, or 0.
    uint64_t finish = 0;
    // The next flow of the same source, or 0.
    size_t next = 0;
    TcpSocketState::TcpCongState_t state = TcpSocketState::CA_OPEN;
};

struct Counts {
    uint64_t marks, handshakes;
};

inline std::vector<Flow> all;
inline Time lead;
// By node, so that threads share none.
inline std::vector<Counts> counts;

// A flow's number is in its two ports. Sources have those from 1024 up, and destinations the rest.
constexpr uint32_t kFirstPort = 1024, kPorts = 60000;

struct Segment {
    Flow& flow;
    bool isReturn;
};

inline Segment Identify(const uint8_t* tcp) {
    const uint32_t from = tcp[0] << 8 | tcp[1], to = tcp[2] << 8 | tcp[3];
    const auto [low, high] = std::minmax(from, to);
    return {all[(low - 1) * kPorts + high - kFirstPort], from < to};
}

inline Ipv4Address AddressOf(uint32_t node) { return Ipv4Address(0x0a000001 + node); }

inline bool IsOver() { return uint64_t(Simulator::Now().GetTimeStep()) >= network.origin + network.scenario->duration; }

// Counts each packet, and marks it if the queue is long.
class MarkingFifo : public DropTailQueue<Packet> {
  public:
    MarkingFifo(Direction* direction, uint64_t threshold) : direction(*direction), threshold(threshold) {}

    bool Enqueue(Ptr<Packet> packet) override {
        if (IsOver()) return false;
        sb_scenario* scenario = network.scenario;
        constexpr uint32_t kTcp = kPppBytes + 20;
        uint8_t head[kTcp + 14];
        packet->CopyData(head, sizeof head);
        const auto [flow, isReturn] = Identify(head + kTcp);
        const auto word = [&](int at) { return uint32_t(head[at]) << 24 | head[at + 1] << 16 | head[at + 2] << 8 | head[at + 3]; };
        const uint32_t payload = packet->GetSize() - kTcp - (head[kTcp + 12] >> 4) * 4;
        const bool isControl = (head[kTcp + 13] & (TcpHeader::SYN | TcpHeader::FIN)) || word(kTcp + 8) == uint32_t(flow.bytes + 2);
        const bool isCounted = isReturn ? !isControl : payload > 0;
        if (payload > 0 && direction.from == scenario->route[flow.routes[0]].source) {
            const SequenceNumber32 number(word(kTcp + 4));
            flow.retransmits += number < flow.unsent;
            flow.unsent = std::max(flow.unsent, number + payload);
        }
        const uint8_t ecn = head[kPppBytes + 1] & 3;
        if (payload > 0 && ecn != Ipv4Header::ECN_NotECT && ecn != Ipv4Header::ECN_CE && Backlog() > threshold) Mark(packet);

        const bool isAccepted = packets::IsAdmitted(direction, packet->GetSize());
        Carried carried{0, kHandshake};
        if (isCounted) {
            const int kind = isAccepted ? SB_SEND : SB_DROP;
            carried.path = sb_count(scenario, kind, direction.from, direction.link, network.Now(), packet->GetSize(), 0);
            carried.note = direction.to == scenario->route[flow.routes[isReturn]].destination ? kLastHop : kOnItsWay;
        }
        if (!isAccepted) return false;
        counts[direction.from].handshakes += !isCounted;
        direction.Load(packet, carried);
        return DropTailQueue<Packet>::Enqueue(packet);
    }

    static void Arrive(Direction* direction, Ptr<const Packet> packet) {
        const auto [path, note] = direction->Unload(packet);
        if (IsOver()) return;
        counts[direction->to].handshakes += note == kHandshake;
        network.scenario->node[direction->to].delivered += note == kLastHop;
        if (note == kHandshake) return;
        sb_count(network.scenario, SB_RECEIVE, direction->to, direction->link, network.Now(), packet->GetSize(), path);
    }

  private:
    enum Note { kHandshake, kOnItsWay, kLastHop };

    // What a packet would wait behind, with the rest of the one in transmission.
    double Backlog() const {
        const sb_link& link = network.scenario->link[direction.link];
        const int64_t wait = link.from[link.ends[0] != direction.from].busy_until - Simulator::Now().GetTimeStep();
        return double(wait) * double(link.bandwidth_bps) / 8e12;
    }

    void Mark(Ptr<Packet> packet) const {
        PppHeader ppp;
        Ipv4Header ip;
        packet->RemoveHeader(ppp);
        packet->RemoveHeader(ip);
        ip.SetEcn(Ipv4Header::ECN_CE);
        packet->AddHeader(ip);
        packet->AddHeader(ppp);
        ++counts[direction.from].marks;
    }

    Direction& direction;
    uint64_t threshold;
};

// Releases of ns-3 differ in whether RouteInput takes its callbacks by reference.
template <size_t At, typename... Arguments>
std::tuple_element_t<At, std::tuple<Arguments...>> ArgumentOf(bool (Ipv4RoutingProtocol::*)(Arguments...));
template <size_t At>
using Input = decltype(ArgumentOf<At>(&Ipv4RoutingProtocol::RouteInput));

class Routing : public Ipv4RoutingProtocol {
  public:
    explicit Routing(uint32_t node) : node(node) {}

    Ptr<Ipv4Route> RouteOutput(Ptr<Packet> packet, const Ipv4Header& header, Ptr<NetDevice>, Socket::SocketErrno& error) override {
        error = Socket::ERROR_NOTERROR;
        // Without a packet, a new socket is asking for its own address.
        return Via(packet ? NextDevice(packet) : network.nodes[node]->GetDevice(0), header);
    }

    bool RouteInput(Input<0> packet, Input<1> header, Input<2> device, Input<3> forward, Input<4>, Input<5> deliver, Input<6>) override {
        if (header.GetDestination() == AddressOf(node)) {
            deliver(packet, header, ipv4->GetInterfaceForDevice(device));
        } else {
            forward(Via(NextDevice(packet), header), packet, header);
        }
        return true;
    }

    void SetIpv4(Ptr<Ipv4> own) override { ipv4 = own; }
    void NotifyInterfaceUp(uint32_t) override {}
    void NotifyInterfaceDown(uint32_t) override {}
    void NotifyAddAddress(uint32_t, Ipv4InterfaceAddress) override {}
    void NotifyRemoveAddress(uint32_t, Ipv4InterfaceAddress) override {}
    void PrintRoutingTable(Ptr<OutputStreamWrapper>, Time::Unit) const override {}

  private:
    Ptr<NetDevice> NextDevice(Ptr<const Packet> packet) const {
        uint8_t ports[4];
        packet->CopyData(ports, sizeof ports);
        const auto [flow, isReturn] = Identify(ports);
        uint64_t hop = network.FirstHop(flow.routes[isReturn]);
        while (network.hops[hop]->from != node) ++hop;
        return network.hops[hop]->device;
    }

    Ptr<Ipv4Route> Via(Ptr<NetDevice> device, const Ipv4Header& header) const {
        auto route = Create<Ipv4Route>();
        route->SetSource(AddressOf(node));
        route->SetDestination(header.GetDestination());
        route->SetGateway(Ipv4Address::GetZero());
        route->SetOutputDevice(device);
        return route;
    }

    uint32_t node;
    Ptr<Ipv4> ipv4;
};

struct RoutingHelper : Ipv4RoutingHelper {
    Ipv4RoutingHelper* Copy() const override { return new RoutingHelper; }
    Ptr<Ipv4RoutingProtocol> Create(Ptr<Node> node) const override { return CreateObject<Routing>(node->GetId()); }
};

inline uint64_t Fact(const char* key) { return sb_fact(network.scenario, key); }

inline uint64_t segmentBytes;
inline bool marksPackets;

inline void Write(Flow* flow) {
    if (!flow->isConnected || !flow->socket || Simulator::Now() < lead + flow->start) return;
    // In large pieces of whole segments, since ns-3 keeps a list of the pieces.
    const uint64_t piece = std::min(flow->bytes - flow->written, (1 << 28) / segmentBytes * segmentBytes);
    if (piece == 0 || flow->socket->GetTxAvailable() < piece) return;
    flow->written += piece;
    flow->socket->Send(Create<Packet>(piece));
    Write(flow);
}

inline void OnRoom(Flow* flow, Ptr<Socket>, uint32_t) { Write(flow); }

inline void OnConnected(Flow* flow, Ptr<Socket>) {
    flow->isConnected = true;
    Write(flow);
}

// The receiver closes first, once it has all, and the sender follows when it hears of that.
inline void OnData(Flow* flow, Ptr<Socket> socket) {
    if (IsOver()) return;
    while (Ptr<Packet> packet = socket->Recv()) {
        if (packet->GetSize() == 0) break;
        flow->delivered += packet->GetSize();
    }
    if (flow->delivered == flow->bytes && !flow->finish) {
        flow->finish = network.Now();
        Simulator::Schedule(lead, [=] { socket->Close(); });
    }
}

inline void OnClosed(Flow* flow, Ptr<Socket> socket) {
    flow->socket = nullptr;
    Simulator::ScheduleNow([=] { socket->Close(); });
}

inline void OnAccept(uint32_t port, Ptr<Socket> socket, const Address& from) {
    Flow* flow = &all[(port - 1) * kPorts + InetSocketAddress::ConvertFrom(from).GetPort() - kFirstPort];
    socket->SetRecvCallback(MakeBoundCallback(&OnData, flow));
}

inline uint32_t PortOf(size_t number) { return 1 + number / kPorts; }

inline void Listen(uint32_t node, uint32_t port) {
    auto listener = Socket::CreateSocket(network.nodes[node], TcpSocketFactory::GetTypeId());
    listener->Bind(InetSocketAddress(Ipv4Address::GetAny(), port));
    listener->Listen();
    listener->SetAcceptCallback(MakeNullCallback<bool, Ptr<Socket>, const Address&>(), MakeBoundCallback(&OnAccept, port));
}

inline void OnState(Flow* flow, TcpSocketState::TcpCongState_t, TcpSocketState::TcpCongState_t state) { flow->state = state; }

inline void OnAck(Flow* flow, Ptr<const Packet>, const TcpHeader& header, Ptr<const TcpSocketBase>) {
    congestion::HideMarkInRecovery(flow->state, header);
}

inline void Open(size_t number) {
    Flow* flow = &all[number];
    if (flow->next) Simulator::Schedule(all[flow->next].start - flow->start, &Open, flow->next);
    const sb_route& route = network.scenario->route[flow->routes[0]];
    flow->socket = Socket::CreateSocket(network.nodes[route.source], TcpSocketFactory::GetTypeId());
    flow->socket->Bind(InetSocketAddress(AddressOf(route.source), kFirstPort + number % kPorts));
    flow->socket->SetConnectCallback(MakeBoundCallback(&OnConnected, flow), MakeNullCallback<void, Ptr<Socket>>());
    flow->socket->SetCloseCallbacks(MakeBoundCallback(&OnClosed, flow), MakeNullCallback<void, Ptr<Socket>>());
    flow->socket->SetSendCallback(MakeBoundCallback(&OnRoom, flow));
    if (marksPackets) {
        flow->socket->TraceConnectWithoutContext("CongState", MakeBoundCallback(&OnState, flow));
        flow->socket->TraceConnectWithoutContext("Rx", MakeBoundCallback(&OnAck, flow));
    }
    flow->socket->Connect(InetSocketAddress(AddressOf(route.destination), PortOf(number)));
    Simulator::Schedule(lead, &Write, flow);
}

inline void Configure() {
    const auto set = [](const std::string& name, const AttributeValue& value) { Config::SetDefault("ns3::" + name, value); };
    const auto time = [&](const char* key) { return TimeValue(PicoSeconds(Fact(key))); };
    marksPackets = Fact("ecn_threshold_bytes") != UINT64_MAX;
    segmentBytes = Fact("segment_bytes");
    set("TcpL4Protocol::SocketType", TypeIdValue(congestion::Type(sb_fact_is(network.scenario, "dctcp", "true"))));
    set("TcpL4Protocol::RecoveryType", StringValue("ns3::TcpClassicRecovery"));
    set("TcpSocket::SegmentSize", UintegerValue(segmentBytes));
    set("TcpSocket::InitialCwnd", UintegerValue(Fact("initial_window")));
    set("TcpSocket::RcvBufSize", UintegerValue(std::min<uint64_t>(Fact("max_window") * segmentBytes, 1000000000)));
    set("TcpSocket::SndBufSize", UintegerValue(1 << 30));
    set("TcpSocket::DelAckCount", UintegerValue(Fact("ack_every")));
    set("TcpSocket::DelAckTimeout", time("ack_delay_ps"));
    set("TcpSocket::ConnTimeout", time("min_rto_ps"));
    set("TcpSocket::ConnCount", UintegerValue(1000));
    set("TcpSocket::DataRetries", UintegerValue(1000));
    set("TcpSocketBase::Sack", BooleanValue(false));
    set("TcpSocketBase::UseEcn", StringValue(marksPackets ? "On" : "Off"));
    set("TcpSocketBase::MaxSegLifetime", DoubleValue(lead.GetSeconds()));
    set("TcpSocketBase::MinRto", time("min_rto_ps"));
    // With this, ns-3's time-out is SRTT + max(min_rto, 4 RTTVAR), as ours is.
    set("TcpSocketBase::ClockGranularity", time("min_rto_ps"));
    set("RttEstimator::InitialEstimation", time("initial_rto_ps"));
    set("Ipv4L3Protocol::DefaultTtl", UintegerValue(255));
}

inline void ReadFlows() {
    std::set<std::pair<uint32_t, uint32_t>> listening;
    std::vector<size_t> last(network.scenario->nodes, SIZE_MAX);
    for (sb_rows rows = sb_rows_of(network.scenario, "flows.csv"); sb_next_row(&rows);) {
        const size_t number = all.size();
        all.push_back({PicoSeconds(rows.cell[0]), {uint32_t(rows.cell[1]), uint32_t(rows.cell[2])}, rows.cell[3]});
        const sb_route& route = network.scenario->route[rows.cell[1]];
        if (route.hops == 0) continue;
        if (network.Owns(route.destination) && listening.emplace(route.destination, PortOf(number)).second) {
            Listen(route.destination, PortOf(number));
        }
        if (!network.Owns(route.source)) continue;
        if (last[route.source] == SIZE_MAX) {
            Simulator::ScheduleWithContext(route.source, all[number].start, &Open, number);
        } else {
            all[last[route.source]].next = number;
        }
        last[route.source] = number;
    }
}

inline void SetUp() {
    network.origin = Fact("initial_rto_ps");
    lead = PicoSeconds(network.origin);
    counts.resize(network.scenario->nodes);
    Configure();
    const uint64_t threshold = Fact("ecn_threshold_bytes");
    network.Build([=](Direction* direction) { return CreateObject<MarkingFifo>(direction, threshold); });
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    stack.SetRoutingHelper(RoutingHelper());
    for (const Ptr<Node>& node : network.nodes) {
        if (network.Owns(node->GetId())) stack.Install(node);
    }
    for (size_t at = 0; at < network.directions.size(); ++at) {
        Direction& direction = network.directions[at];
        network.FarEnd(at)->TraceConnectWithoutContext("PhyRxEnd", MakeBoundCallback(&MarkingFifo::Arrive, &direction));
        if (!network.Owns(direction.from)) continue;
        auto ipv4 = network.nodes[direction.from]->GetObject<Ipv4>();
        const uint32_t interface = ipv4->AddInterface(direction.device);
        ipv4->AddAddress(interface, Ipv4InterfaceAddress(AddressOf(direction.from), Ipv4Mask::GetOnes()));
        ipv4->SetUp(interface);
    }
    ReadFlows();
}

// Writes the table of flows, and returns TCP's members of the result. Every rank calls it.
inline std::string Report() {
    std::vector<uint64_t> sums(2);
    for (const Counts& own : counts) {
        sums[0] += own.marks;
        sums[1] += own.handshakes;
    }
    for (const Flow& flow : all) sums.insert(sums.end(), {flow.finish, flow.delivered, flow.retransmits});
    workers::Sum(sums);
    if (workers::rank == 0) {
        std::ofstream table(std::string(network.scenario->folder) + "/finished.csv");
        table << "finish_ps,delivered_bytes,retransmits\n";
        for (size_t at = 2; at < sums.size(); at += 3) {
            table << (sums[at] ? std::to_string(sums[at]) : "") << ',' << sums[at + 1] << ',' << sums[at + 2] << '\n';
        }
    }
    return ", \"unroutable\": null, \"marks\": " + std::to_string(sums[0]) + ", \"handshake_events\": " + std::to_string(sums[1]);
}

}  // namespace flows
