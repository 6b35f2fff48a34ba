// The network, as point-to-point devices, and what a packet carries across a link.
#pragma once

#include "simbench.h"
#include "workers.h"

#include "ns3/node.h"
#include "ns3/point-to-point-channel.h"
#include "ns3/point-to-point-net-device.h"
#include "ns3/queue.h"
#include "ns3/simulator.h"
#include "ns3/tag.h"

#ifdef NS3_MPI
#include "ns3/mpi-receiver.h"
#include "ns3/point-to-point-remote-channel.h"
#endif

#include <algorithm>
#include <deque>

using namespace ns3;

constexpr uint32_t kPppBytes = 2;

struct Carried {
    uint64_t path;
    // Its place in Network::hops; or for TCP, whether it counts.
    uint64_t note;
};

// Only a packet that leaves its rank gets one.
struct CarriedTag : Tag {
    static TypeId GetTypeId() {
        static const TypeId id = TypeId("simbench::Carried").SetParent<Tag>().AddConstructor<CarriedTag>();
        return id;
    }
    TypeId GetInstanceTypeId() const override { return GetTypeId(); }
    uint32_t GetSerializedSize() const override { return sizeof carried; }
    void Serialize(TagBuffer out) const override { out.Write(reinterpret_cast<const uint8_t*>(&carried), sizeof carried); }
    void Deserialize(TagBuffer in) override { in.Read(reinterpret_cast<uint8_t*>(&carried), sizeof carried); }
    void Print(std::ostream&) const override {}

    Carried carried{};
};

// Direction 2n of link n goes from its first node to its second, and 2n + 1 back.
struct Direction {
    // Links are FIFO, so within a rank what a packet carries rides beside it, and costs no tag.
    void Load(const Ptr<Packet>& packet, Carried carried) {
        if (isCut) {
            CarriedTag tag;
            tag.carried = carried;
            packet->ReplacePacketTag(tag);
        } else {
            const std::lock_guard guard(mutex);
            inFlight.push_back(carried);
        }
    }

    Carried Unload(const Ptr<const Packet>& packet) {
        if (isCut) {
            CarriedTag tag;
            packet->PeekPacketTag(tag);
            return tag.carried;
        }
        const std::lock_guard guard(mutex);
        const Carried carried = inFlight.front();
        inFlight.pop_front();
        return carried;
    }

    Ptr<PointToPointNetDevice> device;
    uint32_t from, to, link;
    bool isCut;
    std::deque<Carried> inFlight;
    workers::Mutex mutex;
};

struct Network {
    sb_scenario* scenario;
    std::vector<Ptr<Node>> nodes;
    std::deque<Direction> directions;
    // The directions of all routes, with a null after each route.
    std::vector<Direction*> hops;
    // ns-3's time at the scenario's time 0, in picoseconds.
    uint64_t origin = 0;

    bool Owns(uint32_t node) const { return scenario->node[node].rank == workers::rank; }
    uint64_t FirstHop(uint32_t route) const { return scenario->route[route].first + route; }
    uint64_t Now() const { return Simulator::Now().GetTimeStep() - origin; }
    Ptr<PointToPointNetDevice> FarEnd(size_t direction) const { return directions[direction ^ 1].device; }

    // ns-3 finds a packet's device by its number, so every rank builds every node and device.
    template <typename MakeQueue>
    void Build(MakeQueue makeQueue) {
        CarriedTag::GetTypeId();
        for (uint32_t node = 0; node < scenario->nodes; ++node) nodes.push_back(CreateObject<Node>(scenario->node[node].rank));
        for (uint32_t number = 0; number < scenario->links; ++number) {
            const sb_link& link = scenario->link[number];
            const bool isCut = scenario->node[link.ends[0]].rank != scenario->node[link.ends[1]].rank;
            const Ptr<PointToPointChannel> channel = MakeChannel(isCut);
            channel->SetAttribute("Delay", TimeValue(PicoSeconds(link.delay)));
            for (int side : {0, 1}) {
                Direction& direction = directions.emplace_back();
                direction.from = link.ends[side];
                direction.to = link.ends[1 - side];
                direction.link = number;
                direction.isCut = isCut;
                direction.device = MakeDevice(link, isCut);
                direction.device->SetQueue(makeQueue(&direction));
                direction.device->GetQueue()->SetMaxSize(QueueSize(PACKETS, UINT32_MAX));
                nodes[direction.from]->AddDevice(direction.device);
                direction.device->Attach(channel);
            }
        }
        ListHops();
    }

  private:
    static Ptr<PointToPointChannel> MakeChannel([[maybe_unused]] bool isCut) {
#ifdef NS3_MPI
        if (isCut) return CreateObject<PointToPointRemoteChannel>();
#endif
        return CreateObject<PointToPointChannel>();
    }

    static Ptr<PointToPointNetDevice> MakeDevice(const sb_link& link, [[maybe_unused]] bool isCut) {
        auto device = CreateObject<PointToPointNetDevice>();
        device->SetAddress(Mac48Address::Allocate());
        device->SetDataRate(DataRate(link.bandwidth_bps));
        device->SetMtu(UINT16_MAX);
#ifdef NS3_MPI
        if (isCut) {
            auto receiver = CreateObject<MpiReceiver>();
            receiver->SetReceiveCallback(MakeCallback(&PointToPointNetDevice::Receive, device));
            device->AggregateObject(receiver);
        }
#endif
        return device;
    }

    void ListHops() {
        for (uint32_t number = 0; number < scenario->routes; ++number) {
            const sb_route& route = scenario->route[number];
            for (uint32_t hop = 0, node = route.source; hop < route.hops; ++hop) {
                const size_t forwards = 2 * size_t(scenario->route_links[route.first + hop]);
                hops.push_back(&directions[forwards + (directions[forwards].from != node)]);
                node = hops.back()->to;
            }
            hops.push_back(nullptr);
        }
    }
};

inline Network network;
