/*
 * FFTs of EM_STRIP columns at once, in place, with one column in each lane. A convolution needs its
 * frequencies in no particular order, so they are left in the one that falls out. With no reordering, and no
 * gathering of columns, this is several times as fast as FFTW on the same data.
 */
#ifndef EM_COLUMNS_H
#define EM_COLUMNS_H

#include "base/pool.h"
#include "far/kernels.h"

typedef struct {
    float re, im;
} em_complex;

/** One place in each of the columns. */
typedef struct {
    float re[EM_STRIP], im[EM_STRIP];
} em_point;

enum { EM_MOST_RADIX = 8, EM_MOST_PASSES = 20 };

/** Decimation in frequency: a pass splits each stretch of radix * span points into `radix` of `span`. */
typedef struct {
    int radix, span;
    em_complex root[EM_MOST_RADIX]; /* exp(-2 pi i k / radix) */
    em_complex *twiddle;            /* [span][radix] */
} em_fft_pass;

typedef struct {
    int length, passes;
    em_fft_pass pass[EM_MOST_PASSES];
    int *place; /* by frequency */
} em_column_fft;

/** The length, of at least `least`, that is transformed soonest. */
int em_column_fft_length(int least);

int em_column_fft_init(em_column_fft *fft, int length, em_pool *pool);

/** Forward, with exp(-2 pi i j k / length); or back from that order of frequencies. Neither is scaled. */
typedef void em_column_fft_kernel(const em_column_fft *fft, em_point *points, bool back);
EM_ISA_DECLARE(em_column_fft_kernel, em_transform_columns);

#endif
