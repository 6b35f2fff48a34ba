// The network, as point-to-point devices, and the account of its packet events.
#pragma once

#include "scenario.h"

#include "ns3/node-container.h"
#include "ns3/point-to-point-channel.h"
#include "ns3/point-to-point-net-device.h"
#include "ns3/queue.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <bit>
#include <deque>

using namespace ns3;

constexpr uint32_t kPppBytes = 2;

// Links are FIFO, so what a packet carries rides beside it, and costs no tags.
struct Carried {
    uint64_t path;
    // Its place in Network::hops; or for TCP, whether it counts.
    uint64_t note;
};

// Direction 2n of link n goes from its first node to its second, and 2n + 1 back.
struct Direction {
    Ptr<PointToPointNetDevice> device;
    uint32_t from;
    uint32_t to;
    uint32_t link;
    std::deque<Carried> inFlight;
};

struct Route {
    uint32_t source;
    uint32_t destination;
    // Its first direction in Network::hops.
    uint64_t start;
};

struct Network {
    NodeContainer nodes;
    std::deque<Direction> directions;
    std::vector<Route> routes;
    // The directions of all routes, with a null after each route.
    std::vector<Direction*> hops;
    std::vector<uint64_t> paths;
    uint64_t sends = 0, receives = 0, drops = 0, delivered = 0, unroutable = 0, handshakes = 0;
    uint64_t work = 0;
    // ns-3's time at the scenario's time 0.
    Time origin;
    std::ofstream trace;

    // `makeQueue` gives each direction's queue.
    template <typename MakeQueue>
    void Build(const Facts& facts, MakeQueue makeQueue) {
        nodes.Create(facts.Whole("nodes"));
        paths.assign(nodes.GetN(), 0);
        work = facts.Whole("work");
        if (facts.Flag("trace")) {
            trace.open("trace.csv");
            trace << "time_ps,node,kind,link,bytes,path\n";
        }
        for (Rows links("links.csv"); links.Next();) {
            auto channel = CreateObject<PointToPointChannel>();
            channel->SetAttribute("Delay", TimeValue(PicoSeconds(links.cells[3])));
            const uint32_t link = directions.size() / 2;
            for (int side : {0, 1}) {
                auto device = CreateObject<PointToPointNetDevice>();
                const uint32_t from = links.cells[side], to = links.cells[1 - side];
                directions.push_back({device, from, to, link, {}});
                device->SetAddress(Mac48Address::Allocate());
                device->SetDataRate(DataRate(links.cells[2]));
                device->SetMtu(UINT16_MAX);
                device->SetQueue(makeQueue(directions.back(), links.cells[2]));
                device->GetQueue()->SetMaxSize(QueueSize(PACKETS, UINT32_MAX));
                nodes.Get(from)->AddDevice(device);
                device->Attach(channel);
            }
        }
        ReadRoutes();
    }

    Ptr<PointToPointNetDevice> FarEnd(size_t direction) const { return directions[direction ^ 1].device; }

    void CountSend(Direction& direction, uint32_t bytes, uint64_t note) {
        direction.inFlight.push_back({++paths[direction.from], note});
        ++sends;
        Record(direction.from, "send", direction.link, bytes);
        AddLoad();
    }

    void CountReceive(const Direction& direction, uint32_t bytes, uint64_t carried) {
        paths[direction.to] = std::max(paths[direction.to], carried) + 1;
        ++receives;
        Record(direction.to, "receive", direction.link, bytes);
        AddLoad();
    }

    void CountDrop(const Direction& direction, uint32_t bytes) {
        ++drops;
        Record(direction.from, "drop", direction.link, bytes);
    }

  private:
    void ReadRoutes() {
        for (Rows rows("routes.csv"); rows.Next();) {
            uint32_t node = rows.cells[0];
            routes.push_back({node, uint32_t(rows.cells[1]), hops.size()});
            for (size_t cell = 2; cell < rows.cells.size(); ++cell) {
                const size_t forwards = 2 * rows.cells[cell];
                hops.push_back(&directions[forwards + (directions[forwards].from != node)]);
                node = hops.back()->to;
            }
            hops.push_back(nullptr);
        }
    }

    void Record(uint32_t node, const char* kind, uint32_t link, uint32_t bytes) {
        if (!trace.is_open()) return;
        trace << (Simulator::Now() - origin).GetPicoSeconds() << ',' << node << ',' << kind << ',' << link << ','
              << bytes << ',' << paths[node] << '\n';
    }

    // The `work` parameter: a chain of rotations and additions.
    void AddLoad() const {
        if (work == 0) return;
        static volatile uint64_t result = 1;
        const uint64_t step = result | 1;
        uint64_t state = step;
        for (uint64_t done = 0; done < work; done += 2) state = std::rotl(state, 5) + step;
        result = state;
    }
};

inline Network network;
