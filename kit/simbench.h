/* simbench.h: the rules of a simbench simulation, for an engine of your own.
 *
 * One header for C99 and C++, with no dependency. It reads a scenario, times the links, keeps the
 * critical path and the digest, draws the traffic, and prints the result. The event queue and the
 * synchronisation are yours. A whole engine is:
 *
 *     sb_scenario *s = sb_open(argv[1], 0);
 *     for each node: if (sb_next_packet(s, node, &event)) push(event);
 *     while (the first event by sb_before has time < s->duration) {
 *         pop(&event);
 *         if (event.link == SB_OWN && sb_next_packet(s, event.node, &next)) push(next);
 *         if (sb_process(s, &event)) push(event);
 *     }
 *     sb_print(s, sb_finish(s), wall_seconds, NULL);
 *
 * Times are picoseconds. Any failure ends the process with a message.
 *
 * Threads may share one sb_scenario. Call sb_open before they start, and sb_finish after they have
 * ended. In between, a call changes only the node that it names, with the directions of links that
 * lead away from it; the rest is only read. So threads need no locks while no two run the same node at
 * once. Each direction has a cache line of its own.
 *
 * An optimistic engine undoes events with sb_save, sb_restore and sb_commit.
 *
 * This file is under simbench's MIT licence.
 */
#ifndef SIMBENCH_H
#define SIMBENCH_H

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef __FAST_MATH__
#error "-ffast-math changes the random numbers, and so the digest"
#endif

/* The link of an event that is no arrival, but a packet of the node's own. */
#define SB_OWN UINT32_MAX
/* The link of an event that is the end of a PHOLD token's stay. */
#define SB_HOLD (UINT32_MAX - 1)
/* No time, no limit, or no such fact. */
#define SB_NEVER UINT64_MAX

/* The exit status of an engine that cannot run a scenario. */
#define SB_DECLINED 77
#define SB_CACHE_LINE 64

/* A packet at a node. It is plain data, so it can be sent to another rank as it is. */
typedef struct {
    uint64_t time, path;
    uint32_t node, link, route, hop, bytes;
} sb_event;

/* The answer of some nodes. */
typedef struct {
    uint64_t sends, receives, drops, delivered, unroutable, digest;
    uint64_t l_cp, peak_rss_bytes; /* The greatest of any part counts; the others add up. */
    uint64_t holds;
} sb_result;

typedef struct {
    uint64_t start;
    uint32_t bytes;
} sb_waiting;

/* One direction of a link, with a ring of the packets whose transmission has not started. */
typedef struct {
    uint64_t busy_until, waiting_bytes;
    sb_waiting *ring;
    size_t first, count, room;
    char padding[SB_CACHE_LINE - 2 * sizeof(uint64_t) - sizeof(void *) - 3 * sizeof(size_t)];
} sb_transmitter;

typedef struct {
    uint32_t ends[2];
    uint64_t bandwidth_bps, delay;
    char padding[SB_CACHE_LINE - 3 * sizeof(uint64_t)];
    sb_transmitter from[2];
} sb_link;

typedef struct {
    uint32_t source, destination;
    uint32_t hops; /* 0 if there is no path. */
    size_t first;  /* Its links are route_links[first], and so on. */
} sb_route;

/* Equal packets of one node: at equal intervals, or at random ones if the workload draws them. */
typedef struct {
    uint64_t time, interval, count, order;
    double mean_gap;
    uint32_t route, bytes;
    size_t next; /* The node's next train, or 0. */
} sb_train;

typedef struct {
    uint64_t path, hash, sends, receives, drops, delivered, unroutable;
    uint64_t random, timers_set;
    double next_gap;
    size_t first_train, last_train;
    /* PHOLD: the tokens that are still to start, and the node's links, with those to hot spots again at the end. */
    uint64_t tokens, holds;
    uint32_t *port, ports, hot_ports, ahead;
    uint32_t rank; /* In a partition with few cut links, which you are free to pass over. */
    struct sb_history *history; /* From the first sb_save on. */
} sb_node;

enum { SB_SAVED_NODE, SB_SAVED_TRAIN, SB_SAVED_TRANSMITTER, SB_STARTED_PACKET, SB_TRACED_EVENT };

/* What it takes to undo one change of a node. */
typedef struct {
    int kind;
    union {
        sb_node node;
        struct { sb_train *place, before; } train;
        struct { sb_transmitter *out; uint64_t busy_until; int has_queued; } transmitter;
        struct { sb_transmitter *out; sb_waiting packet; } started;
        struct { uint64_t time, path; uint32_t link, bytes; int kind; } traced;
    } of;
} sb_change;

/* Changes are numbered from 0. Those from `committed` up to `end` are kept, in a ring. */
typedef struct sb_history {
    sb_change *ring;
    uint64_t committed, end, room;
} sb_history;

