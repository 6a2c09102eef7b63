#include "store/checkpoint.h"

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
    TRY(em_h5_define(file, "/trend", EM_H5_DOUBLE, em_h5_table(h->waves, h->trend_size), "A", NULL));
    return em_h5_define(file, "/watch", EM_H5_DOUBLE, monitor, "A", NULL);
}

static em_h5_box history_box(const em_checkpoint *c, int first_step, int steps, int first_wave, int waves)
{
    const em_checkpoint_head *h = &c->head;
    return (em_h5_box){
        .rank = 3,
        .count = {steps, waves, c->rwgs.count},
        .first = {first_step - (h->step - h->history), first_wave - h->first_wave, c->rwgs.first}};
}

static em_h5_box sums_box(const em_checkpoint *c, int wave)
{
    return (em_h5_box){.rank = 3,
                       .count = {1, c->head.span, c->rwgs.count},
                       .first = {wave - c->head.first_wave, 0, c->rwgs.first}};
}

static em_h5_box row_box(const em_checkpoint *c, int wave, int waves, int first, int count)
{
    return (em_h5_box){.rank = 2, .count = {waves, count}, .first = {wave - c->head.first_wave, first}};
}

int em_checkpoint_draft(MPI_Comm comm, const char *path, const em_checkpoint_head *head,
                        em_checkpoint *checkpoint)
{
    *checkpoint = (em_checkpoint){.comm = comm, .rwgs = em_share_of(comm, head->rwg_count), .head = *head};
    const double bytes = head->waves * (4.0 * (head->history + head->span + 1) * head->rwg_count +
                                        8.0 * (head->monitor_size + head->trend_size)) +
                         (double)strlen(head->identity.case_text) + 16384;
    return em_h5_draft(comm, path, EM_CHECKPOINT_FORMAT, EM_CHECKPOINT_VERSION, bytes, define_all, head,
                       &checkpoint->file);
}

int em_checkpoint_write_history(em_checkpoint *checkpoint, int first_step, int steps,
                                const float *coefficients)
{
    const em_checkpoint_head *h = &checkpoint->head;
    return em_h5_write(&checkpoint->file, "/history", EM_H5_FLOAT,
                       history_box(checkpoint, first_step, steps, h->first_wave, h->waves), coefficients);
}

int em_checkpoint_write_wave(em_checkpoint *c, int wave, em_wave_state state)
{
    int rank;
    MPI_Comm_rank(c->comm, &rank);
    TRY(em_h5_write(&c->file, "/sums", EM_H5_FLOAT, sums_box(c, wave), state.sums));
    TRY(em_h5_write(&c->file, "/lowpass", EM_H5_FLOAT, row_box(c, wave, 1, c->rwgs.first, c->rwgs.count),
                    state.lowpass));
    TRY(em_h5_write(&c->file, "/trend", EM_H5_DOUBLE, row_box(c, wave, rank == 0, 0, c->head.trend_size),
                    state.trend));
    return em_h5_write(&c->file, "/watch", EM_H5_DOUBLE, row_box(c, wave, rank == 0, 0, c->head.monitor_size),
                       state.monitor);
}

int em_checkpoint_publish(em_checkpoint *checkpoint, const char *path, int status)
{
    return em_h5_publish(checkpoint->comm, &checkpoint->file, path, status);
}

static int read_head(em_h5 *file, em_pool *pool, em_checkpoint_head *h)
{
    em_h5_box history, sums, monitor, trend = {0};
    int version;
    TRY(em_h5_read_attribute(file, "format_version", EM_H5_INT, &version));
    if (version >= 2)
        TRY(em_h5_read_shape(file, "/trend", 2, &trend));
    TRY(em_identity_read(file, pool, &h->identity));
    TRY(em_h5_read_attribute(file, "first_wave", EM_H5_INT, &h->first_wave));
    TRY(em_h5_read_attribute(file, "next_step", EM_H5_INT, &h->step));
    TRY(em_h5_read_shape(file, "/history", 3, &history));
    TRY(em_h5_read_shape(file, "/sums", 3, &sums));
    TRY(em_h5_read_shape(file, "/watch", 2, &monitor));
    h->history = (int)history.count[0];
    h->waves = (int)history.count[1];
    h->rwg_count = (int)history.count[2];
    h->span = (int)sums.count[1];
    h->monitor_size = (int)monitor.count[1];
    h->trend_size = (int)trend.count[1];
    if (h->first_wave < 0 || h->waves < 1 || h->history < 1 || h->history > h->step)
        return em_h5_damaged(file, "/history");
    return ECHOMOT_OK;
}

int em_checkpoint_open(MPI_Comm comm, const char *path, em_pool *pool, em_checkpoint *checkpoint)
{
    *checkpoint = (em_checkpoint){.comm = comm};
    TRY(em_h5_open_to_read(path, EM_CHECKPOINT_FORMAT, EM_CHECKPOINT_VERSION, &checkpoint->file));
    const int status = read_head(&checkpoint->file, pool, &checkpoint->head);
    checkpoint->rwgs = em_share_of(comm, checkpoint->head.rwg_count);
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
    return em_h5_read(&checkpoint->file, "/history", EM_H5_FLOAT,
                      history_box(checkpoint, b, 1, first_wave, waves), coefficients);
}

int em_checkpoint_read_wave(em_checkpoint *c, int wave, em_wave_state state)
{
    TRY(em_h5_read(&c->file, "/sums", EM_H5_FLOAT, sums_box(c, wave), state.sums));
    TRY(em_h5_read(&c->file, "/watch", EM_H5_DOUBLE, row_box(c, wave, 1, 0, c->head.monitor_size),
                   state.monitor));
    if (c->head.trend_size == 0)
        return ECHOMOT_OK;
    TRY(em_h5_read(&c->file, "/trend", EM_H5_DOUBLE, row_box(c, wave, 1, 0, c->head.trend_size),
                   state.trend));
    return em_h5_read(&c->file, "/lowpass", EM_H5_FLOAT, row_box(c, wave, 1, c->rwgs.first, c->rwgs.count),
                      state.lowpass);
}
