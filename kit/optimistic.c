/* An optimistic engine for simbench: threads that run Breathing Time Buckets (Steinman, 1991).
 *
 * It needs no lookahead. In each cycle a thread runs its events up to the first packet that it has
 * made for another thread, and holds those packets back. The earliest such packet of any thread is
 * the horizon. What ran before the horizon is committed, and the rest is rolled back.
 *
 *     cc -O2 -pthread -o optimistic optimistic.c
 *     simbench conform --backend optimistic --workers 2
 */
#define _POSIX_C_SOURCE 200809L

#include <pthread.h>
#include <time.h>

#include "simbench.h"

enum { MOST_EVENTS_A_CYCLE = 4096 };

typedef struct job {
    sb_event event;
    int is_cancelled;
    /* Once it has run: its node's state before that, and what it has made. */
    uint64_t mark;
    struct job *next_packet, *local, *remote;
} job;

typedef struct {
    job **at;
    size_t count, room;
} jobs;

typedef struct {
    uint32_t number;
    pthread_t thread;
    jobs queue, done;
    /* The committed packets for each other thread. */
    jobs *outbox;
    uint64_t horizon, rollbacks;
} worker;

static sb_scenario *s;
static worker *workers;
/* The thread of each node. It is a copy, since a node is not to be read while another thread runs it. */
static uint32_t *owner;
static pthread_barrier_t barrier;

static job *new_job(sb_event event) {
    job *made = sb_zeros(1, sizeof *made);
    made->event = event;
    return made;
}

static void append(jobs *list, job *item) {
    if (list->count == list->room) list->at = sb_grow(list->at, list->room++, sizeof *list->at);
    list->at[list->count++] = item;
}

/* ---- The event queue: a binary heap ---- */

static int before(const job *a, const job *b) { return sb_before(&a->event, &b->event); }

static job *push(jobs *heap, job *item) {
    append(heap, item);
    size_t place = heap->count - 1;
    for (; place > 0 && before(item, heap->at[(place - 1) / 2]); place = (place - 1) / 2) {
        heap->at[place] = heap->at[(place - 1) / 2];
    }
    return heap->at[place] = item;
}

static job *pop(jobs *heap) {
    job *first = heap->at[0], *last = heap->at[--heap->count];
    size_t place = 0;
    for (size_t child = 1; child < heap->count; place = child, child = 2 * child + 1) {
        child += child + 1 < heap->count && before(heap->at[child + 1], heap->at[child]);
        if (!before(heap->at[child], last)) break;
        heap->at[place] = heap->at[child];
    }
    heap->at[place] = last;
    return first;
}

/* ---- A cycle ---- */

static void execute(worker *own, job *it) {
    sb_event event = it->event, next;
    it->mark = sb_save(s, event.node);
    it->next_packet = it->local = it->remote = NULL;
    append(&own->done, it);
    if (event.link == SB_OWN && sb_next_packet(s, event.node, &next)) it->next_packet = push(&own->queue, new_job(next));
    if (!sb_process(s, &event)) return;
    if (owner[event.node] == own->number) {
        it->local = push(&own->queue, new_job(event));
    } else {
        it->remote = new_job(event);
        if (event.time < own->horizon) own->horizon = event.time;
    }
}

static void speculate(worker *own) {
    own->horizon = s->duration;
    while (own->queue.count && own->queue.at[0]->event.time < own->horizon) {
        const uint64_t time = own->queue.at[0]->event.time;
        if (own->done.count >= MOST_EVENTS_A_CYCLE && time > own->done.at[0]->event.time) {
            own->horizon = time;
            return;
        }
        job *first = pop(&own->queue);
        if (first->is_cancelled) free(first);
        else execute(own, first);
    }
}

/* The latest event goes first, so whatever an event has made is back in the queue by its turn. */
static void roll_back(worker *own, uint64_t horizon) {
    while (own->done.count && own->done.at[own->done.count - 1]->event.time >= horizon) {
        job *it = own->done.at[--own->done.count];
        sb_restore(s, it->event.node, it->mark);
        if (it->next_packet) it->next_packet->is_cancelled = 1;
        if (it->local) it->local->is_cancelled = 1;
        free(it->remote);
        push(&own->queue, it);
        ++own->rollbacks;
    }
}

static void commit(worker *own) {
    for (size_t at = 0; at < own->done.count; ++at) {
        job *it = own->done.at[at];
        sb_commit(s, it->event.node, it->mark);
        if (it->remote) append(&own->outbox[owner[it->remote->event.node]], it->remote);
        free(it);
    }
    own->done.count = 0;
}

static void collect_packets(worker *own) {
    for (const worker *other = workers; other < workers + s->workers; ++other) {
        jobs *packets = &other->outbox[own->number];
        while (packets->count) push(&own->queue, packets->at[--packets->count]);
    }
}

static void *run(void *argument) {
    worker *own = argument;
    for (uint64_t horizon = 0; horizon < s->duration;) {
        speculate(own);
        pthread_barrier_wait(&barrier);
        horizon = s->duration;
        for (const worker *other = workers; other < workers + s->workers; ++other) {
            if (other->horizon < horizon) horizon = other->horizon;
        }
        roll_back(own, horizon);
        commit(own);
        pthread_barrier_wait(&barrier);
        collect_packets(own);
    }
    return NULL;
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

int main(int argc, char **argv) {
    s = sb_open(argc > 1 ? argv[1] : NULL, 0);
    workers = sb_zeros(s->workers, sizeof *workers);
    owner = sb_zeros(s->nodes, sizeof *owner);
    pthread_barrier_init(&barrier, NULL, s->workers);
    for (uint32_t node = 0; node < s->nodes; ++node) {
        sb_event first;
        owner[node] = s->node[node].rank;
        if (sb_next_packet(s, node, &first)) push(&workers[owner[node]].queue, new_job(first));
    }

    const double started = seconds();
    for (uint32_t number = 0; number < s->workers; ++number) {
        workers[number].number = number;
        workers[number].outbox = sb_zeros(s->workers, sizeof(jobs));
        if (pthread_create(&workers[number].thread, NULL, run, &workers[number])) sb_fail("cannot start a thread", "");
    }
    uint64_t rollbacks = 0;
    for (uint32_t number = 0; number < s->workers; ++number) {
        pthread_join(workers[number].thread, NULL);
        rollbacks += workers[number].rollbacks;
    }
    const double wall_s = seconds() - started;

    char more[64];
    snprintf(more, sizeof more, "\"rollbacks\": %" PRIu64, rollbacks);
    sb_print(s, sb_finish(s), wall_s, more);
    return 0;
}