typedef struct {
    uint32_t nodes, links, routes, workers;
    uint64_t duration, buffer_bytes, seed, work;
    uint32_t smallest_packet;
    sb_node *node;
    sb_link *link;
    sb_route *route;
    uint32_t *route_links;
    /* The rest is the kit's own. */
    const char *folder;
    char *facts;
    sb_train *train;
    int has_streams, has_random_gaps, has_tokens;
    double hold, remote, hot_share;
    uint64_t heavy_nodes, heavy_factor;
    double edge[257];
    FILE *trace;
} sb_scenario;

static inline void sb_fail(const char *what, const char *name) {
    fprintf(stderr, "error: %s%s\n", what, name);
    exit(1);
}

/* Ends the process, and tells simbench to skip this scenario. */
static inline void sb_decline(const char *reason) {
    fprintf(stderr, "%s\n", reason);
    exit(SB_DECLINED);
}

/* Makes room for item `at` of an array that grows one item at a time. */
static inline void *sb_grow(void *items, size_t at, size_t size) {
    if (at & (at - 1)) return items;
    items = realloc(items, (at ? 2 * at : 1) * size);
    if (!items) sb_fail("out of memory", "");
    return items;
}

static inline void *sb_zeros(size_t count, size_t size) {
    void *items = calloc(count ? count : 1, size);
    if (!items) sb_fail("out of memory", "");
    return items;
}

/* Zeros that start on a cache line, and are never freed. */
static inline void *sb_aligned_zeros(size_t count, size_t size) {
    char *items = (char *)sb_zeros(count * size + SB_CACHE_LINE, 1);
    return items + SB_CACHE_LINE - (uintptr_t)items % SB_CACHE_LINE;
}

static inline sb_change *sb_change_at(const sb_history *history, uint64_t number) {
    return &history->ring[number & (history->room - 1)];
}

/* Adds a change to a node's history, for the caller to fill in. */
static inline sb_change *sb_record(sb_history *history, int kind) {
    if (history->end - history->committed == history->room) {
        const sb_history old = *history;
        history->room = old.room ? 2 * old.room : 4;
        history->ring = (sb_change *)sb_zeros((size_t)history->room, sizeof *history->ring);
        for (uint64_t number = old.committed; number < old.end; ++number) {
            *sb_change_at(history, number) = *sb_change_at(&old, number);
        }
        free(old.ring);
    }
    sb_change *change = sb_change_at(history, history->end++);
    change->kind = kind;
    return change;
}

/* ---- Random numbers ---- */

#define SB_GOLDEN UINT64_C(0x9e3779b97f4a7c15)

static inline uint64_t sb_mix(uint64_t z) {
    z = (z ^ z >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ z >> 27) * UINT64_C(0x94d049bb133111eb);
    return z ^ z >> 31;
}

/* Adds a word to a hash, which starts at 0. */
static inline uint64_t sb_hash(uint64_t hash, uint64_t word) { return sb_mix((hash + SB_GOLDEN) ^ word); }

/* The state of the stream that a seed gives to one purpose at one node, link or flow. */
static inline uint64_t sb_stream(uint64_t seed, const char *purpose, uint64_t key) {
    uint64_t name = UINT64_C(0xcbf29ce484222325);
    for (; *purpose; ++purpose) name = (name ^ (unsigned char)*purpose) * UINT64_C(0x100000001b3);
    return sb_hash(sb_hash(sb_hash(0, seed), name), key);
}

static inline uint64_t sb_bits(uint64_t *stream) { return sb_mix(*stream += SB_GOLDEN); }

static inline double sb_double(uint64_t bits) {
    double real;
    memcpy(&real, &bits, sizeof real);
    return real;
}

/* A product that is rounded before it is used. A fused multiply-add would round differently. */
static inline double sb_times(double a, double b) {
    volatile double product = a * b;
    return product;
}

/* A number in (0, 1]. */
static inline double sb_uniform(uint64_t *stream) { return (double)((sb_bits(stream) >> 11) + 1) / 9007199254740992.0; }

/* A number from 0 to bound - 1. */
static inline uint32_t sb_below(uint64_t *stream, uint32_t bound) {
    const uint64_t bits = sb_bits(stream);
    return (uint32_t)(((bits >> 32) * bound + ((bits & UINT32_MAX) * bound >> 32)) >> 32);
}

/* c[0] + x (c[1] + x (...)). */
static inline double sb_polynomial(const double *c, int terms, double x) {
    double sum = c[--terms];
    while (terms--) sum = c[terms] + sb_times(x, sum);
    return sum;
}

/* The C library's log and exp can differ from simbench's in the last bit. These two do not, for the
 * arguments that they get here: (0, 1] and [-9, 0]. */
#define SB_LN2_HIGH 6.93147180369123816490e-01
#define SB_LN2_LOW 1.90821492927058770002e-10

