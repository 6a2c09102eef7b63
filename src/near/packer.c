#include "near/packer.h"

/*
 * Blocks are cut from slabs, which get huge pages. A slab's unused end is never touched, so it costs no
 * memory.
 */
static const size_t SLAB_BYTES = (size_t)64 << 20;

int em_packer_take(em_packer *packer, int lag_class, int values, size_t bytes, void **memory)
{
    packer->values[lag_class] += values;
    packer->bytes[lag_class] += (double)bytes;
    bytes = (bytes + 63) / 64 * 64;
    if (bytes > packer->slab_left) {
        packer->slab_left = bytes > SLAB_BYTES ? bytes : SLAB_BYTES;
        TRY(EM_ALLOC(&packer->kept, packer->slab, packer->slab_left));
    }
    *memory = packer->slab;
    packer->slab += bytes;
    packer->slab_left -= bytes;
    return ECHOMOT_OK;
}

int em_check_chunk(em_band_chunk chunk)
{
    return chunk.count <= EM_MOST_CHUNK_LAGS
               ? ECHOMOT_OK
               : em_fail(ECHOMOT_ERR_INPUT, "time.step is far too short for a body of this size");
}
