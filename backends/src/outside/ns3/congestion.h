// ns-3's congestion control, corrected where a loss and a mark meet. Left as it is, ns-3:
// - ignores duplicate ACKs in the window after a mark, so a loss there ends in a time-out;
// - leaves fast recovery at a marked ACK, with the same result;
// - cuts DCTCP's window by only α/2 at a loss, where RFC 8257 (section 3.5) and Linux halve it.
#pragma once

#include "ns3/tcp-congestion-ops.h"
#include "ns3/tcp-dctcp.h"
#include "ns3/tcp-header.h"
#include "ns3/tcp-socket-state.h"

#include <algorithm>
#include <string>
#include <type_traits>

namespace congestion {

using namespace ns3;
using State = TcpSocketState;

template <typename Base>
class Corrected : public Base {
  public:
    static TypeId GetTypeId() {
        static const TypeId id =
            TypeId(kIsDctcp ? "simbench::Dctcp" : "simbench::NewReno").SetParent<Base>().template AddConstructor<Corrected>();
        return id;
    }

    Ptr<TcpCongestionOps> Fork() override { return CopyObject<Corrected>(this); }

    void PktsAcked(Ptr<State> state, uint32_t segments, const Time& rtt) override {
        Base::PktsAcked(state, segments, rtt);
        duplicates = state->m_lastAckedSeq == lastAck ? duplicates + 1 : 0;
        isCut = isCut && duplicates > 0;
        // Not at the first, which DCTCP's receiver also sends whenever the marking changes.
        if (state->m_congState == State::CA_CWR && duplicates == 2) {
            state->m_congState = State::CA_DISORDER;
            isCut = true;
        }
        lastAck = state->m_lastAckedSeq;
    }

    uint32_t GetSsThresh(Ptr<const State> state, uint32_t inFlight) override {
        if (state->m_congState != State::CA_RECOVERY) return Base::GetSsThresh(state, inFlight);
        if (kIsDctcp) return Half(*state);
        // RFC 3168 answers the marks and losses of one window once.
        return isCut ? state->m_ssThresh.Get() : Base::GetSsThresh(state, inFlight);
    }

    void CwndEvent(Ptr<State> state, const State::TcpCAEvent_t event) override {
        Base::CwndEvent(state, event);
        if (kIsDctcp && event == State::CA_EVENT_LOSS && state->m_congState != State::CA_LOSS) state->m_ssThresh = Half(*state);
    }

  private:
    static constexpr bool kIsDctcp = std::is_same_v<Base, TcpDctcp>;

    static uint32_t Half(const State& state) { return std::max(2 * state.m_segmentSize, state.m_cWnd.Get() / 2); }

    SequenceNumber32 lastAck;
    uint32_t duplicates = 0;
    // Whether the window in which these duplicates come was cut for a mark.
    bool isCut = false;
};

inline TypeId Type(bool isDctcp) { return isDctcp ? Corrected<TcpDctcp>::GetTypeId() : Corrected<TcpNewReno>::GetTypeId(); }

// The socket shows each header to its trace before it acts on it, which is the only way in.
inline void HideMarkInRecovery(State::TcpCongState_t state, const TcpHeader& header) {
    if (state != State::CA_RECOVERY && state != State::CA_LOSS) return;
    const_cast<TcpHeader&>(header).SetFlags(header.GetFlags() & ~TcpHeader::ECE);
}

}  // namespace congestion
