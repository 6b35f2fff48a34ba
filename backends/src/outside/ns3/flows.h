// Flows over ns-3's own IPv4 and TCP, along our routes.
//
// simbench's flows have no handshake. So each connection is opened ahead of its flow's start, and
// the packets that open and close it are counted apart.
#pragma once

#include "packets.h"

#include "ns3/boolean.h"
#include "ns3/config.h"
#include "ns3/double.h"
#include "ns3/inet-socket-address.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-route.h"
#include "ns3/ipv4-routing-helper.h"
#include "ns3/ipv4-routing-protocol.h"
#include "ns3/ppp-header.h"
#include "ns3/string.h"
#include "ns3/tcp-header.h"
#include "ns3/tcp-socket-factory.h"
#include "ns3/uinteger.h"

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
    std::optional<Time> finish = std::nullopt;
};

inline std::vector<Flow> all;
inline Time lead;
inline uint64_t marks = 0;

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

// Counts each packet, and marks it if the queue is long.
class MarkingFifo : public packets::Fifo {
  public:
    MarkingFifo(Direction* direction, uint64_t limit, uint64_t bps, uint64_t threshold)
        : Fifo(std::min(limit, UINT64_MAX - 1), bps), direction(*direction), threshold(threshold) {}

    bool Enqueue(Ptr<Packet> packet) override {
        constexpr uint32_t kTcp = kPppBytes + 20;
        uint8_t head[kTcp + 14];
        packet->CopyData(head, sizeof head);
        const auto [flow, isReturn] = Identify(head + kTcp);
        const auto word = [&](int at) { return uint32_t(head[at]) << 24 | head[at + 1] << 16 | head[at + 2] << 8 | head[at + 3]; };
        const uint32_t payload = packet->GetSize() - kTcp - (head[kTcp + 12] >> 4) * 4;
        const bool isControl = (head[kTcp + 13] & (TcpHeader::SYN | TcpHeader::FIN)) || word(kTcp + 8) == uint32_t(flow.bytes + 2);
        const bool counts = isReturn ? !isControl : payload > 0;
        if (payload > 0 && direction.from == network.routes[flow.routes[0]].source) {
            const SequenceNumber32 number(word(kTcp + 4));
            flow.retransmits += number < flow.unsent;
            flow.unsent = std::max(flow.unsent, number + payload);
        }
        const uint8_t ecn = head[kPppBytes + 1] & 3;
        if (payload > 0 && ecn != Ipv4Header::ECN_NotECT && ecn != Ipv4Header::ECN_CE && Backlog() > threshold) Mark(packet);

        const bool isAccepted = Fifo::Enqueue(packet);
        if (counts && isAccepted) {
            const uint32_t end = network.routes[flow.routes[isReturn]].destination;
            network.CountSend(direction, packet->GetSize(), direction.to == end ? kLastHop : kOnItsWay);
        } else if (counts) {
            network.CountDrop(direction, packet->GetSize());
        } else if (isAccepted) {
            direction.inFlight.push_back({0, kHandshake});
            ++network.handshakes;
        }
        return isAccepted;
    }

    static void Arrive(Direction* direction, Ptr<const Packet> packet) {
        const auto [path, note] = direction->inFlight.front();
        direction->inFlight.pop_front();
        network.handshakes += note == kHandshake;
        network.delivered += note == kLastHop;
        if (note != kHandshake) network.CountReceive(*direction, packet->GetSize(), path);
    }

  private:
    enum Note { kHandshake, kOnItsWay, kLastHop };

