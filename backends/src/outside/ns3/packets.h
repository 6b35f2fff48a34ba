// Packet workloads, with no IP stack: each packet follows its route from device to device.
#pragma once

#include "links.h"

#include "ns3/drop-tail-queue.h"

namespace packets {

// Whether the queue has room. ns-3 queues even a packet that need not wait, so the kit decides.
inline bool IsAdmitted(const Direction& direction, uint32_t bytes) {
    return sb_transmit(network.scenario, direction.from, direction.link, Simulator::Now().GetTimeStep(), bytes) != 0;
}

inline void Send(uint64_t hop, const Ptr<Packet>& packet, uint64_t now) {
    Direction& direction = *network.hops[hop];
    const uint32_t bytes = packet->GetSize() + kPppBytes;
    const bool isSent = network.scenario->buffer_bytes == SB_NEVER || IsAdmitted(direction, bytes);
    const uint64_t path = sb_count(network.scenario, isSent ? SB_SEND : SB_DROP, direction.from, direction.link, now, bytes, 0);
    if (!isSent) return;
    direction.Load(packet, {path, hop + 1});
    direction.device->Send(packet, Address(), 0x0800);
}

inline bool Receive(Direction* direction, Ptr<NetDevice>, Ptr<const Packet> packet, uint16_t, const Address&) {
    const auto [path, hop] = direction->Unload(packet);
    // Some of ns-3's schedulers run the events at the very time of the stop.
    const uint64_t now = network.Now();
    if (now >= network.scenario->duration) return true;
    sb_count(network.scenario, SB_RECEIVE, direction->to, direction->link, now, packet->GetSize() + kPppBytes, path);
    if (network.hops[hop]) {
        // The device has no more use for it, so it need not be copied.
        Send(hop, ConstCast<Packet>(packet), now);
    } else {
        ++network.scenario->node[direction->to].delivered;
    }
    return true;
}

// Each node has one event waiting for its next packet, which is drawn when the last has gone.
inline void Inject(uint32_t node, uint32_t route, uint32_t bytes) {
    const uint64_t hop = network.FirstHop(route), now = network.Now();
    if (network.hops[hop]) {
        Send(hop, Create<Packet>(bytes - kPppBytes), now);
    } else {
        ++network.scenario->node[node].unroutable;
    }
    sb_event next;
    if (sb_next_packet(network.scenario, node, &next)) {
        Simulator::Schedule(TimeStep(next.time - now), &Inject, node, next.route, next.bytes);
    }
}

inline void SetUp() {
    network.Build([](Direction*) { return CreateObject<DropTailQueue<Packet>>(); });
    for (size_t at = 0; at < network.directions.size(); ++at) {
        network.FarEnd(at)->SetReceiveCallback(MakeBoundCallback(&Receive, &network.directions[at]));
    }
    for (uint32_t node = 0; node < network.scenario->nodes; ++node) {
        sb_event first;
        if (network.Owns(node) && sb_next_packet(network.scenario, node, &first)) {
            Simulator::ScheduleWithContext(node, TimeStep(first.time), &Inject, node, first.route, first.bytes);
        }
    }
}

}  // namespace packets
