#include "tree/halo.h"

#include "base/ranks/tags.h"
#include "base/sort.h"

#include <limits.h>
#include <stdbool.h>
#include <string.h>

/* The items exchanged with one other rank, on the owning or on the listing side. */
typedef struct {
    int rank;
    em_local count;
    const em_local *index; /* in this side's array; NULL: consecutive from `first` */
    em_local first;
    float *buffer;
} route;

typedef struct {
    route *routes;
    int count;
    route own;
} side;

struct em_halo {
    MPI_Comm comm;
    em_phase_cost *cost;
    side owners, list;
    MPI_Request *requests;
    /* The exchange under way. */
    const side *receiver;
    em_halo_view target;
    bool adding;
};

static int add_route(side *s, route made, size_t floats, em_pool *pool)
{
    if ((size_t)made.count * floats > INT_MAX)
        return em_fail(ECHOMOT_ERR_MEMORY, "a message between two ranks exceeds 8 GB; use more ranks");
    TRY(EM_ALLOC(pool, made.buffer, (size_t)made.count * floats));
    TRY(EM_RESERVE(pool, s->routes, s->count + 1));
    s->routes[s->count++] = made;
    return ECHOMOT_OK;
}

/* This rank needs wanted[r] items from rank r, and rank r needs offered[r] items from this one. */
static int make_routes(em_halo *halo, const int *wanted, const int *offered, size_t floats, em_pool *pool,
                       em_local **index)
{
    int rank, ranks;
    MPI_Comm_rank(halo->comm, &rank);
    MPI_Comm_size(halo->comm, &ranks);
    size_t total = 0;
    for (int r = 0; r < ranks; r++)
        total += (size_t)offered[r];
    TRY(EM_ALLOC(pool, *index, total));
    em_local listed = 0;
    const em_local *next = *index;
    for (int r = 0; r < ranks; r++) {
        const route from = {.rank = r, .count = wanted[r], .first = listed};
        const route to = {.rank = r, .count = offered[r], .index = next};
        if (r == rank)
            halo->list.own = from, halo->owners.own = to;
        if (r != rank && from.count > 0)
            TRY(add_route(&halo->list, from, floats, pool));
        if (r != rank && to.count > 0)
            TRY(add_route(&halo->owners, to, floats, pool));
        listed += wanted[r];
        next += offered[r];
    }
    return EM_ALLOC(pool, halo->requests, halo->list.count + halo->owners.count);
}

/* Tells the owners which of their items are needed. */
static void send_lists(em_halo *halo, const em_global *needed, em_global first_owned, em_local *index)
{
    int posted = 0;
    size_t total = (size_t)halo->owners.own.count;
    for (const route *r = halo->owners.routes; posted < halo->owners.count; r++) {
        MPI_Irecv(index + (r->index - index), r->count, MPI_INT32_T, r->rank, EM_TAG_HALO_LISTS, halo->comm,
                  &halo->requests[posted++]);
        total += (size_t)r->count;
    }
    for (int i = 0; i < halo->list.count; i++) {
        const route *r = &halo->list.routes[i];
        MPI_Isend(needed + r->first, r->count, MPI_INT32_T, r->rank, EM_TAG_HALO_LISTS, halo->comm,
                  &halo->requests[posted++]);
    }
    for (em_local i = 0; i < halo->list.own.count; i++)
        index[halo->owners.own.index - index + i] = needed[halo->list.own.first + i];
    MPI_Waitall(posted, halo->requests, MPI_STATUSES_IGNORE);
    for (size_t i = 0; i < total; i++)
        index[i] -= first_owned;

    route *own = &halo->owners.own;
    if (own->count > 0 && own->index[own->count - 1] - own->index[0] == own->count - 1)
        *own = (route){.rank = own->rank, .count = own->count, .first = own->index[0]};
}

double em_halo_bytes(double count, double ghosts, double floats)
{
    return sizeof(em_local) * count + 2 * sizeof(float) * ghosts * floats;
}

int em_halo_create(MPI_Comm comm, const em_global *start, const em_global *needed, em_local count,
                   size_t floats, em_phase_cost *cost, em_pool *pool, em_halo **halo)
{
    int rank, ranks, *wanted = NULL;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
    const int status = EM_ALLOC(pool, *halo, 1);
    TRY(em_agree(comm, status != ECHOMOT_OK ? status : EM_ALLOC(pool, wanted, 2 * ranks)));
    **halo = (em_halo){.comm = comm, .cost = cost};
    for (int r = 0; r < ranks; r++)
        wanted[r] = em_lower_bound(needed, count, start[r + 1]) - em_lower_bound(needed, count, start[r]);
    MPI_Alltoall(wanted, 1, MPI_INT, wanted + ranks, 1, MPI_INT, comm);
    em_local *index = NULL;
    TRY(em_agree(comm, make_routes(*halo, wanted, wanted + ranks, floats, pool, &index)));
    send_lists(*halo, needed, start[rank], index);
    em_pool_release(pool, wanted);
    return ECHOMOT_OK;
}

