#include "base/pool.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* Large blocks are mapped: they arrive zeroed, go back to the system when freed, and can use huge pages. */
#ifdef __SANITIZE_ADDRESS__
static const size_t MAPPED_FROM = SIZE_MAX;
#else
static const size_t MAPPED_FROM = (size_t)1 << 20;
#endif

typedef struct em_pool_block {
    _Alignas(64) struct em_pool_block *older;
    struct em_pool_block *newer;
    size_t bytes; /* this header included */
    size_t lead;  /* of a mapped file: the rest of the private page that ends in this header */
} block;

static block *obtain(size_t bytes)
{
    void *memory = NULL;
    if (bytes < MAPPED_FROM)
        return posix_memalign(&memory, sizeof(block), bytes) == 0 ? memset(memory, 0, bytes) : NULL;
    memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED)
        return NULL;
#ifdef MADV_HUGEPAGE
    madvise(memory, bytes, MADV_HUGEPAGE);
#endif
    return memory;
}

static void give_back(block *b)
{
    if (b->bytes < MAPPED_FROM && b->lead == 0)
        free(b);
    else
        munmap((char *)b - b->lead, b->lead + b->bytes);
}

static void *adopt(em_pool *pool, block *b, size_t bytes, size_t lead)
{
    *b = (block){.older = pool->newest, .bytes = sizeof(block) + bytes, .lead = lead};
    if (pool->newest)
        pool->newest->newer = b;
    pool->newest = b;
    pool->bytes += b->bytes;
    return b + 1;
}

void *em_pool_alloc(em_pool *pool, size_t count, size_t size)
{
    const int representable = size == 0 || count <= (SIZE_MAX / 4) / size;
    block *b = representable ? obtain(sizeof(block) + count * size) : NULL;
    if (!b) {
        em_error_set("out of memory: could not allocate %.3g GB", 1e-9 * (double)count * (double)size);
        return NULL;
    }
    return adopt(pool, b, count * size, 0);
}

void *em_pool_map(em_pool *pool, int file, size_t bytes)
{
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *memory = mmap(NULL, page + bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED)
        return NULL;
    if (mmap(memory + page, bytes, PROT_READ, MAP_SHARED | MAP_FIXED, file, 0) == MAP_FAILED) {
        munmap(memory, page + bytes);
        return NULL;
    }
    return adopt(pool, (block *)(memory + page) - 1, bytes, page - sizeof(block));
}

size_t em_pool_size_of(const void *data)
{
    return ((const block *)data - 1)->bytes - sizeof(block);
}

void *em_pool_reserve(em_pool *pool, void *data, size_t count, size_t size)
{
    const size_t held = data ? em_pool_size_of(data) : 0;
    if (data && count <= held / size)
        return data;
    void *larger = em_pool_alloc(pool, count > 2 * held / size ? count : 2 * held / size, size);
    if (larger && data) {
        memcpy(larger, data, held);
        em_pool_release(pool, data);
    }
    return larger;
}

void *em_pool_host(const void *object, size_t size, size_t pool_offset)
{
    em_pool pool = {0};
    char *copy = em_pool_alloc(&pool, 1, size);
    if (copy) {
        memcpy(copy, object, size);
        memcpy(copy + pool_offset, &pool, sizeof pool);
    }
    return copy;
}

void em_pool_release(em_pool *pool, void *data)
{
    if (!data)
        return;
    block *b = (block *)data - 1;
    if (b->older)
        b->older->newer = b->newer;
    if (b->newer)
        b->newer->older = b->older;
    else
        pool->newest = b->older;
    pool->bytes -= b->bytes;
    give_back(b);
}

void em_pool_free(em_pool *pool)
{
    block *b = pool->newest;
    *pool = (em_pool){0};
    while (b) {
        block *older = b->older;
        give_back(b);
        b = older;
    }
}
