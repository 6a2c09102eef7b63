#include "store/checkpoint.h"

#include "base/ranks/replica.h"
#include "store/h5/shares.h"

#include <string.h>

static int define_all(em_h5 *file, const void *head)
{
    const em_checkpoint_head *h = head;
    TRY(em_identity_define(file, &h->identity));
    TRY(em_h5_define_attribute(file, "first_wave", EM_H5_INT, &h->first_wave));
    TRY(em_h5_define_attribute(file, "next_step", EM_H5_INT, &h->step));
    const em_h5_box history = {.rank = 3, .count = {h->history, h->waves, h->rwg_count}};
    const em_h5_box sums = {.rank = 3, .count = {h->waves, h->span, h->rwg_count}};
    const em_h5_box monitor = {.rank = 2, .count = {h->waves, h->monitor_size}};
    TRY(em_h5_define(file, "/history", EM_H5_FLOAT, history, "A/m", NULL));
    TRY(em_h5_define(file, "/sums", EM_H5_FLOAT, sums, "A/m", NULL));
    TRY(em_h5_define(file, "/lowpass", EM_H5_FLOAT, em_h5_table(h->waves, h->rwg_count), "A/m", NULL));
    if (h->poles > 0)
        TRY(em_h5_define(file, "/sheets", EM_H5_FLOAT,
                         (em_h5_box){.rank = 3, .count = {h->poles, h->waves, h->rwg_count}}, "A/m", NULL));
    TRY(em_h5_define(file, "/trend", EM_H5_DOUBLE, em_h5_table(h->waves, h->trend_size), "A", NULL));
    return em_h5_define(file, "/watch", EM_H5_DOUBLE, monitor, "A", NULL);
}

static em_h5_shares history_box(const em_checkpoint_head *h, int first_step, int steps, int first_wave,
                                int waves)
{
    return (em_h5_shares){{.rank = 3,
                           .count = {steps, waves, h->rwg_count},
                           .first = {first_step - (h->step - h->history), first_wave - h->first_wave}},
                          2};
}

static em_h5_shares pole_box(const em_checkpoint_head *h, int pole, int first_wave, int waves)
{
    return (em_h5_shares){
        {.rank = 3, .count = {1, waves, h->rwg_count}, .first = {pole, first_wave - h->first_wave}}, 2};
}

static em_h5_shares sums_box(const em_checkpoint_head *h, int wave)
{
    return (em_h5_shares){{.rank = 3, .count = {1, h->span, h->rwg_count}, .first = {wave - h->first_wave}},
                          2};
}

static em_h5_box row_box(const em_checkpoint_head *h, int wave, int count)
{
    return (em_h5_box){.rank = 2, .count = {1, count}, .first = {wave - h->first_wave}};
}

int em_checkpoint_draft(MPI_Comm comm, const char *path, const em_checkpoint_head *head,
                        em_checkpoint *checkpoint)
{
    *checkpoint = (em_checkpoint){.comm = comm, .head = *head};
    const double bytes =
        head->waves * (4.0 * (head->history + head->span + head->poles + 1) * head->rwg_count +
                       8.0 * (head->monitor_size + head->trend_size)) +
        (double)strlen(head->identity.case_text) + 16384;
    return em_h5_draft(comm, path, EM_CHECKPOINT_FORMAT, EM_CHECKPOINT_VERSION, bytes, define_all, head,
                       &checkpoint->file);
}

int em_checkpoint_write_history(em_checkpoint *checkpoint, int first_step, int steps,
                                const float *coefficients)
{
    const em_checkpoint_head *h = &checkpoint->head;
    return em_h5_write_shares(&checkpoint->file, "/history",
                              history_box(h, first_step, steps, h->first_wave, h->waves), coefficients);
}

int em_checkpoint_write_wave(em_checkpoint *checkpoint, int wave, em_wave_state state)
{
    const em_checkpoint_head *h = &checkpoint->head;
    em_h5 *file = &checkpoint->file;
    TRY(em_h5_write_shares(file, "/sums", sums_box(h, wave), state.sums));
    TRY(em_h5_write_shares(file, "/lowpass", (em_h5_shares){row_box(h, wave, h->rwg_count), 1},
                           state.lowpass));
    TRY(em_h5_write_once(file, "/trend", EM_H5_DOUBLE, row_box(h, wave, h->trend_size), state.trend));
    return em_h5_write_once(file, "/watch", EM_H5_DOUBLE, row_box(h, wave, h->monitor_size), state.monitor);
}

int em_checkpoint_write_pole(em_checkpoint *checkpoint, int pole, const float *states)
{
    const em_checkpoint_head *h = &checkpoint->head;
    return em_h5_write_shares(&checkpoint->file, "/sheets", pole_box(h, pole, h->first_wave, h->waves),
                              states);
}

