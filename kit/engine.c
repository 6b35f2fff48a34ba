/* A parallel engine for simbench: MPI ranks that advance together, one time window at a time.
 *
 *     mpicc -O2 -o engine engine.c
 *     simbench conform --backend mine --workers 2
 */
#include <limits.h>
#include <mpi.h>

#include "simbench.h"

typedef struct {
    sb_event *at;
    size_t count, room;
} events;

static void reserve(events *list, size_t count) {
    if (count <= list->room) return;
    list->room = 2 * count;
    list->at = realloc(list->at, list->room * sizeof *list->at);
    if (!list->at) sb_fail("out of memory", "");
}

/* ---- The event queue: a binary heap ---- */

static void push(events *heap, sb_event event) {
    reserve(heap, heap->count + 1);
    size_t place = heap->count++;
    for (; place > 0 && sb_before(&event, &heap->at[(place - 1) / 2]); place = (place - 1) / 2) {
        heap->at[place] = heap->at[(place - 1) / 2];
    }
    heap->at[place] = event;
}

static sb_event pop(events *heap) {
    const sb_event first = heap->at[0], last = heap->at[--heap->count];
    size_t place = 0;
    for (size_t child = 1; child < heap->count; place = child, child = 2 * child + 1) {
        child += child + 1 < heap->count && sb_before(&heap->at[child + 1], &heap->at[child]);
        if (!sb_before(&heap->at[child], &last)) break;
        heap->at[place] = heap->at[child];
    }
    heap->at[place] = last;
    return first;
}

static uint64_t next_time(const events *heap) { return heap->count ? heap->at[0].time : SB_NEVER; }

/* ---- The synchronisation: a granted time window ---- */

typedef struct {
    sb_scenario *scenario;
    int number, ranks;
    events queue;
    /* The packets for each rank, and room to send and to receive them. */
    events *outbox, sending, received;
    int *counts;
    MPI_Datatype event_type;
} rank;

/* No packet reaches another rank sooner than this. */
static uint64_t lookahead(const sb_scenario *s) {
    uint64_t least = SB_NEVER;
    for (uint32_t link = 0; link < s->links; ++link) {
        const uint32_t *ends = s->link[link].ends;
        if (s->node[ends[0]].rank != s->node[ends[1]].rank && sb_lookahead(s, link) < least) least = sb_lookahead(s, link);
    }
    return least;
}

/* The earliest event of any rank. Some MPI libraries compare 64-bit numbers as if they had a sign,
 * so they are gathered, and not reduced. */
static uint64_t lower_bound_time_stamp(const rank *own, uint64_t *times) {
    uint64_t earliest = next_time(&own->queue);
    MPI_Allgather(&earliest, 1, MPI_UINT64_T, times, 1, MPI_UINT64_T, MPI_COMM_WORLD);
    for (int other = 0; other < own->ranks; ++other) {
        if (times[other] < earliest) earliest = times[other];
    }
    return earliest;
}

static void process_until(rank *own, uint64_t end) {
    sb_scenario *s = own->scenario;
    while (next_time(&own->queue) < end) {
        sb_event next, event = pop(&own->queue);
        if (event.link == SB_OWN && sb_next_packet(s, event.node, &next)) push(&own->queue, next);
        if (!sb_process(s, &event)) continue;
        const int owner = (int)s->node[event.node].rank;
        if (owner == own->number) {
            push(&own->queue, event);
        } else {
            events *outbox = &own->outbox[owner];
            reserve(outbox, outbox->count + 1);
            outbox->at[outbox->count++] = event;
        }
    }
}

static void exchange_packets(rank *own) {
    int *sent = own->counts, *sent_at = sent + own->ranks, *got = sent_at + own->ranks, *got_at = got + own->ranks;
    size_t sending = 0, receiving = 0;
    for (int other = 0; other < own->ranks; ++other) {
        events *outbox = &own->outbox[other];
        reserve(&own->sending, sending + outbox->count);
        sent[other] = (int)outbox->count;
        sent_at[other] = (int)sending;
        while (outbox->count) own->sending.at[sending++] = outbox->at[--outbox->count];
    }
    MPI_Alltoall(sent, 1, MPI_INT, got, 1, MPI_INT, MPI_COMM_WORLD);
    for (int other = 0; other < own->ranks; ++other) {
        got_at[other] = (int)receiving;
        receiving += (size_t)got[other];
    }
    if (sending > INT_MAX || receiving > INT_MAX) sb_fail("a window has more packets than MPI can count", "");
    reserve(&own->received, receiving);
    MPI_Alltoallv(own->sending.at, sent, sent_at, own->event_type, own->received.at, got, got_at, own->event_type,
                  MPI_COMM_WORLD);
    for (size_t at = 0; at < receiving; ++at) push(&own->queue, own->received.at[at]);
}

static void run(rank *own) {
    const uint64_t stop = own->scenario->duration, window = lookahead(own->scenario);
    uint64_t *times = sb_zeros((size_t)own->ranks, sizeof *times);
    for (uint64_t start; (start = lower_bound_time_stamp(own, times)) < stop;) {
        process_until(own, window < stop - start ? start + window : stop);
        exchange_packets(own);
    }
    free(times);
}

static void report(const rank *own, double wall_s) {
    sb_result all = sb_finish(own->scenario), *parts = sb_zeros((size_t)own->ranks, sizeof all);
    MPI_Gather(&all, sizeof all, MPI_BYTE, parts, sizeof all, MPI_BYTE, 0, MPI_COMM_WORLD);
    for (int other = 1; other < own->ranks; ++other) sb_merge(&all, parts[other]);
    if (own->number == 0) sb_print(own->scenario, all, wall_s, NULL);
    free(parts);
}

int main(int argc, char **argv) {
    rank own = {0};
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &own.number);
    MPI_Comm_size(MPI_COMM_WORLD, &own.ranks);
    MPI_Type_contiguous(sizeof(sb_event), MPI_BYTE, &own.event_type);
    MPI_Type_commit(&own.event_type);
    sb_scenario *s = own.scenario = sb_open(argv[1], own.number);
    if (sb_fact_is(s, "tcp", "true")) sb_decline("this engine has no TCP");
    if (s->workers != (uint32_t)own.ranks) sb_fail("start it with mpirun -n {workers}", "");
    own.outbox = sb_zeros((size_t)own.ranks, sizeof *own.outbox);
    own.counts = sb_zeros(4 * (size_t)own.ranks, sizeof *own.counts);
    for (uint32_t node = 0; node < s->nodes; ++node) {
        sb_event first;
        if ((int)s->node[node].rank == own.number && sb_next_packet(s, node, &first)) push(&own.queue, first);
    }

    MPI_Barrier(MPI_COMM_WORLD);
    const double started = MPI_Wtime();
    run(&own);
    report(&own, MPI_Wtime() - started);
    MPI_Finalize();
    return 0;
}