static inline double sb_log(double x) {
    static const double odd[] = {6.666666666666735130e-01, 2.857142874366239149e-01, 1.818357216161805012e-01,
                                 1.479819860511658591e-01};
    static const double even[] = {3.999999999940941908e-01, 2.222219843214978396e-01, 1.531383769920937332e-01};
    double k = 0;
    for (; x < sb_double(UINT64_C(0x3fe6a09e00000000)); x *= 2) k -= 1;
    const double f = x - 1, s = f / (2 + f), z = sb_times(s, s), w = sb_times(z, z), h = sb_times(f / 2, f);
    const double r = sb_times(z, sb_polynomial(odd, 4, w)) + sb_times(w, sb_polynomial(even, 3, w));
    return sb_times(s, h + r) + sb_times(k, SB_LN2_LOW) - h + f + sb_times(k, SB_LN2_HIGH);
}

static inline double sb_exp(double x) {
    static const double p[] = {1.66666666666666019037e-01, -2.77777777770155933842e-03, 6.61375632143793436117e-05,
                               -1.65339022054652515390e-06, 4.13813679705723846039e-08};
    if (-x < sb_double(UINT64_C(0x3e30000100000000))) return 1 + x;
    const int k = -x < sb_double(UINT64_C(0x3fd62e4300000000))   ? 0
                  : -x < sb_double(UINT64_C(0x3ff0a2b200000000)) ? -1
                                                                 : (int)(sb_times(1.44269504088896338700, x) - 0.5);
    const double high = x - sb_times(k, SB_LN2_HIGH), low = sb_times(k, SB_LN2_LOW), r = high - low, z = sb_times(r, r);
    const double c = r - sb_times(z, sb_polynomial(p, 5, z));
    return (1 + (r * c / (2 - c) - low + high)) / (double)(1 << -k);
}

/* An exponential variate of mean 1, by a ziggurat whose edges come with a drawn scenario. */
static inline double sb_exponential(const sb_scenario *s, uint64_t *stream) {
    for (;;) {
        const uint64_t bits = sb_bits(stream);
        const double *edge = &s->edge[bits % 256];
        const double x = sb_times((double)(bits >> 11) / 9007199254740992.0, edge[0]);
        if (x < edge[1]) return x;
        if (edge == s->edge) return edge[1] - sb_log(sb_uniform(stream));
        const double low = sb_exp(-edge[0]), high = sb_exp(-edge[1]);
        if (low + sb_times(sb_uniform(stream), high - low) < sb_exp(-x)) return x;
    }
}

/* ---- Traffic ---- */

static inline double sb_gap(const sb_scenario *s, sb_node *node) {
    return s->has_random_gaps ? sb_exponential(s, &node->random) : 1;
}

static inline uint64_t sb_later(uint64_t now, double mean, double gap) {
    const double wait = sb_times(mean, gap) + 0.5;
    return wait < 18446744073709551616.0 && (uint64_t)wait < SB_NEVER - now ? now + (uint64_t)wait : SB_NEVER;
}

static inline void sb_set_timer(sb_node *node, sb_train *train, uint64_t now, double gap) {
    train->time = sb_later(now, train->mean_gap, gap);
    train->order = node->timers_set++;
}

/* Gives the node's own packets one by one, in their order. Returns 0 when none is left. */
static inline int sb_next_packet(sb_scenario *s, uint32_t number, sb_event *event) {
    sb_node *node = &s->node[number];
    if (node->tokens) {
        const sb_event token = {0, 0, number, SB_OWN, 0, 0, s->smallest_packet};
        *event = token;
        --node->tokens;
        return 1;
    }
    if (!node->first_train) return 0;
    sb_train *train = &s->train[node->first_train];
    for (size_t at = s->has_streams ? train->next : 0; at; at = s->train[at].next) {
        sb_train *other = &s->train[at];
        if (other->time < train->time || (other->time == train->time && other->order < train->order)) train = other;
    }
    if (train->time >= s->duration) return 0;
    const sb_event own = {train->time, 0, number, SB_OWN, train->route, 0, train->bytes};
    *event = own;
    if (node->history) {
        sb_change *change = sb_record(node->history, SB_SAVED_TRAIN);
        change->of.train.place = train;
        change->of.train.before = *train;
    }
    if (s->has_streams) {
        sb_set_timer(node, train, train->time, node->next_gap);
        node->next_gap = sb_gap(s, node);
    } else if (--train->count) {
        train->time += train->interval;
    } else {
        node->first_train = train->next;
    }
    return 1;
}

/* ---- Links ---- */

/* How long so many bytes take to transmit, rounded up; SB_NEVER if that does not fit the clock. */
static inline uint64_t sb_transmission(const sb_link *link, uint32_t bytes) {
    const uint64_t at_1_bps = UINT64_C(8000000000000), bps = link->bandwidth_bps;
    if (bytes <= UINT64_MAX / at_1_bps) return bytes * at_1_bps / bps + (bytes * at_1_bps % bps != 0);
    /* Long multiplication, with the remainder kept below the rate. */
    uint64_t whole = 0, rest = 0;
    for (int bit = 31; bit >= 0; --bit) {
        const uint64_t is_set = bytes >> bit & 1, parts[2] = {rest, is_set * (at_1_bps % bps)};
        if (whole > (SB_NEVER - at_1_bps - 4) / 2) return SB_NEVER;
        whole = 2 * whole + is_set * (at_1_bps / bps);
        for (int at = 0; at < 2; ++at) {
            const int carries = rest >= bps - parts[at];
            rest = carries ? rest - (bps - parts[at]) : rest + parts[at];
            whole += (uint64_t)carries;
        }
    }
    return whole + (rest != 0);
}

