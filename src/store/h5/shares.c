#include "store/h5/shares.h"

#include "base/ranks/group.h"
#include "store/h5/file.h"

/* A group's part of a transfer. */
typedef struct {
    em_pool pool;
    em_group group;
    em_h5_box box;
    float *joined; /* NULL unless this rank leads others */
} piece;

static int piece_init(piece *p, MPI_Comm comm, em_h5_shares shares)
{
    int64_t rows = 1, width = 1;
    for (int axis = 0; axis < shares.box.rank; axis++) {
        rows *= axis < shares.axis ? shares.box.count[axis] : 1;
        width *= axis > shares.axis ? shares.box.count[axis] : 1;
    }
    *p = (piece){.group = em_group_of(comm, (int)rows, (em_global)shares.box.count[shares.axis], (int)width),
                 .box = shares.box};
    p->box.first[shares.axis] = p->group.joined.first;
    p->box.count[shares.axis] = p->group.joined.count;
    return em_agree(comm, em_group_is_joined_here(&p->group)
                              ? EM_ALLOC(&p->pool, p->joined, rows * p->group.joined.count * width)
                              : ECHOMOT_OK);
}

int em_h5_write_shares(em_h5 *file, const char *name, em_h5_shares shares, const float *own)
{
    piece p;
    int status = piece_init(&p, file->comm, shares);
    if (status == ECHOMOT_OK) {
        em_group_gather(&p.group, own, p.joined);
        if (p.group.rank == p.group.leader)
            status = em_h5_write(file, name, EM_H5_FLOAT, p.box, p.joined ? p.joined : own);
        status = em_agree(file->comm, status);
    }
    em_pool_free(&p.pool);
    return status;
}

static int read_piece(em_h5 *file, const char *name, em_h5_box box, float *data)
{
    TRY(em_h5_open_here(file));
    return em_h5_read(file, name, EM_H5_FLOAT, box, data);
}

int em_h5_read_shares(em_h5 *file, const char *name, em_h5_shares shares, float *own)
{
    piece p;
    int status = piece_init(&p, file->comm, shares);
    if (status == ECHOMOT_OK && p.group.rank == p.group.leader)
        status = read_piece(file, name, p.box, p.joined ? p.joined : own);
    status = em_agree(file->comm, status);
    if (status == ECHOMOT_OK)
        em_group_scatter(&p.group, p.joined, own);
    em_pool_free(&p.pool);
    return status;
}