int em_checkpoint_publish(em_checkpoint *checkpoint, const char *path, int status)
{
    return em_h5_publish(checkpoint->comm, &checkpoint->file, path, status);
}

static bool is_root(const em_checkpoint *checkpoint)
{
    int rank;
    MPI_Comm_rank(checkpoint->comm, &rank);
    return rank == 0;
}

static int read_head(em_h5 *file, em_pool *pool, em_checkpoint_head *h)
{
    em_h5_box history, sums, monitor, trend = {0}, sheets = {0};
    int version;
    TRY(em_h5_read_attribute(file, "format_version", EM_H5_INT, &version));
    if (version >= 2)
        TRY(em_h5_read_shape(file, "/trend", 2, &trend));
    if (em_h5_holds(file, "/sheets"))
        TRY(em_h5_read_shape(file, "/sheets", 3, &sheets));
    TRY(em_identity_read(file, pool, &h->identity));
    TRY(em_h5_read_attribute(file, "first_wave", EM_H5_INT, &h->first_wave));
    TRY(em_h5_read_attribute(file, "next_step", EM_H5_INT, &h->step));
    TRY(em_h5_read_shape(file, "/history", 3, &history));
    TRY(em_h5_read_shape(file, "/sums", 3, &sums));
    TRY(em_h5_read_shape(file, "/watch", 2, &monitor));
    h->history = (int)history.count[0];
    h->waves = (int)history.count[1];
    h->rwg_count = (int)history.count[2];
    h->poles = (int)sheets.count[0];
    h->span = (int)sums.count[1];
    h->monitor_size = (int)monitor.count[1];
    h->trend_size = (int)trend.count[1];
    if (h->first_wave < 0 || h->waves < 1 || h->history < 1 || h->history > h->step)
        return em_h5_damaged(file, "/history");
    return ECHOMOT_OK;
}

static int share_head(em_checkpoint *c, em_pool *pool)
{
    TRY(em_agree(c->comm, is_root(c) ? read_head(&c->file, pool, &c->head) : ECHOMOT_OK));
    MPI_Bcast(&c->head, sizeof c->head, MPI_BYTE, 0, c->comm);
    return EM_BROADCAST(c->comm, pool, c->head.identity.case_text);
}

int em_checkpoint_open(MPI_Comm comm, const char *path, em_pool *pool, em_checkpoint *checkpoint)
{
    *checkpoint = (em_checkpoint){.comm = comm};
    TRY(em_h5_open_on_root(comm, path, EM_CHECKPOINT_FORMAT, EM_CHECKPOINT_VERSION, &checkpoint->file));
    const int status = share_head(checkpoint, pool);
    if (status != ECHOMOT_OK)
        em_checkpoint_close(checkpoint);
    return status;
}

void em_checkpoint_close(em_checkpoint *checkpoint)
{
    em_h5_close(&checkpoint->file);
    checkpoint->head.waves = 0;
}

int em_checkpoint_read_history(em_checkpoint *checkpoint, int b, int first_wave, int waves,
                               float *coefficients)
{
    return em_h5_read_shares(&checkpoint->file, "/history",
                             history_box(&checkpoint->head, b, 1, first_wave, waves), coefficients);
}

int em_checkpoint_read_pole(em_checkpoint *checkpoint, int pole, int first_wave, int waves, float *states)
{
    return em_h5_read_shares(&checkpoint->file, "/sheets",
                             pole_box(&checkpoint->head, pole, first_wave, waves), states);
}

static int read_for_all(em_checkpoint *c, const char *name, int wave, int count, double *values)
{
    TRY(em_agree(c->comm,
                 is_root(c) ? em_h5_read(&c->file, name, EM_H5_DOUBLE, row_box(&c->head, wave, count), values)
                            : ECHOMOT_OK));
    MPI_Bcast(values, count, MPI_DOUBLE, 0, c->comm);
    return ECHOMOT_OK;
}

int em_checkpoint_read_wave(em_checkpoint *checkpoint, int wave, em_wave_state state)
{
    const em_checkpoint_head *h = &checkpoint->head;
    TRY(em_h5_read_shares(&checkpoint->file, "/sums", sums_box(h, wave), state.sums));
    TRY(read_for_all(checkpoint, "/watch", wave, h->monitor_size, state.monitor));
    if (h->trend_size == 0)
        return ECHOMOT_OK;
    TRY(read_for_all(checkpoint, "/trend", wave, h->trend_size, state.trend));
    return em_h5_read_shares(&checkpoint->file, "/lowpass", (em_h5_shares){row_box(h, wave, h->rwg_count), 1},
                             state.lowpass);
}