/* Nothing crosses the link sooner than this. It is above 0, even without a delay. */
static inline uint64_t sb_lookahead(const sb_scenario *s, uint32_t link) {
    const uint64_t transmission = sb_transmission(&s->link[link], s->smallest_packet), delay = s->link[link].delay;
    return transmission < SB_NEVER - delay ? transmission + delay : SB_NEVER;
}

static inline uint32_t sb_peer(const sb_scenario *s, uint32_t node, uint32_t link) {
    return s->link[link].ends[s->link[link].ends[0] == node];
}

/* Drop-tail: whether a packet that would start at `start` is let in at `now`. */
static inline int sb_admit(sb_transmitter *out, uint64_t buffer_bytes, uint64_t now, uint64_t start, uint32_t bytes) {
    for (; out->count && out->ring[out->first].start <= now; --out->count) {
        out->waiting_bytes -= out->ring[out->first].bytes;
        out->first = (out->first + 1) & (out->room - 1);
    }
    if (start <= now) return 1;
    if (bytes > buffer_bytes - out->waiting_bytes) return 0;
    if (out->count == out->room) {
        out->ring = (sb_waiting *)sb_grow(out->ring, out->room, sizeof *out->ring);
        memcpy(out->ring + out->room, out->ring, out->first * sizeof *out->ring);
        out->room = out->room ? 2 * out->room : 1;
    }
    const sb_waiting waiting = {start, bytes};
    out->ring[(out->first + out->count++) & (out->room - 1)] = waiting;
    out->waiting_bytes += bytes;
    return 1;
}

/* Records the packets that sb_admit is about to take off the ring, and the transmitter's time. */
static inline sb_change *sb_record_transmitter(sb_history *history, sb_transmitter *out, uint64_t now) {
    for (size_t at = 0; at < out->count; ++at) {
        const sb_waiting packet = out->ring[(out->first + at) & (out->room - 1)];
        if (packet.start > now) break;
        sb_change *started = sb_record(history, SB_STARTED_PACKET);
        started->of.started.out = out;
        started->of.started.packet = packet;
    }
    sb_change *change = sb_record(history, SB_SAVED_TRANSMITTER);
    change->of.transmitter.out = out;
    change->of.transmitter.busy_until = out->busy_until;
    change->of.transmitter.has_queued = 0;
    return change;
}

/* Hands a packet to a link. Returns when it arrives, or 0 if the queue is full. It counts nothing. */
static inline uint64_t sb_transmit(sb_scenario *s, uint32_t node, uint32_t number, uint64_t now, uint32_t bytes) {
    sb_link *link = &s->link[number];
    sb_transmitter *out = &link->from[link->ends[0] != node];
    const uint64_t start = now > out->busy_until ? now : out->busy_until, transmission = sb_transmission(link, bytes);
    sb_history *history = s->node[node].history;
    sb_change *change = history ? sb_record_transmitter(history, out, now) : NULL;
    if (s->buffer_bytes != SB_NEVER) {
        if (!sb_admit(out, s->buffer_bytes, now, start, bytes)) return 0;
        if (change) change->of.transmitter.has_queued = start > now;
    }
    if (transmission >= SB_NEVER - start || link->delay > SB_NEVER - start - transmission) {
        sb_fail("time out of range: a packet would arrive after the clock's limit", "");
    }
    out->busy_until = start + transmission;
    return out->busy_until + link->delay;
}

/* ---- The critical path and the digest ---- */

enum { SB_SEND = 1, SB_RECEIVE = 2, SB_DROP = 3 };

static inline uint64_t sb_rotate(uint64_t word, int bits) { return word << bits | word >> (64 - bits); }

/* The parameter `work`: a chain of operations that no compiler can fold. */
static inline void sb_work(uint64_t operations) {
    volatile uint64_t kept = SB_GOLDEN;
    uint64_t step = kept, state = step;
    for (uint64_t done = 0; done < operations; done += 2) state = sb_rotate(state, 5) + step;
    kept = state;
}

static inline void sb_write_event(const sb_scenario *s, int kind, uint32_t node, uint32_t link, uint64_t time,
                                  uint32_t bytes, uint64_t path) {
    fprintf(s->trace, "%" PRIu64 ",%" PRIu32 ",%s,%" PRIu32 ",%" PRIu32 ",%" PRIu64 "\n", time, node,
            kind == SB_SEND ? "send" : kind == SB_RECEIVE ? "receive" : "drop", link, bytes, path);
}

/* Counts a send, a receive or a drop. `carried` is the path that a received packet has brought.
 * Returns the node's path, which a sent packet takes along. */
