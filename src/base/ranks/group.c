#include "base/ranks/group.h"

#include "base/ranks/tags.h"

#include <math.h>

static const double PIECE_BYTES = 1 << 20; /* the usual stripe of a parallel file system */
enum { MOST_MEMBERS = 256 };

em_group em_group_of(MPI_Comm comm, int rows, em_global columns, int width)
{
    em_group g = {.comm = comm, .columns = columns, .rows = rows, .width = width};
    MPI_Comm_rank(comm, &g.rank);
    MPI_Comm_size(comm, &g.ranks);
    const double pieces = fmax(1, floor(sizeof(float) * (double)width * columns / PIECE_BYTES));
    const int members = (int)fmin(MOST_MEMBERS, ceil(g.ranks / pieces));
    g.leader = g.rank / members * members;
    g.end = em_min(g.ranks, g.leader + members);
    g.joined = em_share_of_ranks(g.leader, g.end, g.ranks, columns);
    return g;
}

/* A member's columns, in a table whose rows have `stride` columns. */
static MPI_Datatype columns_type(const em_group *g, int member, em_local stride)
{
    const em_share share = em_share_of_ranks(member, member + 1, g->ranks, g->columns);
    MPI_Datatype type;
    MPI_Type_vector(g->rows, share.count * g->width, stride * g->width, MPI_FLOAT, &type);
    MPI_Type_commit(&type);
    return type;
}

static size_t offset_of(const em_group *g, int member)
{
    const em_share share = em_share_of_ranks(member, member + 1, g->ranks, g->columns);
    return (size_t)(share.first - g->joined.first) * (size_t)g->width;
}

void em_group_gather(const em_group *g, const float *own, float *joined)
{
    if (g->end == g->leader + 1)
        return;
    MPI_Request request;
    MPI_Datatype mine = columns_type(g, g->rank, em_share_of(g->comm, g->columns).count);
    MPI_Isend(own, 1, mine, g->leader, EM_TAG_GROUP, g->comm, &request);
    for (int member = g->leader; g->rank == g->leader && member < g->end; member++) {
        MPI_Datatype part = columns_type(g, member, g->joined.count);
        MPI_Recv(joined + offset_of(g, member), 1, part, member, EM_TAG_GROUP, g->comm, MPI_STATUS_IGNORE);
        MPI_Type_free(&part);
    }
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    MPI_Type_free(&mine);
}

void em_group_scatter(const em_group *g, const float *joined, float *own)
{
    if (g->end == g->leader + 1)
        return;
    MPI_Request request;
    MPI_Datatype mine = columns_type(g, g->rank, em_share_of(g->comm, g->columns).count);
    MPI_Irecv(own, 1, mine, g->leader, EM_TAG_GROUP, g->comm, &request);
    for (int member = g->leader; g->rank == g->leader && member < g->end; member++) {
        MPI_Datatype part = columns_type(g, member, g->joined.count);
        MPI_Send(joined + offset_of(g, member), 1, part, member, EM_TAG_GROUP, g->comm);
        MPI_Type_free(&part);
    }
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    MPI_Type_free(&mine);
}
