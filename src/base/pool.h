/* Checked allocation. A pool owns blocks that are freed together, so error paths need no bookkeeping. */
#ifndef EM_POOL_H
#define EM_POOL_H

#include "base/error.h"

#include <stddef.h>

/** Starts as {0}, and may be moved by assignment. One thread uses a pool at a time. */
typedef struct {
    struct em_pool_block *newest;
    size_t bytes; /* held now */
} em_pool;

/** Points `pointer` at `count` zeroed elements, perhaps 0, aligned to 64 bytes. Gives a status. */
#define EM_ALLOC(pool, pointer, count)                                                                       \
    (((pointer) = em_pool_alloc(pool, (size_t)(count), sizeof(__typeof__(*(pointer)))))                      \
         ? ECHOMOT_OK                                                                                        \
         : ECHOMOT_ERR_MEMORY)

/** Makes room for `count` elements in a growing array, which starts as NULL, and gives a status. */
#define EM_RESERVE(pool, pointer, count)                                                                     \
    (((pointer) = em_pool_reserve(pool, pointer, (size_t)(count), sizeof(__typeof__(*(pointer)))))           \
         ? ECHOMOT_OK                                                                                        \
         : ECHOMOT_ERR_MEMORY)

/**
 * Points `object` at a new struct that lies in its own member `pool`, so that em_pool_free frees it too. The
 * other members are as the designators say, or zero. Gives a status, and NULL on failure.
 */
#define EM_CREATE(object, ...)                                                                               \
    (((object) = em_pool_host(&(__typeof__(*(object))){.pool = {0}, __VA_ARGS__},                            \
                              sizeof(__typeof__(*(object))), offsetof(__typeof__(*(object)), pool)))         \
         ? ECHOMOT_OK                                                                                        \
         : ECHOMOT_ERR_MEMORY)

/** Frees such a struct and clears the pointer, which may be NULL. */
#define EM_DESTROY(object) ((object) ? em_pool_free(&(object)->pool) : (void)0, (object) = NULL)

/** NULL, with a message recorded, if memory runs out. */
void *em_pool_alloc(em_pool *pool, size_t count, size_t size);

/** `data` if it holds `count` elements, else a larger copy whose new part is zero; NULL on failure. */
void *em_pool_reserve(em_pool *pool, void *data, size_t count, size_t size);

/** A copy of a struct in a new pool, which is put at `pool_offset` in that copy; NULL on failure. */
void *em_pool_host(const void *object, size_t size, size_t pool_offset);

/** A block that shows an open file's first bytes, read-only; NULL, with no message, on failure. */
void *em_pool_map(em_pool *pool, int file, size_t bytes);

/** The bytes in a block. */
size_t em_pool_size_of(const void *data);

/** Frees one of the pool's blocks early. Accepts NULL. */
void em_pool_release(em_pool *pool, void *data);

/** Frees every block and leaves the pool empty. The pool may itself lie in one of its blocks. */
void em_pool_free(em_pool *pool);

#endif