static inline uint64_t sb_count(sb_scenario *s, int kind, uint32_t number, uint32_t link, uint64_t now, uint32_t bytes,
                                uint64_t carried) {
    sb_node *node = &s->node[number];
    ++*(kind == SB_SEND ? &node->sends : kind == SB_RECEIVE ? &node->receives : &node->drops);
    if (kind != SB_DROP) node->path = (kind == SB_RECEIVE && carried > node->path ? carried : node->path) + 1;
    const uint64_t event = sb_rotate(now * SB_GOLDEN, 32) ^ ((uint64_t)link << 32 | bytes) * UINT64_C(0xbf58476d1ce4e5b9) ^
                           (node->path << 2 | (uint64_t)kind);
    node->hash = (sb_rotate(node->hash, 29) ^ event) * UINT64_C(0x94d049bb133111eb);
    if (s->trace && node->history) {
        sb_change *change = sb_record(node->history, SB_TRACED_EVENT);
        change->of.traced.kind = kind;
        change->of.traced.link = link;
        change->of.traced.time = now;
        change->of.traced.bytes = bytes;
        change->of.traced.path = node->path;
    } else if (s->trace) {
        sb_write_event(s, kind, number, link, now, bytes, node->path);
    }
    if (s->work && kind != SB_DROP) sb_work(s->work);
    return node->path;
}

/* ---- Events ---- */

/* The order of a node's events: by time, then arrivals by link, then the node's own packet. */
static inline int sb_before(const sb_event *a, const sb_event *b) {
    return a->time != b->time ? a->time < b->time : a->link < b->link;
}

/* Sends the event's packet. Returns 1 unless it is dropped: the event is then its arrival. */
static inline int sb_send(sb_scenario *s, sb_event *event, uint32_t link) {
    const uint64_t arrival = sb_transmit(s, event->node, link, event->time, event->bytes);
    event->path = sb_count(s, arrival ? SB_SEND : SB_DROP, event->node, link, event->time, event->bytes, 0);
    event->node = sb_peer(s, event->node, link);
    event->link = link;
    event->time = arrival;
    return arrival != 0;
}

static inline void sb_draw_port(const sb_scenario *s, sb_node *node) {
    const int is_hot = node->hot_ports && sb_uniform(&node->random) <= s->hot_share;
    node->ahead = (is_hot ? node->ports : 0) + sb_below(&node->random, is_hot ? node->hot_ports : node->ports);
}

/* A PHOLD token has started, arrived, or ended a stay. */
static inline int sb_process_token(sb_scenario *s, sb_event *event) {
    sb_node *node = &s->node[event->node];
    node->delivered += event->link < SB_HOLD;
    if (event->link == SB_HOLD) {
        ++node->holds;
        if (s->work) sb_work(s->work * (event->node < s->heavy_nodes ? s->heavy_factor : 1));
        if (sb_uniform(&node->random) <= s->remote && node->ports) {
            const uint32_t link = node->port[node->ahead];
            sb_draw_port(s, node);
            return sb_send(s, event, link);
        }
    }
    const uint64_t end = sb_later(event->time, s->hold, sb_exponential(s, &node->random));
    event->time = end > event->time ? end : event->time + 1;
    event->link = SB_HOLD;
    return 1;
}

/* Runs an event. Returns 1 if another follows from it, which it has then become: the packet's arrival
 * at the next node or, in PHOLD, the end of a stay at the same node. */
static inline int sb_process(sb_scenario *s, sb_event *event) {
    const uint32_t node = event->node;
    if (event->link < SB_HOLD) sb_count(s, SB_RECEIVE, node, event->link, event->time, event->bytes, event->path);
    if (s->has_tokens) return sb_process_token(s, event);
    const sb_route *route = &s->route[event->route];
    if (event->hop == route->hops) {
        ++*(route->hops ? &s->node[node].delivered : &s->node[node].unroutable);
        return 0;
    }
    return sb_send(s, event, s->route_links[route->first + event->hop++]);
}

/* ---- Undoing events ---- */

/* Call this before each event that may have to be undone, ahead of its sb_next_packet and sb_process.
 * Returns a mark of the node's state: its counts, random numbers, traffic and queues. It takes the
 * same time however large that state is. From now on, the node's trace waits for sb_commit. */
static inline uint64_t sb_save(sb_scenario *s, uint32_t number) {
    sb_node *node = &s->node[number];
    if (!node->history) node->history = (sb_history *)sb_zeros(1, sizeof *node->history);
    sb_record(node->history, SB_SAVED_NODE)->of.node = *node;
    return node->history->end - 1;
}

