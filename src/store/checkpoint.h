/* A checkpoint: what it takes to go on with one block of waves, in the mesh's own numbering. */
#ifndef EM_CHECKPOINT_H
#define EM_CHECKPOINT_H

#include "store/format.h"

typedef struct {
    em_identity identity;
    int first_wave, waves;
    int step;         /* the next one */
    int history;      /* J^b is kept for step - history <= b < step */
    int span;         /* rows of the filter's sums */
    int monitor_size; /* numbers that record a wave's rise and decay */
    int trend_size;   /* more such numbers; 0 in version 1, which has no low-pass either */
    int rwg_count;
    int poles; /* of the sheets */
} em_checkpoint_head;

typedef struct {
    em_h5 file;
    MPI_Comm comm;
    em_checkpoint_head head;
} em_checkpoint;

/** What a wave needs besides its history. */
typedef struct {
    float *sums;             /* [span][share] */
    float *lowpass;          /* [share]: the loop damper's */
    double *monitor, *trend; /* the same on every rank */
} em_wave_state;

/* All but closing is collective. Waves are numbered as in the whole run, and `share` is the rank's share of
 * RWGs. */

/** Starts a draft, which must then be published. */
int em_checkpoint_draft(MPI_Comm comm, const char *path, const em_checkpoint_head *head,
                        em_checkpoint *checkpoint);

/** `coefficients` is [steps][wave][share], for all the waves of the block. */
int em_checkpoint_write_history(em_checkpoint *checkpoint, int first_step, int steps,
                                const float *coefficients);

int em_checkpoint_write_wave(em_checkpoint *checkpoint, int wave, em_wave_state state);

/** The sheets' state for one pole, [wave][share], likewise. */
int em_checkpoint_write_pole(em_checkpoint *checkpoint, int pole, const float *states);

/** If `status` is good, the draft takes the place of the last checkpoint. Otherwise that one stays. */
int em_checkpoint_publish(em_checkpoint *checkpoint, const char *path, int status);

int em_checkpoint_open(MPI_Comm comm, const char *path, em_pool *pool, em_checkpoint *checkpoint);
void em_checkpoint_close(em_checkpoint *checkpoint);

/** Fills `coefficients` [waves][share] with J^b. */
int em_checkpoint_read_history(em_checkpoint *checkpoint, int b, int first_wave, int waves,
                               float *coefficients);

int em_checkpoint_read_pole(em_checkpoint *checkpoint, int pole, int first_wave, int waves, float *states);

/** What the file's version lacks is left as it is. */
int em_checkpoint_read_wave(em_checkpoint *checkpoint, int wave, em_wave_state state);

#endif