void em_halo_own_part(const em_halo *halo, em_local *first, em_local *end)
{
    *first = halo->list.own.first;
    *end = *first + halo->list.own.count;
}

/* Items of an array: those of a route within a view, or, with no view, those in the route's buffer. */
typedef struct {
    const route *route;
    const em_halo_view *view;
} items;

static inline float *item_at(items of, int plane, em_local i, size_t width)
{
    const route *r = of.route;
    if (!of.view)
        return r->buffer + ((size_t)plane * (size_t)r->count + (size_t)i) * width;
    return of.view->plane[plane] + (size_t)(r->index ? r->index[i] : r->first + i) * width;
}

static inline void move_floats(float *restrict to, const float *restrict from, size_t count, bool adding)
{
    if (adding) {
#pragma omp simd
        for (size_t k = 0; k < count; k++)
            to[k] += from[k];
    } else if (count == 1) {
        *to = *from;
    } else {
        memcpy(to, from, count * sizeof *to);
    }
}

/* The same for single floats, of which only one side is scattered. */
static void move_singly(items to, items from, int plane, em_local first, em_local end, bool adding)
{
    if (to.view && to.route->index) {
        const em_local *index = to.route->index;
        float *target = to.view->plane[plane];
        const float *source = item_at(from, plane, 0, 1);
        for (em_local i = first; i < end; i++)
            target[index[i]] = adding ? target[index[i]] + source[i] : source[i];
    } else {
        const em_local *index = from.route->index;
        float *target = item_at(to, plane, 0, 1);
        const float *source = from.view->plane[plane];
        for (em_local i = first; i < end; i++)
            target[i] = adding ? target[i] + source[index[i]] : source[index[i]];
    }
}

static void move(items to, items from, em_halo_view shape, bool adding)
{
    enum { PIECE = 8192, WORTH_THREADS = 4 * PIECE };
    const em_local count = to.route->count, piece = em_max(1, PIECE / shape.width);
    const size_t width = (size_t)shape.width;
    const int scattered = (to.view && to.route->index) + (from.view && from.route->index);
#pragma omp parallel for collapse(2) if ((size_t)count * width * (size_t)shape.planes > WORTH_THREADS)
    for (em_local first = 0; first < count; first += piece)
        for (int p = 0; p < shape.planes; p++) {
            const em_local end = em_min(count, first + piece), run = scattered ? 1 : end - first;
            if (width == 1 && scattered == 1)
                move_singly(to, from, p, first, end, adding);
            else
                for (em_local i = first; i < end; i += run)
                    move_floats(item_at(to, p, i, width), item_at(from, p, i, width), (size_t)run * width,
                                adding);
        }
}

static void begin(em_halo *halo, const side *sender, em_halo_view source, const side *receiver,
                  em_halo_view target, bool adding)
{
    const int floats = source.planes * source.width;
    int posted = 0;
    for (int i = 0; i < receiver->count; i++) {
        const route *r = &receiver->routes[i];
        MPI_Irecv(r->buffer, r->count * floats, MPI_FLOAT, r->rank, EM_TAG_HALO_DATA, halo->comm,
                  &halo->requests[posted++]);
    }
    for (int i = 0; i < sender->count; i++) {
        const route *r = &sender->routes[i];
        move((items){r, NULL}, (items){r, &source}, source, false);
        MPI_Isend(r->buffer, r->count * floats, MPI_FLOAT, r->rank, EM_TAG_HALO_DATA, halo->comm,
                  &halo->requests[posted++]);
        halo->cost->messages += 1;
        halo->cost->message_bytes += (double)sizeof(float) * r->count * floats;
    }
    move((items){&receiver->own, &target}, (items){&sender->own, &source}, source, adding);
    halo->receiver = receiver;
    halo->target = target;
    halo->adding = adding;
}

void em_halo_fetch_begin(em_halo *halo, em_halo_view owned, em_halo_view listed)
{
    begin(halo, &halo->owners, owned, &halo->list, listed, false);
}

void em_halo_add_begin(em_halo *halo, em_halo_view listed, em_halo_view owned)
{
    begin(halo, &halo->list, listed, &halo->owners, owned, true);
}

void em_halo_end(em_halo *halo)
{
    if (!halo->receiver)
        return;
    MPI_Waitall(halo->list.count + halo->owners.count, halo->requests, MPI_STATUSES_IGNORE);
    for (int i = 0; i < halo->receiver->count; i++) {
        const route *r = &halo->receiver->routes[i];
        move((items){r, &halo->target}, (items){r, NULL}, halo->target, halo->adding);
    }
    halo->receiver = NULL;
}