static inline void sb_undo(sb_node *node, const sb_change *change) {
    if (change->kind == SB_SAVED_NODE) {
        *node = change->of.node;
    } else if (change->kind == SB_SAVED_TRAIN) {
        *change->of.train.place = change->of.train.before;
    } else if (change->kind == SB_SAVED_TRANSMITTER) {
        sb_transmitter *out = change->of.transmitter.out;
        out->busy_until = change->of.transmitter.busy_until;
        if (change->of.transmitter.has_queued) {
            --out->count;
            out->waiting_bytes -= out->ring[(out->first + out->count) & (out->room - 1)].bytes;
        }
    } else if (change->kind == SB_STARTED_PACKET) {
        sb_transmitter *out = change->of.started.out;
        out->first = (out->first - 1) & (out->room - 1);
        out->ring[out->first] = change->of.started.packet;
        out->waiting_bytes += change->of.started.packet.bytes;
        ++out->count;
    }
}

/* Puts the node back as it was at a mark. That mark and all later ones of the node are then void.
 * The events that it has made since are yours to cancel, those of sb_next_packet too. */
static inline void sb_restore(sb_scenario *s, uint32_t number, uint64_t mark) {
    sb_history *history = s->node[number].history;
    if (!history || mark < history->committed || mark >= history->end ||
        sb_change_at(history, mark)->kind != SB_SAVED_NODE) {
        sb_fail("sb_restore was given a mark that is committed, void or of another node", "");
    }
    while (history->end > mark) sb_undo(&s->node[number], sb_change_at(history, --history->end));
}

/* Makes final what the node did from a mark up to its next one, and all before that. It writes their
 * trace and frees their memory. sb_finish commits whatever is left. */
static inline void sb_commit(sb_scenario *s, uint32_t number, uint64_t mark) {
    sb_history *history = s->node[number].history;
    for (; history && history->committed < history->end; ++history->committed) {
        const sb_change *change = sb_change_at(history, history->committed);
        if (change->kind == SB_SAVED_NODE && history->committed > mark) return;
        if (change->kind != SB_TRACED_EVENT) continue;
        sb_write_event(s, change->of.traced.kind, number, change->of.traced.link, change->of.traced.time,
                       change->of.traced.bytes, change->of.traced.path);
    }
}

/* ---- Reading a scenario ---- */

static inline FILE *sb_file(const sb_scenario *s, const char *name, const char *mode) {
    const size_t size = strlen(s->folder) + strlen(name) + 2;
    char *path = (char *)sb_zeros(size, 1);
    snprintf(path, size, "%s/%s", s->folder, name);
    FILE *file = fopen(path, mode);
    if (!file) sb_fail("cannot open ", path);
    free(path);
    return file;
}

/* The text of a value in scenario.json, with all that follows it; empty if the key is not there. */
static inline const char *sb_fact_text(const sb_scenario *s, const char *key) {
    char quoted[64];
    const int length = snprintf(quoted, sizeof quoted, "\"%s\": ", key);
    const char *found = strstr(s->facts, quoted);
    return found ? found + length : "";
}

static inline int sb_fact_is(const sb_scenario *s, const char *key, const char *text) {
    return strncmp(sb_fact_text(s, key), text, strlen(text)) == 0;
}

/* A number in scenario.json; SB_NEVER if it is null or absent. */
static inline uint64_t sb_fact(const sb_scenario *s, const char *key) {
    const char *text = sb_fact_text(s, key);
    return *text >= '0' && *text <= '9' ? strtoull(text, NULL, 10) : SB_NEVER;
}

/* One of the scenario's tables of whole numbers, a row at a time. */
typedef struct {
    FILE *file;
    uint64_t *cell;
    size_t cells, room;
} sb_rows;

static inline sb_rows sb_rows_of(const sb_scenario *s, const char *name) {
    sb_rows rows = {sb_file(s, name, "r"), NULL, 0, 0};
    for (int c = 0; c != '\n' && c != EOF;) c = getc(rows.file);
    return rows;
}

/* Reads the next row. After the last it closes the table, and returns 0. */
static inline int sb_next_row(sb_rows *rows) {
    int c, is_in_number = 0;
    for (rows->cells = 0; (c = getc(rows->file)) != '\n' && c != EOF; is_in_number = c >= '0' && c <= '9') {
        if (c < '0' || c > '9') continue;
        if (!is_in_number) {
            if (rows->cells == rows->room) rows->cell = (uint64_t *)sb_grow(rows->cell, rows->room++, sizeof *rows->cell);
            rows->cell[rows->cells++] = 0;
        }
        rows->cell[rows->cells - 1] = rows->cell[rows->cells - 1] * 10 + (uint64_t)(c - '0');
    }
    if (rows->cells) return 1;
    fclose(rows->file);
    free(rows->cell);
    return 0;
}