    static void Mark(Ptr<Packet> packet) {
        PppHeader ppp;
        Ipv4Header ip;
        packet->RemoveHeader(ppp);
        packet->RemoveHeader(ip);
        ip.SetEcn(Ipv4Header::ECN_CE);
        packet->AddHeader(ip);
        packet->AddHeader(ppp);
        ++marks;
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
        return Via(packet ? NextDevice(packet) : network.nodes.Get(node)->GetDevice(0), header);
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
        uint64_t hop = network.routes[flow.routes[isReturn]].start;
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

inline uint64_t segmentBytes;

inline void Write(Flow* flow) {
    if (!flow->isConnected || !flow->socket || Simulator::Now() < network.origin + flow->start) return;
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
    while (Ptr<Packet> packet = socket->Recv()) {
        if (packet->GetSize() == 0) break;
        flow->delivered += packet->GetSize();
    }
    if (flow->delivered == flow->bytes && !flow->finish) {
        flow->finish = Simulator::Now() - network.origin;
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

inline void Open(size_t number) {
    if (number + 1 < all.size()) Simulator::Schedule(all[number + 1].start - all[number].start, &Open, number + 1);
    Flow* flow = &all[number];
    const Route& route = network.routes[flow->routes[0]];
    if (!network.hops[route.start]) return;
    const uint32_t port = 1 + number / kPorts;
    static std::set<std::pair<uint32_t, uint32_t>> listening;
    if (listening.emplace(route.destination, port).second) {
        auto listener = Socket::CreateSocket(network.nodes.Get(route.destination), TcpSocketFactory::GetTypeId());
        listener->Bind(InetSocketAddress(Ipv4Address::GetAny(), port));
        listener->Listen();
        listener->SetAcceptCallback(MakeNullCallback<bool, Ptr<Socket>, const Address&>(), MakeBoundCallback(&OnAccept, port));
    }
    flow->socket = Socket::CreateSocket(network.nodes.Get(route.source), TcpSocketFactory::GetTypeId());
    flow->socket->Bind(InetSocketAddress(AddressOf(route.source), kFirstPort + number % kPorts));
    flow->socket->SetConnectCallback(MakeBoundCallback(&OnConnected, flow), MakeNullCallback<void, Ptr<Socket>>());
    flow->socket->SetCloseCallbacks(MakeBoundCallback(&OnClosed, flow), MakeNullCallback<void, Ptr<Socket>>());
    flow->socket->SetSendCallback(MakeBoundCallback(&OnRoom, flow));
    flow->socket->Connect(InetSocketAddress(AddressOf(route.destination), port));
    Simulator::Schedule(lead, &Write, flow);
}

inline void Configure(const Facts& facts) {
    const auto set = [](const std::string& name, const AttributeValue& value) { Config::SetDefault("ns3::" + name, value); };
    const auto time = [&](const char* key) { return TimeValue(PicoSeconds(facts.Whole(key))); };
    const bool marksPackets = facts.Limit("ecn_threshold_bytes") != UINT64_MAX;
    segmentBytes = facts.Whole("segment_bytes");
    set("TcpL4Protocol::SocketType", StringValue(facts.Flag("dctcp") ? "ns3::TcpDctcp" : "ns3::TcpNewReno"));
    set("TcpL4Protocol::RecoveryType", StringValue("ns3::TcpClassicRecovery"));
    set("TcpSocket::SegmentSize", UintegerValue(segmentBytes));
    set("TcpSocket::InitialCwnd", UintegerValue(facts.Whole("initial_window")));
    set("TcpSocket::RcvBufSize", UintegerValue(std::min<uint64_t>(facts.Whole("max_window") * segmentBytes, 1000000000)));
    set("TcpSocket::SndBufSize", UintegerValue(1 << 30));
    set("TcpSocket::DelAckCount", UintegerValue(facts.Whole("ack_every")));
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

inline void SetUp(const Facts& facts) {
    network.origin = lead = PicoSeconds(facts.Whole("initial_rto_ps"));
    Configure(facts);
    const uint64_t limit = facts.Limit("buffer_bytes"), threshold = facts.Limit("ecn_threshold_bytes");
    network.Build(facts, [=](Direction& direction, uint64_t bps) {
        return CreateObject<MarkingFifo>(&direction, limit, bps, threshold);
    });
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    stack.SetRoutingHelper(RoutingHelper());
    stack.Install(network.nodes);
    for (size_t at = 0; at < network.directions.size(); ++at) {
        Direction& direction = network.directions[at];
        auto ipv4 = network.nodes.Get(direction.from)->GetObject<Ipv4>();
        const uint32_t interface = ipv4->AddInterface(direction.device);
        ipv4->AddAddress(interface, Ipv4InterfaceAddress(AddressOf(direction.from), Ipv4Mask::GetOnes()));
        ipv4->SetUp(interface);
        network.FarEnd(at)->TraceConnectWithoutContext("PhyRxEnd", MakeBoundCallback(&MarkingFifo::Arrive, &direction));
    }
    for (Rows rows("flows.csv"); rows.Next();) {
        all.push_back({PicoSeconds(rows.cells[0]), {uint32_t(rows.cells[1]), uint32_t(rows.cells[2])}, rows.cells[3]});
    }
    if (!all.empty()) Simulator::Schedule(all[0].start, &Open, 0);
}

inline void WriteTable() {
    std::ofstream table("finished.csv");
    table << "finish_ps,delivered_bytes,retransmits\n";
    for (const Flow& flow : all) {
        if (flow.finish) table << flow.finish->GetPicoSeconds();
        table << ',' << flow.delivered << ',' << flow.retransmits << '\n';
    }
}

}  // namespace flows
