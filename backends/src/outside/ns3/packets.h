// Packet workloads, with no IP stack: each packet follows its route from device to device.
#pragma once

#include "links.h"

#include "ns3/drop-tail-queue.h"

namespace packets {

// Drop-tail in bytes. ns-3 queues even a packet that need not wait, which is let in whatever its size.
class Fifo : public DropTailQueue<Packet> {
  public:
    Fifo(uint64_t limit, uint64_t bps) : limit(limit), rate(bps) {}

    bool Enqueue(Ptr<Packet> packet) override {
        if (limit != UINT64_MAX) {
            const Time now = Simulator::Now();
            // A packet whose turn is now no longer waits, though ns-3 may not have taken it yet.
            const uint64_t waiting = GetNBytes() - (sendingUntil <= now && !IsEmpty() ? Peek()->GetSize() : 0);
            if (busyUntil > now && waiting + packet->GetSize() > limit) return false;
            busyUntil = std::max(now, busyUntil) + rate.CalculateBytesTxTime(packet->GetSize());
        }
        return DropTailQueue<Packet>::Enqueue(packet);
    }

    Ptr<Packet> Dequeue() override {
        Ptr<Packet> packet = DropTailQueue<Packet>::Dequeue();
        if (packet && limit != UINT64_MAX) {
            sendingUntil = Simulator::Now() + rate.CalculateBytesTxTime(packet->GetSize());
        }
        return packet;
    }

  protected:
    // What a packet would wait behind, with the rest of the one in transmission.
    double Backlog() const { return (busyUntil - Simulator::Now()).GetSeconds() * rate.GetBitRate() / 8; }

  private:
    uint64_t limit;
    DataRate rate;
    Time busyUntil, sendingUntil;
};

inline void Send(uint64_t hop, Ptr<Packet> packet) {
    Direction& direction = *network.hops[hop];
    const uint32_t bytes = packet->GetSize() + kPppBytes;
    if (direction.device->Send(packet, direction.device->GetBroadcast(), 0x0800)) {
        network.CountSend(direction, bytes, hop + 1);
    } else {
        network.CountDrop(direction, bytes);
    }
}

inline bool Receive(Direction* direction, Ptr<NetDevice>, Ptr<const Packet> packet, uint16_t, const Address&) {
    const auto [path, hop] = direction->inFlight.front();
    direction->inFlight.pop_front();
    network.CountReceive(*direction, packet->GetSize() + kPppBytes, path);
    if (network.hops[hop]) {
        // The device has no more use for it, so it need not be copied.
        Send(hop, ConstCast<Packet>(packet));
    } else {
        ++network.delivered;
    }
    return true;
}

inline void Inject(Rows* rows);

// The file is read as the run goes, so it takes no memory, and only one event waits for it.
inline void ScheduleNext(Rows* rows) {
    if (!rows->Next()) return;
    const Time wait = PicoSeconds(rows->cells[0]) - Simulator::Now();
    Simulator::ScheduleWithContext(network.routes[rows->cells[1]].source, wait, &Inject, rows);
}

inline void Inject(Rows* rows) {
    const uint64_t start = network.routes[rows->cells[1]].start;
    if (network.hops[start]) {
        Send(start, Create<Packet>(rows->cells[2] - kPppBytes));
    } else {
        ++network.unroutable;
    }
    ScheduleNext(rows);
}

inline void SetUp(const Facts& facts) {
    const uint64_t limit = facts.Limit("buffer_bytes");
    network.Build(facts, [=](Direction&, uint64_t bps) { return CreateObject<Fifo>(limit, bps); });
    for (size_t at = 0; at < network.directions.size(); ++at) {
        network.FarEnd(at)->SetReceiveCallback(MakeBoundCallback(&Receive, &network.directions[at]));
    }
    static Rows rows("packets.csv");
    ScheduleNext(&rows);
}

}  // namespace packets