static inline void sb_read_network(sb_scenario *s) {
    size_t at = 0;
    s->node = (sb_node *)sb_aligned_zeros(s->nodes, sizeof *s->node);
    for (sb_rows rows = sb_rows_of(s, "partition.csv"); sb_next_row(&rows);) s->node[at++].rank = (uint32_t)rows.cell[0];
    s->link = (sb_link *)sb_aligned_zeros(s->links, sizeof *s->link);
    at = 0;
    for (sb_rows rows = sb_rows_of(s, "links.csv"); sb_next_row(&rows); ++at) {
        for (int end = 0; end < 2; ++end) s->link[at].ends[end] = (uint32_t)rows.cell[end];
        s->link[at].bandwidth_bps = rows.cell[2];
        s->link[at].delay = rows.cell[3];
    }
    at = 0;
    for (sb_rows rows = sb_rows_of(s, "routes.csv"); sb_next_row(&rows);) {
        const sb_route route = {(uint32_t)rows.cell[0], (uint32_t)rows.cell[1], (uint32_t)rows.cells - 2, at};
        s->route = (sb_route *)sb_grow(s->route, s->routes, sizeof *s->route);
        s->route[s->routes++] = route;
        for (size_t cell = 2; cell < rows.cells; ++cell) {
            s->route_links = (uint32_t *)sb_grow(s->route_links, at, sizeof *s->route_links);
            s->route_links[at++] = (uint32_t)rows.cell[cell];
        }
    }
}

static inline void sb_read_ziggurat(sb_scenario *s) {
    size_t at = 0;
    for (sb_rows rows = sb_rows_of(s, "ziggurat.csv"); sb_next_row(&rows);) s->edge[at++] = sb_double(rows.cell[0]);
}

static inline void sb_read_tokens(sb_scenario *s) {
    const uint64_t hot_spots = sb_fact(s, "hot_spots"), population = sb_fact(s, "population");
    sb_read_ziggurat(s);
    s->hold = (double)sb_fact(s, "hold_ps");
    s->remote = sb_double(sb_fact(s, "remote_bits"));
    s->hot_share = sb_double(sb_fact(s, "hot_share_bits"));
    s->heavy_nodes = sb_fact(s, "heavy_nodes");
    s->heavy_factor = sb_fact(s, "heavy_factor");
    for (int is_hot = 0; is_hot < 2; ++is_hot) {
        for (uint64_t end = 0; end < 2 * (uint64_t)s->links; ++end) {
            const uint32_t *ends = s->link[end / 2].ends;
            sb_node *node = &s->node[ends[end % 2]];
            if (is_hot && ends[1 - end % 2] >= hot_spots) continue;
            node->port = (uint32_t *)sb_grow(node->port, node->ports + node->hot_ports, sizeof *node->port);
            node->port[node->ports + node->hot_ports] = (uint32_t)(end / 2);
            ++*(is_hot ? &node->hot_ports : &node->ports);
        }
    }
    for (uint32_t node = 0; node < s->nodes; ++node) {
        s->node[node].random = sb_stream(s->seed, "phold", node);
        s->node[node].tokens = population;
        sb_draw_port(s, &s->node[node]);
    }
}

static inline void sb_read_traffic(sb_scenario *s) {
    const int is_drawn = sb_fact_is(s, "traffic", "\"drawn\"");
    s->has_streams = *sb_fact_text(s, "gaps") != 0;
    s->has_random_gaps = sb_fact_is(s, "gaps", "\"exponential\"");
    if (s->has_streams) {
        sb_read_ziggurat(s);
        for (uint32_t node = 0; node < s->nodes; ++node) s->node[node].random = sb_stream(s->seed, "neighbour", node);
    }
    sb_rows rows = sb_rows_of(s, s->has_streams ? "streams.csv" : is_drawn ? "trains.csv" : "packets.csv");
    for (size_t at = 1; sb_next_row(&rows); ++at) {
        const uint64_t *cell = rows.cell;
        sb_train train = {cell[0], 0, 1, 0, 0, (uint32_t)cell[1], (uint32_t)cell[2], 0};
        sb_node *node = &s->node[s->route[train.route].source];
        if (s->has_streams) {
            train.mean_gap = sb_double(cell[0]);
            sb_set_timer(node, &train, 0, s->has_random_gaps ? sb_gap(s, node) : 0);
        } else if (is_drawn) {
            train.interval = cell[3];
            train.count = cell[4];
        }
        s->train = (sb_train *)sb_grow(s->train, at, sizeof *s->train);
        s->train[at] = train;
        *(node->last_train ? &s->train[node->last_train].next : &node->first_train) = at;
        node->last_train = at;
    }
    for (uint32_t node = 0; node < s->nodes; ++node) s->node[node].next_gap = sb_gap(s, &s->node[node]);
}

/* Reads the scenario in `folder`. Each process of a run gives its own `rank`, from 0, which names
 * its share of the trace. The kit has no TCP. With that, the fact `tcp` is true and flows.csv is yours
 * to read; if you then send nothing, sb_print declines the scenario. */
static inline sb_scenario *sb_open(const char *folder, int rank) {
    enum { FACTS_BYTES = 1 << 16 };
    sb_scenario *s = (sb_scenario *)sb_zeros(1, sizeof *s);
    if (!folder) sb_fail("give the scenario's folder, as in: ./engine {scenario}", "");
    s->folder = folder;
    s->facts = (char *)sb_zeros(FACTS_BYTES, 1);
    FILE *file = sb_file(s, "scenario.json", "r");
    if (!fread(s->facts, 1, FACTS_BYTES - 1, file) || sb_fact(s, "format_version") != 1) {
        sb_fail("this simbench.h cannot read the scenario in ", folder);
    }
    fclose(file);
    s->nodes = (uint32_t)sb_fact(s, "nodes");
    s->links = (uint32_t)sb_fact(s, "links");
    s->workers = (uint32_t)sb_fact(s, "workers");
    s->smallest_packet = (uint32_t)sb_fact(s, "smallest_packet_bytes");
    s->duration = sb_fact(s, "duration_ps");
    s->buffer_bytes = sb_fact(s, "buffer_bytes");
    s->seed = sb_fact(s, "seed");
    s->work = sb_fact(s, "work");
    sb_read_network(s);
    s->has_tokens = sb_fact(s, "population") != SB_NEVER;
    if (s->has_tokens) sb_read_tokens(s);
    else if (!sb_fact_is(s, "tcp", "true")) sb_read_traffic(s);
    if (sb_fact_is(s, "trace", "true")) {
        char name[32];
        snprintf(name, sizeof name, "trace-%d.csv", rank);
        s->trace = sb_file(s, name, "w");
        fputs("time_ps,node,kind,link,bytes,path\n", s->trace);
    }
    return s;
}

/* ---- The result ---- */

/* Adds the result of other nodes, such as those of another rank. */
static inline void sb_merge(sb_result *all, sb_result part) {
    all->sends += part.sends;
    all->receives += part.receives;
    all->drops += part.drops;
    all->delivered += part.delivered;
    all->unroutable += part.unroutable;
    all->digest += part.digest;
    all->holds += part.holds;
    if (part.l_cp > all->l_cp) all->l_cp = part.l_cp;
    if (part.peak_rss_bytes > all->peak_rss_bytes) all->peak_rss_bytes = part.peak_rss_bytes;
}

/* Ends the trace, and returns the result of the nodes that this process has run. */
static inline sb_result sb_finish(sb_scenario *s) {
    sb_result all = {0, 0, 0, 0, 0, 0, 0, 0, 0};
    for (uint32_t number = 0; number < s->nodes; ++number) {
        const sb_node *node = &s->node[number];
        sb_commit(s, number, SB_NEVER);
        /* An idle node has a share in the digest too, and another process may have run this one.
         * So only the difference from an idle node is added here, and sb_print adds the rest. */
        const uint64_t own = sb_hash(0, number), digest = sb_hash(own, node->hash) - sb_hash(own, 0);
        const sb_result part = {node->sends,      node->receives, node->drops, node->delivered,
                                node->unroutable, digest,         node->path,  0, node->holds};
        sb_merge(&all, part);
    }
    if (s->trace && fclose(s->trace) != 0) sb_fail("cannot write the trace", "");
    s->trace = NULL;
    FILE *status = fopen("/proc/self/status", "r");
    for (char line[256]; status && fgets(line, sizeof line, status);) {
        if (strncmp(line, "VmHWM:", 6) == 0) all.peak_rss_bytes = strtoull(line + 6, NULL, 10) * 1024;
    }
    if (status) fclose(status);
    return all;
}

static inline int sb_has_flows(const sb_scenario *s) {
    if (!sb_fact_is(s, "tcp", "true")) return 0;
    int has_any = 0;
    for (sb_rows rows = sb_rows_of(s, "flows.csv"); sb_next_row(&rows);) has_any = 1;
    return has_any;
}

/* Prints the result of the whole run. `wall_s` is the time of the event loop alone. `more` is NULL,
 * or further members of the JSON object, which win over the others: "\"setup_s\": 0.2". */
static inline void sb_print(const sb_scenario *s, sb_result all, double wall_s, const char *more) {
    const int counts_for_itself = more && (strstr(more, "\"sends\"") || strstr(more, "\"n_events\""));
    if (!all.sends && !counts_for_itself && sb_has_flows(s)) sb_decline("the kit has no TCP");
    for (uint32_t node = 0; node < s->nodes; ++node) all.digest += sb_hash(sb_hash(0, node), 0);
    /* Whole nanoseconds, since %f would follow the locale. */
    printf("{\"wall_s\": %" PRIu64 "e-9, \"sends\": %" PRIu64 ", \"receives\": %" PRIu64 ", \"drops\": %" PRIu64
           ", \"delivered\": %" PRIu64 ", \"unroutable\": %" PRIu64 ", \"l_cp\": %" PRIu64 ", \"digest\": \"%016" PRIx64 "\"",
           (uint64_t)(wall_s * 1e9), all.sends, all.receives, all.drops, all.delivered, all.unroutable, all.l_cp, all.digest);
    if (s->has_tokens) printf(", \"holds\": %" PRIu64, all.holds);
    if (all.peak_rss_bytes) printf(", \"peak_rss_bytes\": %" PRIu64, all.peak_rss_bytes);
    printf("%s%s}\n", more ? ", " : "", more ? more : "");
    fflush(stdout);
}

#endif
